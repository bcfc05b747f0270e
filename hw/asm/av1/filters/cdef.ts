/** Applies CDEF (7.15.1) to the blocks of a stripe that are not skipped. */
import { USE_CDEF } from "../../../host/av1/tools.ts";
import { zipHigh, zipLow } from "../../samples.ts";
import { byteAt, floorLog2 } from "../../scalars.ts";
import {
  bitDepth,
  chromaShiftX,
  chromaShiftY,
  sampleAt,
  shiftX,
  shiftY,
  strideOf,
} from "../format.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import {
  AT_BOTTOM,
  AT_LEFT,
  AT_RIGHT,
  AT_TOP,
  Cdef,
  filterCdef,
} from "../kernels/cdef.ts";
import { findDirection } from "../kernels/cdef_direction.ts";
import { CHUNK_SIZE, CHUNK_STRIDE, CHUNKS } from "../scratch.ts";
import { CDEF_UV_DIR } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { cdefUnitAt, rectangle } from "./cdef_units.ts";
import { copyToChunk, linesAbove, lineStride, stripeTop } from "./stripe.ts";

const CHUNK_WIDTH = 64 * SAMPLE_SIZE;

/** As `copyToChunk`, for 32 columns each of Cb and of Cr, which it interleaves. */
function interleaveToChunk(
  chunk: usize,
  cb: usize,
  cr: usize,
  stride: i32,
  rows: i32,
  carry: i32,
): void {
  for (; rows > 0; rows--, chunk += CHUNK_STRIDE, cb += stride, cr += stride) {
    const left = carry
      ? v128.load(chunk + (CHUNK_WIDTH - 16))
      : zipLow(v128.load(cb - 8), v128.load(cr - 8));
    v128.store(chunk - 16, left);
    for (let at = 0; at < CHUNK_WIDTH / 2; at += 16) {
      const a = v128.load(cb + at), b = v128.load(cr + at);
      v128.store(chunk + 2 * at, zipHigh(a, b), 16);
      v128.store(chunk + 2 * at, zipLow(a, b));
    }
    const after = CHUNK_WIDTH / 2;
    const right = zipLow(v128.load(cb + after), v128.load(cr + after));
    v128.store(chunk + CHUNK_WIDTH, right);
  }
}

// deno-fmt-ignore
/** Copies a stripe's rows of blocks of a plane, with two more rows of samples on either side. */
function loadChunk(stripe: i32, plane: i32, col: i32, blockRows: i32, carry: i32): void {
  const subY = shiftY(plane), stride = strideOf(plane), x = 4 * col >> shiftX(plane);
  const bottom = (8 * blockRows >> subY) + 2;
  const chunk = CHUNKS + plane * CHUNK_SIZE, y = stripeTop(stripe, plane);
  // The rows outside the frame are not available, whatever the chunk has there.
  const start = max(0, -y), rows = min(bottom, (4 * frame.miRows >> subY) - y) - start;
  const src = sampleAt(plane, x, y + start), body = chunk + start * CHUNK_STRIDE;
  const above = linesAbove(stripe, plane) + x * SAMPLE_SIZE, head = chunk - 2 * CHUNK_STRIDE;
  if (shiftX(plane)) {
    const crAbove = linesAbove(stripe, 2) + x * SAMPLE_SIZE;
    interleaveToChunk(head, above, crAbove, lineStride(), 2, carry);
    interleaveToChunk(body, src, sampleAt(2, x, y + start), stride, rows, carry);
  } else {
    copyToChunk(head, above, lineStride(), 2, carry);
    copyToChunk(body, src, stride, rows, carry);
  }
}

/** The four strengths of an index, a byte each, scaled to the depth. */
function strengthsOf(index: i32): u32 {
  let strengths: u32 = 0;
  for (let i = 0; index && i < 4; i++) {
    strengths |= frame.cdefStrengths(4 * (index - 1) + i) << 8 * i;
  }
  return strengths << bitDepth() - 8;
}

