/** Turns records into samples, by the cheapest transform that is exact for each. */
import { RECORD_BYTES } from "../../host/jpeg/layout.ts";
import { clip3, zeros } from "../simd.ts";
import { RECORD } from "./context.ts";
import { inverse2, inverse4, inverse8, inverse8Corner } from "./idct.ts";

/**
 * An extent is the OR of the offsets of a record's AC levels. These bits of an
 * offset say that its row or its column is 4 or more.
 */
const OUTSIDE_CORNER = 0x48;

/**
 * Reconstructs and clears `RECORD`, whose DC level is `dc`. At a `blockSize` of
 * 1 it must have no AC levels. @inline
 */
export function reconstruct(
  dc: i32,
  extent: i32,
  steps: usize,
  target: usize,
  stride: usize,
  blockSize: i32,
): void {
  if (extent == 0) return fill(dc, steps, target, stride, blockSize);
  store<i16>(RECORD, dc);
  const isCorner = (extent & OUTSIDE_CORNER) == 0;
  if (blockSize == 8) {
    if (isCorner) inverse8Corner(steps, target, stride);
    else inverse8(steps, target, stride);
  } else if (blockSize == 4) inverse4(steps, target, stride, isCorner);
  else inverse2(steps, target, stride, isCorner);
}

/** A block without AC levels is flat, at every size. @inline */
function fill(
  dc: i32,
  steps: usize,
  target: usize,
  stride: usize,
  blockSize: i32,
): void {
  const coefficient = i32(i16(dc * load<i16>(steps)));
  const samples = u64(clip3(0, 255, (coefficient + 1028) >> 3)) *
    0x0101010101010101;
  if (blockSize == 8) {
    store<u64>(target, samples);
    store<u64>(target += stride, samples);
    store<u64>(target += stride, samples);
    store<u64>(target += stride, samples);
    store<u64>(target += stride, samples);
    store<u64>(target += stride, samples);
    store<u64>(target += stride, samples);
    store<u64>(target + stride, samples);
  } else if (blockSize == 4) {
    store<u32>(target, u32(samples));
    store<u32>(target += stride, u32(samples));
    store<u32>(target += stride, u32(samples));
    store<u32>(target + stride, u32(samples));
  } else if (blockSize == 2) {
    store<u16>(target, u16(samples));
    store<u16>(target + stride, u16(samples));
  } else store<u8>(target, u8(samples));
}

/** Moves a column of a record to `RECORD`, and returns it. @inline */
function move(record: usize, offset: usize): v128 {
  const column = v128.load(record + offset);
  v128.store(record + offset, zeros());
  v128.store(RECORD + offset, column);
  return column;
}

/**
 * Reconstructs and clears `count` records, whose blocks lie side by side. This
 * serves the software path, and the end of a progression.
 */
export function reconstructRecords(
  record: usize,
  count: i32,
  steps: usize,
  target: usize,
  stride: usize,
  blockSize: i32,
): void {
  for (; count > 0; count--, record += RECORD_BYTES, target += blockSize) {
    const dc = i32(load<i16>(record));
    if (blockSize == 1) {
      fill(dc, steps, target, stride, 1);
      for (let at = 0; at < RECORD_BYTES; at += 16) {
        v128.store(record + at, zeros());
      }
      continue;
    }
    store<i16>(record, 0);
    const left = v128.or(
      v128.or(move(record, 0), move(record, 16)),
      v128.or(move(record, 32), move(record, 48)),
    );
    const right = v128.or(
      v128.or(move(record, 64), move(record, 80)),
      v128.or(move(record, 96), move(record, 112)),
    );
    const isWide = v128.any_true(right) || i64x2.extract_lane(left, 1) != 0;
    const extent = isWide ? OUTSIDE_CORNER : i32(v128.any_true(left));
    reconstruct(dc, extent, steps, target, stride, blockSize);
  }
}
