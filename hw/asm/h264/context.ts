/**
 * All that a thread changes while it decodes, apart from surfaces. All of it
 * lies at offsets from `CONTEXT`, so that threads can share a memory and its tables.
 */
import { RECORD_LEVELS } from "../../../core/h264/record.ts";
import {
  CONTEXT_CABAC,
  CONTEXT_RECORD,
  MAX_REFERENCES,
} from "../../host/h264/layout.ts";
import { CONTEXT, DEEP } from "./variant.ts";

/**
 * The scalar state. Buffers follow it, at the addresses below. Reach its fields
 * only by name: in the module for threads, the build moves them into globals.
 */
@unmanaged
export class Context {
  /** `ERROR_` bits. */
  error: u32;

  // The macroblock.
  mbAddr: i32;
  mbX: i32;
  /** In MBAFF frames this counts macroblocks, not pairs. */
  mbY: i32;
  /** Its information, and that of its neighbours (6.4.9 and 6.4.10). */
  mb: usize;
  mbA: usize;
  mbB: usize;
  mbC: usize;
  mbD: usize;
  /** Its top left luma and Cb samples. */
  luma: usize;
  chroma: usize;
  /** QPY, which is below 0 for the finest steps of deep samples. */
  qp: i32;
  /** The QP of Y, Cb and Cr plus `QP_BIAS`, a byte each. */
  qps: u32;
  /** The previous macroblock's mb_qp_delta. */
  qpDelta: i32;
  /** What is left of mb_skip_run; -1 if the next one is yet to be read. */
  skipRun: i32;

  /** Only if `DEEP`: the plane that the kernels work on, and its depth. */
  plane: u8;
  planeDepth: u8;

  // The partition that is being predicted, in luma samples of its reference.
  partX: i32;
  partY: i32;
  partWidth: i32;
  partHeight: i32;

  // The row, and in MBAFF frames the kind, of the macroblock.
  rowInfo: usize;
  rowMap: usize;
  rowLuma: usize;
  rowChroma: usize;
  /** Its top luma row within a reference frame or field. */
  rowY: i32;
  /** Whether it is a field macroblock, in a field or in an MBAFF frame. */
  field: bool;
  /** Bytes between its rows of samples. */
  stride: usize;
  /** Luma rows in the frames or fields that it refers to. */
  referenceHeight: i32;
  /** Its reference set. */
  references: usize;
  /** Whether the row starts as a copy of the first reference. */
  startsAsCopy: bool;
  /** Its inverse scans. */
  scans: usize;
  /** The first four bytes of its information, but for its own flags. */
  infoHead: u32;

  // The slice.
  sliceId: u32;
  /** P, B or I. SP slices count as P, and SI slices as I. */
  sliceType: i32;
  /** Whether it is an SP or SI slice, and then its QSY. */
  requantises: bool;
  qs: i32;
  /** Whether 8.6.2 holds for it rather than 8.6.1. */
  switchingPicture: bool;
  /** How many values of mb_type come before the intra ones (7.4.5), and the `MB_` type of the first. */
  ownTypes: i32;
  firstOwnType: i32;
  hasSliceGroups: bool;
  /** Its job, if it is redundant; or 0. */
  redundantJob: usize;
  /** The entries of partitions B and C, if it is partitioned; or 0. */
  partitions: usize;
  /** The `ERROR_LOST_` bits of the partitions that were needed and are missing. */
  lostPartitions: u32;
  /** The first four bytes of the information of its macroblocks. */
  sliceHead: u32;
  cabac: bool;
  /** Whether the host wants to see each record. */
  recording: bool;
  transform8x8Mode: bool;
  direct8x8Inference: bool;
  directSpatial: bool;
  /** The bits of a vector that are interpolated: 3 and 7, unless degraded. */
  lumaFractions: i32;
  chromaFractions: i32;
  /** The flag that a neighbour needs to serve intra prediction. */
  intraNeighbour: u32;
  numRefIdxL0: i32;
  numRefIdxL1: i32;
  weights: i32;
  lumaLog2Denom: i32;
  chromaLog2Denom: i32;
  /** QPC of Cb and of Cr, by QPY. */
  cbQps: usize;
  crQps: usize;
  /** The scaling matrices that `SCALES` was made from. */
  scalingId: u32;
  /** The information of the co-located surface. */
  colInfo: usize;
  /** Which of its fields is co-located, unless the macroblock decides. */
  colParity: i32;

  // The picture.
  surface: usize;
  fieldPicture: bool;
  /** bottom_field_flag. */
  parity: i32;
  mbaff: bool;
  picHeightInMbs: i32;
  /** Whether other threads are not told of its rows as they are deblocked. */
  withholdsRows: bool;
  /** Bytes from a macroblock's information to that of the one below it. */
  infoStride: usize;

  // The sequence.
  widthInMbs: i32;
  frameHeightInMbs: i32;
  /** Whether ChromaArrayType is not 0. */
  hasChroma: bool;
  // These four are for `format.ts` alone, and only if `DEEP`.
  chromaArrayType: u8;
  bitDepthY: u8;
  bitDepthC: u8;
  transformBypass: bool;
  frameStride: usize;
  /** Bytes from a Cb sample to its Cr sample: they share rows. */
  crOffset: usize;
  /** Bytes in a row of the slice map. */
  mapStride: usize;
  /** Where the parts of a surface start within it. */
  mapOffset: usize;
  infoOffset: usize;
  lumaOffset: usize;
  chromaOffset: usize;
  /** The entropy context of each column of macroblocks. */
  columns: usize;
  /** Rows for inter prediction, with the stride of the picture. */
  scratch: usize;

  /** 0, or the mode in which `side_data/notes.ts` takes each macroblock. */
  sideData: u8;
  /** The reader's position up to which side data has counted the bits. */
  notedBits: u32;

  /** Only if `DEEP`: as in `SliceJob`. */
  oldX264: bool;
  plainBypass: bool;
}

export const ctx = changetype<Context>(CONTEXT);

// The deep module has a longer record, and more CABAC contexts.

/** The right edges of the last MBAFF pair, and of the current one. */
export const PAIR_EDGES = CONTEXT + (DEEP ? 12288 : 2432);
/** The entropy context to the left and above, 32 bytes each. */
export const LEFT_EDGE = CONTEXT + CONTEXT_RECORD - 64;
export const TOP_EDGE = CONTEXT + CONTEXT_RECORD - 32;
export const RECORD = CONTEXT + CONTEXT_RECORD;
export const LEVELS = RECORD + RECORD_LEVELS;
/** 1536 bytes, or 4096 if `DEEP`, that any function may use until it returns. */
export const TEMP = CONTEXT + (DEEP ? 12544 : 2560);
export const CABAC_STATES = CONTEXT + CONTEXT_CABAC;

/** Bytes in an entry of a reference list. */
export const REFERENCE_SIZE = 32;
/** Bytes in a list. An entry for refIdx -1 stands before it. */
export const LIST_SIZE = (MAX_REFERENCES + 1) * REFERENCE_SIZE;
/** Bytes in a reference set: two lists and what is derived from them. */
export const SET_SIZE = 3584;
/** The sets of the picture, and of top and bottom field macroblocks in MBAFF. */
export const REFERENCE_SETS = CONTEXT + (DEEP ? 16640 : 8192) + REFERENCE_SIZE;

/** The slice's weightScale matrices, as in its job. */
export const WEIGHT_SCALES = CONTEXT + (DEEP ? 27648 : 19456);
/** The factors that scale levels, by QP and matrix. */
export const SCALES = CONTEXT + (DEEP ? 28160 : 19712);
