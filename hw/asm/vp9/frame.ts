/** What holds throughout the frame that this thread decodes. */
import {
  JOB_ALLOWS_HP,
  JOB_BIT_DEPTH,
  JOB_INTERP_FILTER,
  JOB_IS_INTRA,
  JOB_LOSSLESS,
  JOB_MAP,
  JOB_PREVIOUS_MAP,
  JOB_SEGMENTATION,
  JOB_SEGMENTS,
  JOB_SIGN_BIAS,
  JOB_SUBSAMPLING_X,
  JOB_SUBSAMPLING_Y,
  JOB_SURFACES,
  JOB_USABLE,
  JOB_WHOLE_SAMPLES,
  MAP_PADDING,
  SEGMENT_SIZE,
  SURFACE_HEIGHT,
  SURFACE_PLANES,
  SURFACE_STRIDES,
  SURFACE_WIDTH,
} from "../../host/vp9/layout.ts";
import { REFERENCES } from "./context.ts";
import { DEEP } from "./variant.ts";

/** A surface, as the frame sees it. Reference 0 is the frame's own. */
@unmanaged
export class Reference {
  y: usize;
  u: usize;
  v: usize;
  stride: i32;
  chromaStride: i32;
  width: i32;
  height: i32;
  /** xScale and yScale (8.5.2.3), or 0 if it has the frame's size. */
  scaleX: i32;
  scaleY: i32;
  /** How many of its rows are known to be final. */
  readyRows: i32;
  surface: usize;
}

export let job: usize = 0;
export let miCols = 0;
export let miRows = 0;
export let subX = 0;
export let subY = 0;
export let isIntraFrame = false;
export let isLossless = false;
export let allowsHp = false;
export let interpolationFilter = 0;
/** Bit `n` is that of reference `n`. */
export let signBias = 0;
export let usableReferences = 0;
export let segmentation = 0;
/** The bits of a vector, in sixteenths, that are interpolated. */
export let fractionMask = 15;
export let blockMap: usize = 0;
export let previousMap: usize = 0;
/** Bytes in a row of either map. */
export let mapStride = 0;
let depth = 8;

/** @inline */
export function bitDepth(): i32 {
  return DEEP ? depth : 8;
}

export function setBitDepth(bits: i32): void {
  depth = bits;
}

/** @inline */
export function referenceOf(index: i32): Reference {
  return changetype<Reference>(REFERENCES + (index << 6));
}

/** @inline */
export function planeOf(ref: Reference, plane: i32): usize {
  return load<usize>(changetype<usize>(ref) + 4 * plane);
}

/** @inline */
export function segmentOf(id: i32): usize {
  return job + JOB_SEGMENTS + id * SEGMENT_SIZE;
}

/** Turns this thread to the job at `address`. */
export function openFrame(address: usize): void {
  job = address;
  subX = load<i32>(job, JOB_SUBSAMPLING_X);
  subY = load<i32>(job, JOB_SUBSAMPLING_Y);
  depth = load<i32>(job, JOB_BIT_DEPTH);
  isIntraFrame = load<bool>(job, JOB_IS_INTRA);
  isLossless = load<bool>(job, JOB_LOSSLESS);
  allowsHp = load<bool>(job, JOB_ALLOWS_HP);
  interpolationFilter = load<i32>(job, JOB_INTERP_FILTER);
  signBias = load<i32>(job, JOB_SIGN_BIAS);
  usableReferences = load<i32>(job, JOB_USABLE);
  segmentation = load<i32>(job, JOB_SEGMENTATION);
  fractionMask = load<bool>(job, JOB_WHOLE_SAMPLES) ? 0 : 15;
  blockMap = load<usize>(job, JOB_MAP);
  previousMap = load<usize>(job, JOB_PREVIOUS_MAP);
  for (let i = 0; i < 4; i++) {
    if (i == 0 || usableReferences >> i & 1) openReference(i);
  }
  miCols = referenceOf(0).width + 7 >> 3;
  miRows = referenceOf(0).height + 7 >> 3;
  mapStride = 4 * ((miCols + 7 & ~7) + MAP_PADDING);
}

function openReference(index: i32): void {
  const surface = load<usize>(job + 4 * index, JOB_SURFACES);
  const ref = referenceOf(index), own = referenceOf(0);
  ref.surface = surface;
  ref.y = load<usize>(surface, SURFACE_PLANES);
  ref.u = load<usize>(surface, SURFACE_PLANES + 4);
  ref.v = load<usize>(surface, SURFACE_PLANES + 8);
  ref.stride = load<i32>(surface, SURFACE_STRIDES);
  ref.chromaStride = load<i32>(surface, SURFACE_STRIDES + 4);
  ref.width = load<i32>(surface, SURFACE_WIDTH);
  ref.height = load<i32>(surface, SURFACE_HEIGHT);
  const isScaled = ref.width != own.width || ref.height != own.height;
  ref.scaleX = isScaled ? (ref.width << 14) / own.width : 0;
  ref.scaleY = isScaled ? (ref.height << 14) / own.height : 0;
  ref.readyRows = 0;
}
