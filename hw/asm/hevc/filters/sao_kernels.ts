/**
 * The two kinds of sample adaptive offset (8.7.3.2). They read a block of the
 * picture, `size` bytes wide in whole vectors, and write it to a buffer.
 */
import { zeros } from "../../simd.ts";
import { ctx } from "../context.ts";
import { bitDepth, maxSample } from "../format.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";

/** Bytes between the rows of a buffer. */
export const BUFFER_STRIDE = 64 * SAMPLE_SIZE;

/** Loaded before a loop, these stay in registers. V8 builds a constant anew at each use. */
// deno-fmt-ignore
const CONSTANTS = memory.data<u16>([0x8080, 0x8000, 0x0202, 0x0100, 0x0504, 0x1f1f, 0x001f]);

/** The top bit of each sample. @register */
let bias: v128 = i32x4(0, 0, 0, 0);
/** @register */
let greatest: v128 = i32x4(0, 0, 0, 0);
/** 2 in each byte. @register */
let twos: v128 = i32x4(0, 0, 0, 0);
/** The offsets by index, each as wide as a sample. @register */
let table: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function prepare(offsets: v128, component: i32): void {
  bias = v128.load16_splat(CONSTANTS, DEEP ? 2 : 0);
  twos = v128.load16_splat(CONSTANTS, 4);
  greatest = i16x8.splat(i16(maxSample(component)));
  table = DEEP ? offsets : i8x16.narrow_i16x8_s(offsets, zeros());
}

/** Adds the offsets whose bytes `indices` name. `biased` has its top bits turned. @inline */
function addOffsets(biased: v128, indices: v128): v128 {
  const offsets = i8x16.swizzle(table, indices);
  if (!DEEP) return v128.xor(i8x16.add_sat_s(biased, offsets), bias);
  return i16x8.min_u(
    v128.xor(i16x8.add_sat_s(biased, offsets), bias),
    greatest,
  );
}

/** Sign(a - b), of biased samples. @inline */
function sign(a: v128, b: v128): v128 {
  if (DEEP) return i16x8.sub(i16x8.gt_s(b, a), i16x8.gt_s(a, b));
  return i8x16.sub(i8x16.gt_s(b, a), i8x16.gt_s(a, b));
}

/** Band offsets, for the four bands from `position` on. */
export function offsetBands(
  buffer: usize,
  source: usize,
  size: usize,
  height: i32,
  offsets: u64,
  position: i32,
  component: i32,
): void {
  prepare(i64x2.replace_lane(zeros(), 0, offsets), component);
  const first = v128.splat<Sample>(<Sample> position);
  const mask = v128.load16_splat(CONSTANTS, DEEP ? 12 : 10);
  const highByte = v128.load16_splat(CONSTANTS, 6);
  const shift = bitDepth(component) - 5, stride = ctx.stride;
  for (; height > 0; height--, buffer += BUFFER_STRIDE, source += stride) {
    for (let x: usize = 0; x < size; x += 16) {
      const samples = v128.load(source + x);
      // The mask also drops what the shift brings in from the next byte.
      const band = v128.and(
        i8x16.sub(i16x8.shr_u(samples, shift), first),
        mask,
      );
      const indices = DEEP ? i16x8.add(i16x8.mul(band, twos), highByte) : band;
      v128.store(buffer + x, addOffsets(v128.xor(samples, bias), indices));
    }
  }
}

/**
 * Edge offsets. A sample is compared with those `reach` bytes after and before it,
 * but the first row with those from `firstBefore` on.
 */
export function offsetEdges(
  buffer: usize,
  source: usize,
  size: usize,
  height: i32,
  offsets: u64,
  reach: usize,
  firstBefore: usize,
  component: i32,
): void {
  // By 2 plus the sum of the signs, which leaves a gap in the middle (8-353).
  const spread = i64x2.splat(offsets & 0xffff_ffff | offsets >> 32 << 48);
  prepare(i64x2.replace_lane(spread, 1, offsets >> 48), component);
  const middle = v128.load16_splat(CONSTANTS, 8);
  const stride = ctx.stride;
  let before = firstBefore;
  do {
    const after = source + reach;
    let x: usize = 0;
    do {
      const samples = v128.xor(v128.load(source + x), bias);
      const signs = v128.add<Sample>(
        sign(samples, v128.xor(v128.load(before + x), bias)),
        sign(samples, v128.xor(v128.load(after + x), bias)),
      );
      const indices = DEEP
        ? i16x8.add(i16x8.mul(signs, twos), middle)
        : i8x16.add(signs, twos);
      v128.store(buffer + x, addOffsets(samples, indices));
      x += 16;
    } while (x < size);
    buffer += BUFFER_STRIDE;
    source += stride;
    before = source - reach;
  } while (--height);
}
