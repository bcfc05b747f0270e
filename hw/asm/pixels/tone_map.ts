/**
 * From HDR or wide-gamut samples to the bytes of sRGB, four pixels at a time.
 * Each curve is a table that `hw/host/pixels/tone_map.ts` fills.
 *
 * @module
 */
import {
  CURVE_ENTRIES,
  CURVE_SHIFT,
  LEAST_LIGHT_BITS,
  SIGNAL_ENTRIES,
  ToneTable,
} from "./memory_map.ts";
import { pinned } from "./pinned.ts";

/** The four entries of a table of words at these indices. @inline */
function gather(table: usize, indices: v128): v128 {
  const at = i32x4.shl(indices, 2);
  let words = v128.load32_zero(table + i32x4.extract_lane(at, 0));
  words = v128.load32_lane(table + i32x4.extract_lane(at, 1), words, 1);
  words = v128.load32_lane(table + i32x4.extract_lane(at, 2), words, 2);
  return v128.load32_lane(table + i32x4.extract_lane(at, 3), words, 3);
}

/** Three values, weighed by the three floats at `gains`. @inline */
function weigh(gains: usize, a: v128, b: v128, c: v128): v128 {
  const sum = f32x4.add(
    f32x4.mul(a, v128.load32_splat(gains)),
    f32x4.mul(b, v128.load32_splat(gains, 4)),
  );
  return f32x4.add(sum, f32x4.mul(c, v128.load32_splat(gains, 8)));
}

/** Any bits, also those of a negative number or NaN, give an index in 0..`last`. @inline */
function clampIndex(index: v128, last: v128): v128 {
  return i32x4.min_s(i32x4.max_s(index, i32x4.splat(0)), last);
}

/** The bits of a float are about its logarithm, which suits a curve of light. @inline */
function curve(table: usize, light: v128, first: v128, last: v128): v128 {
  const index = i32x4.sub(i32x4.shr_s(light, CURVE_SHIFT), first);
  return gather(table, clampIndex(index, last));
}

/** The light of one channel, from a row of `ToneTable.Signal`. @inline */
function lightOf(
  tables: usize,
  channel: usize,
  y: v128,
  cb: v128,
  cr: v128,
  magic: v128,
  last: v128,
): v128 {
  const row = tables + ToneTable.Signal + 16 * channel;
  const signal = f32x4.add(weigh(row, y, cb, cr), v128.load32_splat(row, 12));
  // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
  const index = i32x4.sub(f32x4.add(signal, magic), magic);
  return gather(tables + ToneTable.ToLight, clampIndex(index, last));
}

/** @inline */
function storeBytes(out: usize, words: v128): void {
  const halves = i16x8.narrow_i32x4_u(words, words);
  v128.store32_lane(out, i8x16.narrow_i16x8_u(halves, halves), 0);
}

/**
 * Maps three rows of floats to rows of red, green and blue bytes, which lie
 * `stride` apart.
 *
 * @param hlg Whether the light is that of a scene, which the OOTF must scale.
 * @param rollsOff Whether there is light above white.
 */
export function toneMap(
  yRow: usize,
  cbRow: usize,
  crRow: usize,
  tables: usize,
  out: usize,
  stride: usize,
  width: usize,
  hlg: bool,
  rollsOff: bool,
): void {
  const magic = pinned(reinterpret<i32>(f32(12582912)));
  const lastSignal = pinned(SIGNAL_ENTRIES - 1);
  const first = pinned(LEAST_LIGHT_BITS >> CURVE_SHIFT);
  const last = pinned(CURVE_ENTRIES - 1);
  for (let x: usize = 0; x < width; x += 4) {
    const y = v128.load(yRow + 4 * x), cb = v128.load(cbRow + 4 * x);
    const cr = v128.load(crRow + 4 * x);
    let r = lightOf(tables, 0, y, cb, cr, magic, lastSignal);
    let g = lightOf(tables, 1, y, cb, cr, magic, lastSignal);
    let b = lightOf(tables, 2, y, cb, cr, magic, lastSignal);
    if (hlg) {
      const luminance = weigh(tables + ToneTable.Luminance, r, g, b);
      const gain = curve(tables + ToneTable.Ootf, luminance, first, last);
      r = f32x4.mul(r, gain);
      g = f32x4.mul(g, gain);
      b = f32x4.mul(b, gain);
    }
    let red = weigh(tables + ToneTable.Primaries, r, g, b);
    let green = weigh(tables + ToneTable.Primaries + 12, r, g, b);
    let blue = weigh(tables + ToneTable.Primaries + 24, r, g, b);
    if (rollsOff) {
      // One gain for all three keeps the hue.
      const peak = f32x4.pmax(red, f32x4.pmax(green, blue));
      const gain = curve(tables + ToneTable.RollOff, peak, first, last);
      red = f32x4.mul(red, gain);
      green = f32x4.mul(green, gain);
      blue = f32x4.mul(blue, gain);
    }
    const toByte = tables + ToneTable.ToByte;
    storeBytes(out + x, curve(toByte, red, first, last));
    storeBytes(out + stride + x, curve(toByte, green, first, last));
    storeBytes(out + 2 * stride + x, curve(toByte, blue, first, last));
  }
}
