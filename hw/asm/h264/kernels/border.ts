/** Reference samples outside the picture (8-239, 8-240, 8-262 to 8-269). */
import { clip3, zeros, zip8Low } from "../../simd.ts";
import { IOTA } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { LANES } from "./samples.ts";

/**
 * Copies `LANES` columns and `rows` rows, from (x, y) of a plane on, with both
 * coordinates clamped to the plane. The interpolation kernels then run on the
 * copy, so planes need no padding, and a vector may point anywhere.
 */
export function copyClamped(
  dst: usize,
  plane: usize,
  stride: usize,
  x: i32,
  y: i32,
  rows: i32,
  width: i32,
  height: i32,
): void {
  const first = max(min(x, width - LANES), 0);
  const wanted = i8x16.add(
    v128.load(IOTA),
    i8x16.splat(i8(clip3(-16, 16, x - first))),
  );
  const last = i8x16.splat(i8(min(LANES - 1, width - 1 - first)));
  let columns = i8x16.min_s(i8x16.max_s(wanted, zeros()), last);
  if (DEEP) {
    const lowBytes = i8x16.add(columns, columns);
    columns = zip8Low(lowBytes, i8x16.add(lowBytes, i8x16.splat(1)));
  }
  plane += first * SAMPLE_SIZE;
  do {
    const row = v128.load(plane + clip3(0, height - 1, y++) * stride);
    v128.store(dst, i8x16.swizzle(row, columns));
    dst += stride;
  } while (--rows);
}
