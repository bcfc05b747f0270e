/** Derives motion vectors. Each is an i32: y in the high half, and x in the low. */
import {
  MODE_LONG_VECTORS,
  MODE_REVERSIBLE_VECTORS,
  RECORD_MVD,
} from "../../../core/h263/record.ts";
import { RECORD } from "../../host/h263/layout.ts";
import { rarely } from "../hints.ts";
import { vectorOf } from "../motion_vector.ts";
import { zeros } from "../simd.ts";
import { ctx, hasMode, vectorsAt } from "./context.ts";
import { CHROMA_ROUNDING } from "./tables.ts";

/** A block's vector, in every 32 bits. @inline */
function blockOf(vectors: usize, block: i32): v128 {
  return v128.load32_splat(vectors + 4 * block);
}

/** @inline */
function median(a: v128, b: v128, c: v128): v128 {
  return i16x8.max_s(i16x8.min_s(a, b), i16x8.min_s(i16x8.max_s(a, b), c));
}

/** Of the two differences that a codeword stands for, one gives a valid vector. @inline */
function addDifference(predictor: v128, block: i32): v128 {
  const sum = i16x8.add(predictor, blockOf(RECORD + RECORD_MVD, block));
  if (rarely(hasMode(MODE_LONG_VECTORS))) {
    // D.2: up to 31.5 pixels, and past that the other difference counts.
    const turn = i16x8.splat(64), most = i16x8.splat(63);
    const over = v128.and(
      i16x8.gt_s(predictor, i16x8.splat(32)),
      i16x8.gt_s(sum, most),
    );
    const under = v128.and(
      i16x8.lt_s(predictor, i16x8.splat(-31)),
      i16x8.lt_s(sum, i16x8.neg(most)),
    );
    return i16x8.add(
      i16x8.sub(sum, v128.and(over, turn)),
      v128.and(under, turn),
    );
  }
  // 6.1.1: from -16 to 15.5 pixels.
  return hasMode(MODE_REVERSIBLE_VECTORS)
    ? sum
    : i16x8.shr_s(i16x8.shl(sum, 10), 10);
}

/** The candidate to the left, which is zero outside the segment. @inline */
function leftOf(vectors: usize, block: i32): v128 {
  const inside = ctx.mbX > 0 && ctx.address > ctx.segmentStart;
  return inside ? blockOf(vectors - 16, block) : zeros();
}

/** The predictor of block 0 or 1 (6.1.1 and Figure F.1). @inline */
function predictUpper(vectors: usize, block: i32, left: v128): v128 {
  if (ctx.address - ctx.mbWidth < ctx.segmentStart) return left;
  const above = vectors - (ctx.mbWidth << 4);
  const right = ctx.mbX + 1 < ctx.mbWidth ? blockOf(above + 16, 2) : zeros();
  return median(left, blockOf(above, 2 + block), right);
}

/** Stores and gives the vector of a macroblock that has one. @inline */
export function deriveOneVector(): i32 {
  const vectors = vectorsAt(ctx.address);
  const vector = addDifference(predictUpper(vectors, 0, leftOf(vectors, 1)), 0);
  v128.store(vectors, vector);
  return i32x4.extract_lane(vector, 0);
}

export function deriveFourVectors(): void {
  const vectors = vectorsAt(ctx.address);
  const mv0 = addDifference(predictUpper(vectors, 0, leftOf(vectors, 1)), 0);
  const mv1 = addDifference(predictUpper(vectors, 1, mv0), 1);
  const mv2 = addDifference(median(leftOf(vectors, 3), mv0, mv1), 2);
  const mv3 = addDifference(median(mv2, mv0, mv1), 3);
  v128.store32_lane(vectors, mv0, 0);
  v128.store32_lane(vectors, mv1, 0, 4);
  v128.store32_lane(vectors, mv2, 0, 8);
  v128.store32_lane(vectors, mv3, 0, 12);
}

/** Half of a luma component, whose quarter pixels become halves (6.1.1). @inline */
export function halve(component: i32): i32 {
  return component >> 1 | component & 1;
}

/** An eighth of the sum of four components (F.2). @inline */
function eighthOfSum(components: usize): i32 {
  const sum = i32(load<i16>(components)) + i32(load<i16>(components, 4)) +
    i32(load<i16>(components, 8)) + i32(load<i16>(components, 12));
  return (sum >> 4 << 1) + i32(load<u8>(CHROMA_ROUNDING + (sum & 15)));
}

/** The chroma vector of any macroblock. */
export function chromaVector(vectors: usize): i32 {
  return vectorOf(eighthOfSum(vectors), eighthOfSum(vectors + 2));
}
