/** Deblocks a band of 64 rows (7.14.1), by the codes that `edges.ts` has noted. */
import { zeros } from "../../simd.ts";
import { sampleAt, shiftX, shiftY, strideOf } from "../format.ts";
import { frame } from "../jobs.ts";
import { deblockHorizontal, deblockVertical } from "../kernels/deblock.ts";
import { bytes, LANES, span } from "../lanes.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { horizontalCodeAt, verticalCodeAt } from "./edges.ts";

/** The codes that one call of a kernel takes. */
const GROUP = LANES / 4;

/** A bit for each code that has a size. @inline */
function activeOf(codes: v128): i32 {
  return i8x16.bitmask(i8x16.gt_s(v128.and(codes, bytes(3)), zeros()));
}

/** @inline */
function groupAt(codes: usize): u32 {
  return DEEP ? u32(load<u16>(codes)) : load<u32>(codes);
}

/** @inline */
function withoutGroup(active: i32, first: i32): i32 {
  return active & -1 << first + GROUP;
}

function deblockColumns(plane: i32, top: i32, rows: i32, cols: i32): void {
  const stride = strideOf(plane), band = span(top & 15, rows);
  let codes = verticalCodeAt(plane, 0, top & ~15);
  let column = sampleAt(plane, 0, 4 * (top & ~15));
  for (; cols > 0; cols--, codes += 16, column += 4 * SAMPLE_SIZE) {
    const all = v128.load(codes), own = v128.and(all, band);
    if (!v128.any_true(own)) continue;
    for (let active = activeOf(own); active;) {
      const y4 = ctz(active) & -GROUP;
      const at = column + 4 * y4 * stride;
      deblockVertical(at, stride, groupAt(codes + y4), plane == 0);
      active = withoutGroup(active, y4);
    }
    v128.store(codes, v128.andnot(all, band));
  }
}

function deblockRow(plane: i32, y4: i32, cols: i32): void {
  const stride = strideOf(plane);
  let codes = horizontalCodeAt(plane, 0, y4), row = sampleAt(plane, 0, 4 * y4);
  for (; cols > 0; cols -= 16, codes += 16, row += 64 * SAMPLE_SIZE) {
    const all = v128.load(codes);
    if (!v128.any_true(all)) continue;
    for (let active = activeOf(all); active;) {
      const x4 = ctz(active) & -GROUP;
      const at = row + 4 * SAMPLE_SIZE * x4;
      deblockHorizontal(at, stride, groupAt(codes + x4), plane == 0);
      active = withoutGroup(active, x4);
    }
    v128.store(codes, zeros());
  }
}

export function deblockBand(band: i32): void {
  for (let plane = 0; plane < 3; plane++) {
    if (!(frame.deblockedPlanes >> plane & 1)) continue;
    const rows = 16 >> shiftY(plane), top = band * rows;
    const cols = frame.miCols >> shiftX(plane);
    deblockColumns(plane, top, rows, cols);
    for (let y4 = top; y4 < top + rows; y4++) deblockRow(plane, y4, cols);
  }
}
