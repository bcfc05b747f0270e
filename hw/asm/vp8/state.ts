/** The frame that this thread decodes, and the record of a macroblock. */
import {
  JOB_COLUMNS,
  JOB_FLAGS,
  JOB_ROWS,
  JOB_STRIDE,
  JOB_SURFACES,
  SURFACE_LUMA,
} from "../../host/vp8/layout.ts";

export let job: usize = 0;
export let flags: i32 = 0;
/** The size in macroblocks. */
export let columns: i32 = 0;
export let rows: i32 = 0;
export let stride: usize = 0;
/** From the first luma sample to the first of U. V lies half a stride further. */
export let chromaOffset: usize = 0;

export function openJob(address: usize): void {
  job = address;
  flags = load<i32>(job, JOB_FLAGS);
  columns = load<i32>(job, JOB_COLUMNS);
  rows = load<i32>(job, JOB_ROWS);
  stride = load<usize>(job, JOB_STRIDE);
  chromaOffset = 16 * rows * stride;
}

/** The surface of a reference, or for 0 that of the frame itself. @inline */
export function surfaceOf(reference: i32): usize {
  return load<usize>(job + 4 * reference, JOB_SURFACES);
}

/** The first luma sample of a row of macroblocks. @inline */
export function lumaOfRow(y: i32): usize {
  return surfaceOf(0) + SURFACE_LUMA + 16 * y * stride;
}

/** @inline */
export function chromaOfRow(y: i32): usize {
  return surfaceOf(0) + SURFACE_LUMA + chromaOffset + 8 * y * stride;
}

// A record. One of all zeros is what lies outside the frame.

/**
 * In quarter samples, with the column in the low half and the row in the high.
 * It is the last subblock's if the macroblock is split, and 0 if it is intra.
 */
export const VECTOR = 0;
/** The fields below, in one word. */
export const INFO = 4;
/** Whether each block of the bottom row had tokens: see `tokens.ts`. */
export const TOKEN_CONTEXTS = 8;
/** A byte: whether the edges between its subblocks are filtered. */
export const HAS_INNER_EDGES = 10;
/** 16 modes of a byte each, or 16 vectors. */
export const SUBBLOCKS = 16;

// The mode takes the low three bits. With the next four it indexes the filter limits.
export const REFERENCE_SHIFT = 3;
export const SEGMENT_SHIFT = 5;
export const NO_TOKENS = 128;
/** The mode of chroma, or the way in which the macroblock is split. */
export const DETAIL_SHIFT = 8;

export const LAST_FRAME = 1;

/** @inline */
export function modeOf(info: i32): i32 {
  return info & 7;
}

/** 0 for intra. @inline */
export function referenceOf(info: i32): i32 {
  return info >> REFERENCE_SHIFT & 3;
}
