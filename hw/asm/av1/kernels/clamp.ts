/** Copies the samples of a block that crosses an edge of its reference. No frame has a border. */
import { loadSample, splatSample } from "../../samples.ts";
import { clip3 } from "../../simd.ts";
import { copyVectors, fillVectors } from "../lanes.ts";
import { SAMPLE_SIZE } from "../variant.ts";

/** A plane of a reference. */
export class Source {
  static origin: usize = 0;
  static stride: i32 = 0;
  static width: i32 = 0;
  static height: i32 = 0;
}

/** Copies `count` samples of a row from `x` on, and up to a vector more. */
export function copyClampedRow(
  dst: usize,
  row: usize,
  width: i32,
  x: i32,
  count: i32,
): void {
  const before = clip3(0, count, -x), end = clip3(0, count, width - x);
  if (before) {
    fillVectors(dst, before * SAMPLE_SIZE, splatSample(loadSample(row)));
  }
  if (end > before) {
    const src = row + (x + before) * SAMPLE_SIZE;
    copyVectors(dst + before * SAMPLE_SIZE, src, (end - before) * SAMPLE_SIZE);
  }
  if (end < count) {
    const last = splatSample(loadSample(row + (width - 1) * SAMPLE_SIZE));
    fillVectors(dst + end * SAMPLE_SIZE, (count - end) * SAMPLE_SIZE, last);
  }
}

/** Copies a block of the `Source`. */
export function copyClamped(
  dst: usize,
  stride: i32,
  x: i32,
  y: i32,
  w: i32,
  h: i32,
): void {
  for (let i = 0; i < h; i++, dst += stride) {
    const row = clip3(0, Source.height - 1, y + i) * Source.stride;
    copyClampedRow(dst, Source.origin + row, Source.width, x, w);
  }
}
