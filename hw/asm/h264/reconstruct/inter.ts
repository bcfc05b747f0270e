/** Inter prediction of a macroblock whose motion is derived (8.4.2). */
import { WEIGHTS_IMPLICIT } from "../../../host/h264/layout.ts";
import { ctx } from "../context.ts";
import {
  currentPlane,
  enterPlane,
  hasSubsampledChroma,
  is422,
  nextPlane,
  planeOffset,
} from "../format.ts";
import {
  averageHalves,
  averageWide,
  copyHalves,
  copyWide,
  weighImplicit,
  weighOne,
  weighTwo,
} from "../kernels/blend.ts";
import { EIGHT } from "../kernels/samples.ts";
import {
  INFO_MV,
  MV_BY_BLOCK,
  MV_BY_COLUMN,
  MV_BY_ROW,
  mvMaskOf,
  quadrantAt,
  refIdxOf,
} from "../macroblock_info.ts";
import { COLUMNS, heightOf, ROWS, startsOf, widthOf } from "../partitions.ts";
import {
  implicitWeight,
  type Reference,
  reference,
  WEIGHTED_CHROMA,
  WEIGHTED_LUMA,
} from "../references.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import {
  chromaRowsOf,
  fetchChroma,
  fetchLuma,
  predictionScratch,
} from "./fetch.ts";

// How the blending kernels see the current luma partition: as the two sides of
// each row if it is 16 wide, and otherwise as pairs of rows.

/** @inline */
function lumaStep(): usize {
  return ctx.stride << usize(ctx.partWidth != 16);
}

/** @inline */
function lumaGap(): usize {
  return select<usize>(EIGHT, ctx.stride, ctx.partWidth == 16);
}

/** @inline */
function lumaWidth(): i32 {
  return min(ctx.partWidth, 8);
}

/** @inline */
function lumaRows(): i32 {
  return ctx.partHeight >> i32(ctx.partWidth != 16);
}

// The explicit weighting of the plane that code for luma is at.

/** @inline */
function weightedPlane(): u8 {
  return currentPlane() ? WEIGHTED_CHROMA : WEIGHTED_LUMA;
}

/** @inline */
function log2Denom(): i32 {
  return currentPlane() ? ctx.chromaLog2Denom : ctx.lumaLog2Denom;
}

/** @inline */
function weightOf(ref: Reference): i32 {
  const pair = changetype<usize>(ref) + 4 * currentPlane();
  return load<i16>(pair, offsetof<Reference>("lumaWeight"));
}

/** @inline */
function offsetOf(ref: Reference): i32 {
  const pair = changetype<usize>(ref) + 4 * currentPlane();
  return load<i16>(pair, offsetof<Reference>("lumaOffset"));
}

/** @inline */
function predictLumaFromOne(dst: usize, ref: Reference, mv: i32): void {
  const src = fetchLuma(ref, 0, mv, dst);
  if (ref.weighted & weightedPlane()) {
    const weight = weightOf(ref), offset = offsetOf(ref);
    weighOne(
      dst,
      src,
      lumaStep(),
      lumaGap(),
      lumaWidth(),
      lumaRows(),
      log2Denom(),
      weight,
      offset,
      weight,
      offset,
    );
  } else if (src != dst) {
    if (ctx.partWidth == 16) copyWide(dst, src, ctx.stride, ctx.partHeight);
    else copyHalves(dst, src, lumaStep(), lumaGap(), lumaWidth(), lumaRows());
  }
}

/** Predicts the current partition from one list. */
function predictOne(
  luma: usize,
  chroma: usize,
  list: i32,
  refIdx: i32,
  mv: i32,
): void {
  const ref = reference(list, refIdx);
  enterPlane(0);
  do predictLumaFromOne(luma + planeOffset(), ref, mv); while (nextPlane());
  if (!hasSubsampledChroma()) return;
  enterPlane(1);
  const src = fetchChroma(ref, 0, mv, chroma);
  const width = ctx.partWidth >> 1, rows = chromaRowsOf(ctx.partHeight);
  if (ref.weighted & WEIGHTED_CHROMA) {
    weighOne(
      chroma,
      src,
      ctx.stride,
      ctx.crOffset,
      width,
      rows,
      ctx.chromaLog2Denom,
      ref.cbWeight,
      ref.cbOffset,
      ref.crWeight,
      ref.crOffset,
    );
  } else if (src != chroma) {
    copyHalves(chroma, src, ctx.stride, ctx.crOffset, width, rows);
  }
}

/** @inline */
function packWeights(w0: i32, w1: i32): i32 {
  return (w0 & 0xffff) | w1 << 16;
}

/** @inline */
function meanOffset(o0: i32, o1: i32): i32 {
  return (o0 + o1 + 1) >> 1;
}

/** @inline */
function blendLuma(
  dst: usize,
  a: usize,
  b: usize,
  ref0: Reference,
  ref1: Reference,
  w1: i32,
): void {
  if ((ref0.weighted | ref1.weighted) & weightedPlane()) {
    const weights = packWeights(weightOf(ref0), weightOf(ref1));
    const offset = meanOffset(offsetOf(ref0), offsetOf(ref1));
    weighTwo(
      dst,
      a,
      b,
      lumaStep(),
      lumaGap(),
      lumaWidth(),
      lumaRows(),
      log2Denom(),
      weights,
      offset,
      weights,
      offset,
    );
  } else if (w1 != 32) {
    weighImplicit(
      dst,
      a,
      b,
      lumaStep(),
      lumaGap(),
      lumaWidth(),
      lumaRows(),
      w1,
    );
  } else if (ctx.partWidth == 16) {
    averageWide(dst, a, b, ctx.stride, ctx.partHeight);
  } else {
    averageHalves(dst, a, b, lumaStep(), lumaGap(), lumaWidth(), lumaRows());
  }
}

