/** All that changes during decoding, at constant addresses, which V8 does not check. */
import { RECORD, RESIDUAL, STATE_START } from "../../host/h263/layout.ts";

/**
 * A surface is luma rows, then rows of Cb and Cr side by side, all of one stride
 * and without padding. Pictures take turns on two of them.
 */
@unmanaged
export class Context {
  mbWidth: i32;
  mbHeight: i32;
  mbCount: i32;
  /** Also the coded width. */
  stride: i32;
  /** Where Cb begins in a surface. */
  chromaOffset: i32;
  /** For each macroblock: four vectors, each an i16 x and y in half pixels. */
  vectors: usize;
  /** For each macroblock: a byte of `STATUS_` bits, which is 0 until it is decoded. */
  status: usize;
  /**
   * For each macroblock: a byte that is 1 if both surfaces have the same samples
   * there. Such a macroblock need not be copied.
   */
  unchanged: usize;
  /** See `intra_prediction.ts`. */
  predictors: usize;

  // The picture.
  /** `MODE_` bits. */
  modes: i32;
  /** The size that is shown. */
  width: i32;
  height: i32;
  target: usize;
  reference: usize;

  /** The address of the segment's first macroblock. */
  segmentStart: i32;
  quant: i32;
  address: i32;
  mbX: i32;
  mbY: i32;
  /** Whether the macroblock before this one waits in `HELD_RECORD` (Annex F). */
  holding: bool;
}

export const ctx = changetype<Context>(STATE_START);

/** QUANT, which is 0 in a macroblock that is not coded. */
export const STATUS_QUANT = 31;
export const STATUS_INTRA = 32;
export const STATUS_INTER = 64;

export const HELD_RECORD: usize = RECORD + 896;
/** 17 rows of 32 samples, for a prediction that reaches outside the picture. */
export const EXTENDED: usize = RESIDUAL + 128;
/** Four blocks of 64 samples, for the predictions that Annex F blends. */
export const OVERLAPS: usize = EXTENDED + 544;
/** Four first columns of coefficients (Annex I). */
export const LEFT_PREDICTORS: usize = OVERLAPS + 256;

/** @inline */
export function hasMode(mode: i32): bool {
  return (ctx.modes & mode) != 0;
}

/** @inline */
export function statusAt(address: i32): i32 {
  return load<u8>(ctx.status + address);
}

/** @inline */
export function vectorsAt(address: i32): usize {
  return ctx.vectors + (address << 4);
}

/** Where a macroblock's luma begins in a surface. @inline */
export function lumaAt(mbX: i32, mbY: i32): usize {
  return mbY * ctx.stride + mbX << 4;
}

/** The same for Cb. Cr lies half a stride on. @inline */
export function chromaAt(mbX: i32, mbY: i32): usize {
  return ctx.chromaOffset + (mbY * ctx.stride + mbX << 3);
}
