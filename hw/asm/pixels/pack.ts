/** Puts finished channels side by side. @module */
import { zip16High, zip16Low, zip8High, zip8Low } from "../simd.ts";
import { DROP_ALPHA } from "./memory_map.ts";

/** Writes 16 pixels as 5, 6 and 5 bits. @inline */
function store565(out: usize, r: v128, g: v128, b: v128): void {
  const top = v128.or(v128.and(r, i8x16.splat(-8)), i8x16.shr_u(g, 5));
  const bottom = v128.or(i8x16.shl(i8x16.shr_u(g, 2), 5), i8x16.shr_u(b, 3));
  v128.store(out, zip8Low(bottom, top));
  v128.store(out, zip8High(bottom, top), 16);
}

/**
 * Writes 16 pixels.
 *
 * @param bytes Per pixel: 2 for RGB565, 3, or 4 with a last byte of 255.
 * @param dropAlpha What lies at `DROP_ALPHA`.
 * @inline
 */
export function storePixels(
  out: usize,
  r: v128,
  g: v128,
  b: v128,
  bytes: usize,
  dropAlpha: v128,
): void {
  if (bytes === 2) {
    store565(out, r, g, b);
  } else {
    const opaque = i8x16.splat(-1);
    const rgLow = zip8Low(r, g), baLow = zip8Low(b, opaque);
    const rgHigh = zip8High(r, g), baHigh = zip8High(b, opaque);
    const p0 = zip16Low(rgLow, baLow), p1 = zip16High(rgLow, baLow);
    const p2 = zip16Low(rgHigh, baHigh), p3 = zip16High(rgHigh, baHigh);
    if (bytes === 4) {
      v128.store(out, p0);
      v128.store(out, p1, 16);
      v128.store(out, p2, 32);
      v128.store(out, p3, 48);
    } else {
      // Each store covers the 4 spare bytes of the one before.
      v128.store(out, i8x16.swizzle(p0, dropAlpha));
      v128.store(out, i8x16.swizzle(p1, dropAlpha), 12);
      v128.store(out, i8x16.swizzle(p2, dropAlpha), 24);
      v128.store(out, i8x16.swizzle(p3, dropAlpha), 36);
    }
  }
}

/** Makes pixels of `bytes` each from three rows of bytes. */
export function packRgb(
  first: usize,
  second: usize,
  third: usize,
  out: usize,
  width: usize,
  bytes: usize,
): void {
  const dropAlpha = v128.load(DROP_ALPHA);
  for (let x: usize = 0; x < width; x += 16, out += 16 * bytes) {
    const r = v128.load(first + x), g = v128.load(second + x);
    storePixels(out, r, g, v128.load(third + x), bytes, dropAlpha);
  }
}

/** Writes `count` bytes of each of two rows in turn. */
export function interleave(
  first: usize,
  second: usize,
  out: usize,
  count: usize,
): void {
  for (let x: usize = 0; x < count; x += 16) {
    const a = v128.load(first + x), b = v128.load(second + x);
    v128.store(out + 2 * x, zip8Low(a, b));
    v128.store(out + 2 * x, zip8High(a, b), 16);
  }
}