/** Filters the 8x8 block at a position, which is that far down and across its chunk. */
function filterBlock(row: i32, col: i32, y: i32, x: i32, strengths: u32): void {
  count(USE_CDEF);
  Cdef.edges = AT_LEFT * i32(col == 0) | AT_TOP * i32(row == 0) |
    AT_RIGHT * i32(col + 2 == frame.miCols) |
    AT_BOTTOM * i32(row + 2 == frame.miRows);
  const src = CHUNKS + y * CHUNK_STRIDE + x * SAMPLE_SIZE;
  const found = strengths & 0xff00ff ? findDirection(src) : 0;
  const variance = found >> 3, damping = frame.cdefDamping + bitDepth() - 8;
  const primary = i32(strengths & 255), secondary = i32(strengths >> 8 & 255);
  const boost = min(floorLog2(variance >> 6 | 1), 12);
  const adjusted = variance ? primary * (4 + boost) + 8 >> 4 : 0;
  if (adjusted | secondary) {
    Cdef.stride = frame.lumaStride;
    Cdef.crOffset = 0;
    Cdef.rows = 8;
    Cdef.damping = damping;
    const dst = sampleAt(0, 4 * col, 4 * row);
    filterCdef(dst, src, primary ? found & 7 : 0, adjusted, secondary);
  }
  if (!(strengths >> 16)) return;
  const subX = chromaShiftX(), subY = chromaShiftY();
  const pri = i32(strengths >> 16 & 255), sec = i32(strengths >> 24);
  const turned = byteAt(CDEF_UV_DIR + 16 * subX + 8 * subY + (found & 7));
  Cdef.stride = frame.chromaStride;
  Cdef.crOffset = subX * (frame.crOffset - frame.cbOffset);
  Cdef.rows = 8 >> subY;
  Cdef.damping = damping - 1;
  for (let plane = 1; plane < 3 - subX; plane++) {
    const chunk = CHUNKS + plane * CHUNK_SIZE;
    const from = chunk + (y >> subY) * CHUNK_STRIDE + x * SAMPLE_SIZE;
    const dst = sampleAt(plane, 4 * col >> subX, 4 * row >> subY);
    filterCdef(dst, from, pri ? turned : 0, pri, sec);
  }
}

export function applyCdef(stripe: i32): void {
  const top = 16 * stripe - 2, rows = min(frame.miRows - top >> 1, 8);
  // For luma and chroma, whether the chunk before has been filtered.
  let carriesLuma = 0, carriesChroma = 0;
  for (let col = 0; col < frame.miCols; col += 16) {
    // The first row of blocks is the last one of the unit above.
    let blocks: u64 = 0, upper: u32 = 0, lower: u32 = 0;
    if (stripe > 0) {
      const unit = cdefUnitAt(top, col);
      upper = strengthsOf(unit.index);
      if (upper) blocks = unit.blocks >> 56;
    }
    if (rows > 1) {
      const unit = cdefUnitAt(top + 2, col);
      lower = strengthsOf(unit.index);
      if (lower) blocks |= unit.blocks << 8;
    }
    blocks &= rectangle(min(frame.miCols - col >> 1, 8), rows);
    const needed = blocks ? upper | lower : 0;
    if (needed) loadChunk(stripe, 0, col, rows, carriesLuma);
    for (let plane = 1; needed >> 16 && plane < 3 - chromaShiftX(); plane++) {
      loadChunk(stripe, plane, col, rows, carriesChroma);
    }
    carriesLuma = needed ? CHUNK_WIDTH : 0;
    carriesChroma = needed >> 16 ? CHUNK_WIDTH : 0;
    for (; blocks; blocks &= blocks - 1) {
      const i = i32(ctz(blocks)) >> 3, j = i32(ctz(blocks)) & 7;
      filterBlock(top + 2 * i, col + 2 * j, 8 * i, 8 * j, i ? lower : upper);
    }
  }
}
