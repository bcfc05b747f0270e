/** The deblocking filter (Annex J), eight samples along an edge at a time. */
import { MODE_MODIFIED_QUANT } from "../../../core/h263/record.ts";
import {
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip8High,
  zip8Low,
} from "../simd.ts";
import {
  chromaAt,
  ctx,
  hasMode,
  lumaAt,
  STATUS_QUANT,
  statusAt,
} from "./context.ts";
import { CHROMA_QUANT, STRENGTH } from "./tables.ts";

/** Transposes four by four bytes. */
// deno-fmt-ignore
const TRANSPOSE = memory.data<u8>([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15], 16);

/** The filtered samples: eight of A and eight of C. @register */
let newAC: v128 = zeros();
/** @register */
let newBD: v128 = zeros();

/** `size` with the sign of `model`. @inline */
function signed(size: v128, model: v128): v128 {
  const sign = i16x8.shr_s(model, 15);
  return i16x8.sub(v128.xor(size, sign), sign);
}

/** J.3. The edge lies between B and C, and divisions truncate. @inline */
function filter(a: v128, b: v128, c: v128, d: v128, strength: i32): void {
  const outer = i16x8.sub(a, d);
  const step = i16x8.add(outer, i16x8.shl(i16x8.sub(c, b), 2));
  const size = i16x8.shr_u(i16x8.abs(step), 3);
  // UpDownRamp
  const ramp = i16x8.min_s(
    size,
    i16x8.sub_sat_u(i16x8.splat(i16(2 * strength)), size),
  );
  const d1 = signed(ramp, step);
  const d2 = signed(
    i16x8.min_s(i16x8.shr_u(i16x8.abs(outer), 2), i16x8.shr_u(ramp, 1)),
    outer,
  );
  newAC = i8x16.narrow_i16x8_u(i16x8.sub(a, d2), i16x8.sub(c, d1));
  newBD = i8x16.narrow_i16x8_u(i16x8.add(b, d1), i16x8.add(d, d2));
}

/** Filters the top edge of the block at `c`. */
function filterTop(c: usize, strength: i32): void {
  const stride = ctx.stride, b = c - stride, a = b - stride, d = c + stride;
  filter(
    v128.load8x8_u(a),
    v128.load8x8_u(b),
    v128.load8x8_u(c),
    v128.load8x8_u(d),
    strength,
  );
  v128.store64_lane(a, newAC, 0);
  v128.store64_lane(b, newBD, 0);
  v128.store64_lane(c, newAC, 1);
  v128.store64_lane(d, newBD, 1);
}

/** Four rows of four samples, column by column. @inline */
function loadColumns(at: usize, stride: i32): v128 {
  let rows = v128.load32_lane(at + stride, v128.load32_zero(at), 1);
  rows = v128.load32_lane(at + 2 * stride, rows, 2);
  rows = v128.load32_lane(at + 3 * stride, rows, 3);
  return i8x16.swizzle(rows, v128.load(TRANSPOSE));
}

/** @inline */
function storeRows(at: usize, stride: i32, rows: v128): void {
  v128.store32_lane(at, rows, 0);
  v128.store32_lane(at + stride, rows, 1);
  v128.store32_lane(at + 2 * stride, rows, 2);
  v128.store32_lane(at + 3 * stride, rows, 3);
}

/** Filters the left edge of the block at `c`. */
function filterLeft(c: usize, strength: i32): void {
  const stride = ctx.stride, top = c - 2, bottom = top + 4 * stride;
  const upper = loadColumns(top, stride), lower = loadColumns(bottom, stride);
  const ab = zip32Low(upper, lower), cd = zip32High(upper, lower);
  filter(
    i16x8.extend_low_i8x16_u(ab),
    i16x8.extend_high_i8x16_u(ab),
    i16x8.extend_low_i8x16_u(cd),
    i16x8.extend_high_i8x16_u(cd),
    strength,
  );
  const before = zip8Low(newAC, newBD), behind = zip8High(newAC, newBD);
  storeRows(top, stride, zip16Low(before, behind));
  storeRows(bottom, stride, zip16High(before, behind));
}

/** @inline */
function filterEdge(block: usize, strength: i32, top: bool): void {
  if (top) filterTop(block, strength);
  else filterLeft(block, strength);
}

/** Filters the top edges, or the left edges, of the blocks in a row of macroblocks. @inline */
function filterRow(mbY: i32, top: bool): void {
  const stride = ctx.stride, width = ctx.mbWidth;
  const along = top ? 8 : 8 * stride, across = top ? 8 * stride : 8;
  for (let mbX = 0; mbX < width; mbX++) {
    const address = mbY * width + mbX, luma = ctx.target + lumaAt(mbX, mbY);
    let quant = statusAt(address) & STATUS_QUANT;
    if (quant != 0) {
      const strength = load<u8>(STRENGTH + quant);
      filterEdge(luma + across, strength, top);
      filterEdge(luma + across + along, strength, top);
    }
    if ((top ? mbY : mbX) == 0) continue;
    // An edge is left alone only if neither macroblock is coded.
    if (quant == 0) {
      quant = statusAt(address - (top ? width : 1)) & STATUS_QUANT;
    }
    if (quant == 0) continue;
    const strength = load<u8>(STRENGTH + quant);
    filterEdge(luma, strength, top);
    filterEdge(luma + along, strength, top);
    if (hasMode(MODE_MODIFIED_QUANT)) quant = load<u8>(CHROMA_QUANT + quant);
    const cb = ctx.target + chromaAt(mbX, mbY),
      strengthC = load<u8>(STRENGTH + quant);
    filterEdge(cb, strengthC, top);
    filterEdge(cb + (stride >> 1), strengthC, top);
  }
}

function filterTopEdges(mbY: i32): void {
  filterRow(mbY, true);
}

function filterLeftEdges(mbY: i32): void {
  filterRow(mbY, false);
}

/** Each sample is filtered across horizontal edges first, so those run a row ahead. */
export function deblockPicture(): void {
  filterTopEdges(0);
  for (let mbY = 0; mbY < ctx.mbHeight; mbY++) {
    if (mbY + 1 < ctx.mbHeight) filterTopEdges(mbY + 1);
    filterLeftEdges(mbY);
  }
  memory.fill(ctx.unchanged, 0, ctx.mbCount);
}
