/**
 * Intra prediction (RFC 6386, 12). The samples to the left are read from the
 * frame. Those above come from a line of their own, at `top`, as the frame's have
 * been filtered by then.
 */
import { DC_PRED, H_PRED, V_PRED } from "../../host/vp8/layout.ts";
import { zeros, zip8High } from "../simd.ts";
import {
  BYTES_1,
  LEFT_OF_EDGE,
  SUBBLOCK_SWIZZLES,
  TOP_OF_EDGE,
} from "./tables.ts";
import { PAIR_SIZE } from "./transform.ts";

const B_DC_PRED = 0;
const B_VE_PRED = 2;

/** @inline */
function sumOfBytes(bytes: v128): i32 {
  const quads = i32x4.extadd_pairwise_i16x8_u(
    i16x8.extadd_pairwise_i8x16_u(bytes),
  );
  const halves = i32x4.add(quads, v128.shuffle<u32>(quads, quads, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** @inline */
function storeRow(dst: usize, row: v128, size: i32): void {
  if (size == 16) v128.store(dst, row);
  else v128.store64_lane(dst, row, 0);
}

/** The 16 sums of two halves of words with two more, clipped to bytes. @inline */
function clippedSums(low: v128, high: v128, toLow: v128, toHigh: v128): v128 {
  return i8x16.narrow_i16x8_u(i16x8.add(low, toLow), i16x8.add(high, toHigh));
}

/** 12.2. @inline */
function predictSquare(
  dst: usize,
  stride: usize,
  top: usize,
  mode: i32,
  hasLeft: bool,
  hasTop: bool,
  size: i32,
): void {
  const end = dst + size * stride;
  let row = size == 16 ? v128.load(top) : v128.load64_zero(top);
  if (mode == DC_PRED) {
    let sum = hasTop ? sumOfBytes(row) : 0;
    if (hasLeft) {
      for (let at = dst; at != end; at += stride) sum += load<u8>(at - 1);
    }
    const shift = ctz(size) - 1 + i32(hasLeft) + i32(hasTop);
    const mean = sum + (1 << shift - 1) >> shift;
    row = i8x16.splat(i8(select(mean, 128, hasLeft || hasTop)));
  }
  if (mode <= V_PRED) {
    for (; dst != end; dst += stride) storeRow(dst, row, size);
  } else if (mode == H_PRED) {
    for (; dst != end; dst += stride) {
      storeRow(dst, v128.load8_splat(dst - 1), size);
    }
  } else {
    const corner = i16x8.splat(load<u8>(top - 1));
    const low = i16x8.sub(i16x8.extend_low_i8x16_u(row), corner);
    const high = i16x8.sub(zip8High(row, zeros()), corner);
    for (; dst != end; dst += stride) {
      const left = i16x8.splat(load<u8>(dst - 1));
      storeRow(dst, clippedSums(left, left, low, high), size);
    }
  }
}

export function predictLuma(
  dst: usize,
  stride: usize,
  top: usize,
  mode: i32,
  hasLeft: bool,
  hasTop: bool,
): void {
  predictSquare(dst, stride, top, mode, hasLeft, hasTop, 16);
}

/** One of the two planes. */
export function predictChroma(
  dst: usize,
  stride: usize,
  top: usize,
  mode: i32,
  hasLeft: bool,
  hasTop: bool,
): void {
  predictSquare(dst, stride, top, mode, hasLeft, hasTop, 8);
}

/** @inline */
function dropOne(bytes: v128): v128 {
  // deno-fmt-ignore
  return v128.shuffle<u8>(bytes, bytes, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0);
}

/** Moves a line of two vectors on by a subblock. @inline */
function dropFour(bytes: v128, next: v128): v128 {
  return v128.shuffle<u32>(bytes, next, 1, 2, 3, 4);
}

/**
 * The 16 samples of a subblock (12.3). `line` begins with the corner, and the
 * subblock to the left is `before`. See `hw/host/vp8/packers.ts` for the edge.
 * @inline
 */
function predictSubblock(mode: i32, line: v128, before: v128): v128 {
  const edge = v128.or(
    i8x16.swizzle(before, v128.load(LEFT_OF_EDGE)),
    i8x16.swizzle(line, v128.load(TOP_OF_EDGE)),
  );
  if (mode >= B_VE_PRED) {
    const second = dropOne(edge), third = dropOne(second);
    // The outer two are averaged downwards, so that the whole rounds once.
    const odd = v128.and(v128.xor(edge, third), v128.load(BYTES_1));
    const outer = i8x16.sub(i8x16.avgr_u(edge, third), odd);
    const swizzles = SUBBLOCK_SWIZZLES + 32 * (mode - B_VE_PRED);
    return v128.or(
      i8x16.swizzle(i8x16.avgr_u(outer, second), v128.load(swizzles)),
      i8x16.swizzle(i8x16.avgr_u(edge, second), v128.load(swizzles, 16)),
    );
  }
  const above = dropOne(line);
  if (mode == B_DC_PRED) {
    const both = v128.shuffle<u32>(above, dropOne(edge), 0, 4, 1, 5);
    const sums = i32x4.extadd_pairwise_i16x8_u(
      i16x8.extadd_pairwise_i8x16_u(both),
    );
    const sum = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
    return i8x16.splat(i8(sum + 4 >> 3));
  }
  const rise = i16x8.sub(
    i16x8.extend_low_i8x16_u(v128.shuffle<u32>(above, above, 0, 0, 0, 0)),
    i16x8.splat(i8x16.extract_lane_u(line, 0)),
  );
  // deno-fmt-ignore
  const left = v128.shuffle<u8>(before, before, 3, 3, 3, 3, 7, 7, 7, 7, 11, 11, 11, 11, 15, 15, 15, 15);
  return clippedSums(
    i16x8.extend_low_i8x16_u(left),
    zip8High(left, zeros()),
    rise,
    rise,
  );
}

/**
 * Predicts the 16 subblocks, whose `modes` are bytes, and adds each one's residue
 * in turn. `invertInPlace` has made that, for the pairs in `coded`; it is cleared.
 */
export function reconstructSubblocks(
  dst: usize,
  stride: usize,
  top: usize,
  modes: usize,
  residue: usize,
  coded: i32,
): void {
  // Every row takes the samples above and to the right from the macroblock row above.
  const topRight = v128.load32_zero(top, 16);
  let above = v128.load(top);
  let corner: i32 = load<u8>(top - 1);
  for (let y = 0; y < 4; y++) {
    // deno-fmt-ignore
    let line = v128.shuffle<u8>(i8x16.splat(i8(corner)), above, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
    // deno-fmt-ignore
    let rest = v128.shuffle<u8>(above, topRight, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
    let block = v128.load8_splat(dst - 1);
    block = v128.load8_lane(dst + stride - 1, block, 7);
    block = v128.load8_lane(dst + 2 * stride - 1, block, 11);
    corner = load<u8>(dst + 3 * stride - 1);
    block = i8x16.replace_lane(block, 15, i8(corner));
    for (let x = 0; x < 4; x++) {
      block = predictSubblock(load<u8>(modes++), line, block);
      if (coded >> (x >> 1) & 1) {
        block = clippedSums(
          i16x8.extend_low_i8x16_u(block),
          zip8High(block, zeros()),
          v128.load(residue),
          v128.load(residue, 16),
        );
        v128.store(residue, zeros());
        v128.store(residue, zeros(), 16);
      }
      const at = dst + 4 * x;
      v128.store32_lane(at, block, 0);
      v128.store32_lane(at + stride, block, 1);
      v128.store32_lane(at + 2 * stride, block, 2);
      v128.store32_lane(at + 3 * stride, block, 3);
      above = dropFour(above, v128.shuffle<u32>(block, block, 3, 3, 3, 3));
      line = dropFour(line, rest);
      rest = dropFour(rest, rest);
      residue += PAIR_SIZE / 2;
    }
    coded >>= 2;
    dst += 4 * stride;
  }
}