/** @inline */
function blendChroma(
  dst: usize,
  a: usize,
  b: usize,
  ref0: Reference,
  ref1: Reference,
  w1: i32,
): void {
  const width = ctx.partWidth >> 1, rows = chromaRowsOf(ctx.partHeight);
  if ((ref0.weighted | ref1.weighted) & WEIGHTED_CHROMA) {
    weighTwo(
      dst,
      a,
      b,
      ctx.stride,
      ctx.crOffset,
      width,
      rows,
      ctx.chromaLog2Denom,
      packWeights(ref0.cbWeight, ref1.cbWeight),
      meanOffset(ref0.cbOffset, ref1.cbOffset),
      packWeights(ref0.crWeight, ref1.crWeight),
      meanOffset(ref0.crOffset, ref1.crOffset),
    );
  } else if (w1 != 32) {
    weighImplicit(dst, a, b, ctx.stride, ctx.crOffset, width, rows, w1);
  } else {
    averageHalves(dst, a, b, ctx.stride, ctx.crOffset, width, rows);
  }
}

/** Predicts the current partition from both lists. */
function predictTwo(
  luma: usize,
  chroma: usize,
  refIdxL0: i32,
  refIdxL1: i32,
  vectors: usize,
): void {
  const ref0 = reference(0, refIdxL0), ref1 = reference(1, refIdxL1);
  const mv0 = load<i32>(vectors), mv1 = load<i32>(vectors, 4);
  const w1 = ctx.weights == WEIGHTS_IMPLICIT
    ? implicitWeight(refIdxL0, refIdxL1)
    : 32;
  enterPlane(0);
  do {
    const luma0 = fetchLuma(ref0, 0, mv0, predictionScratch(0));
    const luma1 = fetchLuma(ref1, 1, mv1, predictionScratch(1));
    blendLuma(luma + planeOffset(), luma0, luma1, ref0, ref1, w1);
  } while (nextPlane());
  if (!hasSubsampledChroma()) return;
  enterPlane(1);
  const chroma0 = fetchChroma(ref0, 0, mv0, predictionScratch(0));
  const chroma1 = fetchChroma(ref1, 1, mv1, predictionScratch(1));
  blendChroma(chroma, chroma0, chroma1, ref0, ref1, w1);
}

/** Predicts a partition, whose place and size count 4x4 blocks. @inline */
function predictPartition(x: i32, y: i32, width: i32, height: i32): void {
  ctx.partX = 16 * ctx.mbX + 4 * x;
  ctx.partY = ctx.rowY + 4 * y;
  ctx.partWidth = 4 * width;
  ctx.partHeight = 4 * height;
  const down = y * ctx.stride, offset = down + x * SAMPLE_SIZE;
  const luma = ctx.luma + 4 * offset;
  const chroma = ctx.chroma + 2 * (is422() ? offset + down : offset);
  const refIdxL0 = refIdxOf(ctx.mb, 0, quadrantAt(x, y));
  const refIdxL1 = refIdxOf(ctx.mb, 1, quadrantAt(x, y));
  const vectors = ctx.mb + 8 * (4 * y + x) + INFO_MV;
  if ((refIdxL0 | refIdxL1) >= 0) {
    predictTwo(luma, chroma, refIdxL0, refIdxL1, vectors);
  } else {
    const list = i32(refIdxL0 < 0);
    predictOne(
      luma,
      chroma,
      list,
      max(refIdxL0, refIdxL1),
      load<i32>(vectors + 4 * list),
    );
  }
}

/** Predicts a macroblock that has one motion. @inline */
export function predictWhole(): void {
  predictPartition(0, 0, 4, 4);
}

/** The largest partitions with equal vectors in the quadrant that starts at `block`. */
function subShapeAt(block: i32): i32 {
  const vectors = ctx.mb + 8 * block + INFO_MV;
  const a = load<u64>(vectors), b = load<u64>(vectors, 8);
  const c = load<u64>(vectors, 32), d = load<u64>(vectors, 40);
  return select(COLUMNS, 0, a != b || c != d) |
    select(ROWS, 0, a != c || b != d);
}

/** Predicts the partitions of a shape, in the square of `size` blocks at (x, y). */
function predictShape(shape: i32, x: i32, y: i32, size: i32): void {
  const half = size >> 1;
  for (let parts = startsOf(shape); parts; parts &= parts - 1) {
    const part = i32(ctz(parts));
    predictPartition(
      x + (part & 1) * half,
      y + (part >> 1) * half,
      widthOf(shape, size),
      heightOf(shape, size),
    );
  }
}

/** Predicts the macroblock, in partitions as large as its motion allows. @inline */
export function predictInter(): void {
  const mask = mvMaskOf(ctx.mb);
  if (mask == 0) {
    predictWhole();
  } else if (mask != MV_BY_BLOCK) {
    predictShape(
      select(COLUMNS, 0, mask & MV_BY_COLUMN) |
        select(ROWS, 0, mask & MV_BY_ROW),
      0,
      0,
      4,
    );
  } else {
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      const x = (quadrant & 1) * 2, y = quadrant & 2;
      predictShape(subShapeAt(4 * y + x), x, y, 2);
    }
  }
}
