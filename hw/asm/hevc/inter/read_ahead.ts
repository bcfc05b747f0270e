/**
 * Brings the samples that prediction is about to need into the cache.
 *
 * WebAssembly cannot prefetch, and a kernel that walks down a block waits for
 * memory at each row. Reading the same lines beforehand, in a loop that does
 * nothing else, lets the processor fetch many at once. The references that are
 * used most are read a row of coding tree blocks at a time, in the order of
 * addresses. That saves 10 to 25% of the time; reading ahead a little for each
 * block saves nothing.
 */
import {
  PICTURE_FINAL_ROWS,
  REFERENCE_IS_READ,
  REFERENCE_SURFACE,
  REFERENCE_USE,
} from "../../../host/hevc/layout.ts";
import { clip3 } from "../../simd.ts";
import { ctx, slice } from "../context.ts";
import { SAMPLE_SIZE, THREADED } from "../variant.ts";
import { entryOf } from "./motion.ts";

/** The luma samples across that are read at once. */
const SPAN = 2048;
/** A reference is read if it has served one in so many samples of the last span. */
const LEAST_SHARE = 4;
/** References are read this much lower, as the rows above were read before. */
const REACH = 8;

function touchRows(row: usize, rows: i32, bytes: i32): void {
  let sum = 0;
  for (; rows > 0; rows--, row += ctx.stride) {
    for (let at = row; at < row + bytes; at += 128) {
      sum += i32(load<u8>(at)) + i32(load<u8>(at, 64));
    }
  }
  // Without a use, the loads would be optimised away.
  ctx.touched = sum;
}

function touchArea(surface: usize, y: i32, width: i32, bottom: i32): void {
  const rows = min(1 << ctx.log2CtbSize, bottom - y), stride = ctx.stride;
  const x = ctx.ctbX * SAMPLE_SIZE, bytes = width * SAMPLE_SIZE;
  touchRows(surface + ctx.lumaOffset + y * stride + x, rows, bytes);
  const shiftX = ctx.chromaShiftX, shiftY = ctx.chromaShiftY;
  const cb = surface + ctx.chromaOffset + (y >> shiftY) * stride +
    (x >> shiftX);
  if (width == ctx.width && shiftX) touchRows(cb, rows >> shiftY, i32(stride));
  else {
    touchRows(cb, rows >> shiftY, bytes >> shiftX);
    touchRows(cb + ctx.crOffset, rows >> shiftY, bytes >> shiftX);
  }
}

function touchBlock(entry: usize, mv: i32, width: i32, height: i32): void {
  const x = clip3(0, ctx.width - width, ctx.blockX + (mv << 16 >> 18)) + width;
  const y = clip3(0, ctx.height - height, ctx.blockY + (mv >> 18));
  const surface = load<u32>(entry, REFERENCE_SURFACE), stride = ctx.stride;
  const shiftY = ctx.chromaShiftY, crOffset = ctx.crOffset;
  let row = surface + ctx.lumaOffset + (y - 2) * stride + (x + 3) * SAMPLE_SIZE;
  let sum = 0;
  for (let i = height + 4; i > 0; i -= 2, row += 2 * stride) {
    sum += i32(load<u8>(row)) + i32(load<u8>(row + stride));
  }
  row = surface + ctx.chromaOffset + ((y >> shiftY) - 1) * stride +
    ((x >> ctx.chromaShiftX) + 1) * SAMPLE_SIZE;
  for (let i = (height >> shiftY) + 2; i > 0; i--, row += stride) {
    sum += i32(load<u8>(row)) + i32(load<u8>(row + crOffset));
  }
  ctx.touched = sum;
}

/**
 * Goes before a prediction block is predicted from the entry of a list. It reads the
 * right end of the block's rows, as the blocks to its left have read the other.
 * @inline
 */
export function readBlockAhead(
  entry: usize,
  mv: i32,
  width: i32,
  height: i32,
): void {
  const use = load<i32>(entry, REFERENCE_USE);
  store<i32>(entry, use + width * height, REFERENCE_USE);
  if (width >= 32 || !load<bool>(entry, REFERENCE_IS_READ)) {
    touchBlock(entry, mv, width, height);
  }
}

/** Goes before each coding tree block. */
export function readAhead(): void {
  if ((ctx.ctbColumn - ctx.tileLeft << ctx.log2CtbSize) & SPAN - 1) return;
  const right = min(ctx.tileRight << ctx.log2CtbSize, ctx.width);
  const width = min(SPAN, right - ctx.ctbX);
  touchArea(ctx.surface, ctx.ctbY, width, ctx.height);
  for (let list = 0; list < 2; list++) {
    for (let i = 0; i < select(slice.countL1, slice.countL0, list); i++) {
      const entry = entryOf(list, i);
      const use = load<i32>(entry, REFERENCE_USE);
      store<i32>(entry, 0, REFERENCE_USE);
      const isRead = use * LEAST_SHARE >= width << ctx.log2CtbSize;
      store<bool>(entry, isRead, REFERENCE_IS_READ);
      if (!isRead) continue;
      const surface = load<u32>(entry, REFERENCE_SURFACE);
      // Rows that another thread is writing are best left in its cache.
      const bottom = THREADED
        ? load<i32>(surface, PICTURE_FINAL_ROWS)
        : ctx.height;
      touchArea(surface, ctx.ctbY + REACH, width, bottom);
    }
  }
}
