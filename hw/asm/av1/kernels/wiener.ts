/** The Wiener filter (7.17.4) of a chunk, down strips of 8 columns. Both filters are symmetric. */
import { signedByteAt } from "../../scalars.ts";
import {
  slide,
  splatWord,
  zeros,
  zip16High,
  zip16Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { longPower, narrowed, pairs, storeWords, words } from "../lanes.ts";
import { CHUNK_STRIDE, CHUNKS } from "../scratch.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { firstShift } from "./prediction.ts";

/** The first three taps. If `DEEP`: the two pairs of taps, and the rounding. @register */
let c0: v128 = i32x4(0, 0, 0, 0);
/** @register */
let c1: v128 = i32x4(0, 0, 0, 0);
/** @register */
let c2: v128 = i32x4(0, 0, 0, 0);
/** The range of the first pass. @register */
let highest: v128 = i32x4(0, 0, 0, 0);
/** @register */
let lowest: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function outerTaps(taps: usize): v128 {
  return pairs(signedByteAt(taps), signedByteAt(taps + 1));
}

/** @inline */
function innerTaps(taps: usize): v128 {
  const sum = signedByteAt(taps) + signedByteAt(taps + 1) +
    signedByteAt(taps + 2);
  return pairs(signedByteAt(taps + 2), 128 - 2 * sum);
}

// deno-fmt-ignore
/** Filters the sums of three pairs of words and a centre. @inline */
function weigh(
  a: v128, b: v128, c: v128, centre: v128, outer: v128, inner: v128, round: v128, shift: i32,
): v128 {
  const low = i32x4.add(
    i32x4.dot_i16x8_s(zip16Low(a, b), outer),
    i32x4.dot_i16x8_s(zip16Low(c, centre), inner),
  );
  const high = i32x4.add(
    i32x4.dot_i16x8_s(zip16High(a, b), outer),
    i32x4.dot_i16x8_s(zip16High(c, centre), inner),
  );
  return narrowed(low, high, round, shift);
}

/** A row after the first pass. A deep one is centred on 0, so that two add up within a word. @inline */
function across(src: usize): v128 {
  const samples = v128.load(src);
  const a = DEEP ? samples : zip8Low(samples, zeros());
  const b = DEEP ? v128.load(src, 16) : zip8High(samples, zeros());
  const centre = slide(a, b, 3), s0 = i16x8.add(a, slide(a, b, 6));
  const s1 = i16x8.add(slide(a, b, 1), slide(a, b, 5));
  const s2 = i16x8.add(slide(a, b, 2), slide(a, b, 4));
  let value = centre;
  if (DEEP) value = weigh(s0, s1, s2, centre, c0, c1, c2, firstShift());
  else {
    // The ranges of the taps keep the sum of the differences from the centre within a word.
    const twice = i16x8.add(centre, centre);
    const sum = i16x8.add(
      i16x8.add(i16x8.mul(i16x8.sub(s0, twice), c0), words(4)),
      i16x8.add(
        i16x8.mul(i16x8.sub(s1, twice), c1),
        i16x8.mul(i16x8.sub(s2, twice), c2),
      ),
    );
    value = i16x8.add(i16x8.shr_s(sum, 3), i16x8.shl(centre, 4));
  }
  return i16x8.min_s(i16x8.max_s(value, lowest), highest);
}

/** `taps` has three for the vertical filter, and then three for the horizontal one. */
export function filterWiener(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  taps: usize,
): void {
  const offset = 1 << bitDepth() + 6 - firstShift(), bias = DEEP ? offset : 0;
  lowest = splatWord(-offset - bias);
  highest = splatWord(3 * offset - 1 - bias);
  if (DEEP) {
    c0 = outerTaps(taps + 3);
    c1 = innerTaps(taps + 3);
    c2 = i32x4.splat((1 << firstShift() - 1) - (bias << firstShift()));
  } else {
    c0 = splatWord(signedByteAt(taps + 3));
    c1 = splatWord(signedByteAt(taps + 4));
    c2 = splatWord(signedByteAt(taps + 5));
  }
  const outer = outerTaps(taps), inner = innerTaps(taps);
  const shift = 14 - firstShift();
  const round = DEEP
    ? i32x4.splat((1 << shift - 1) + 128 * bias)
    : longPower(10);
  for (let x = 0; x < w; x += 8) {
    let src = CHUNKS + (x - 3) * SAMPLE_SIZE - 3 * CHUNK_STRIDE;
    let to = dst + x * SAMPLE_SIZE;
    let r0 = zeros(), r1 = r0, r2 = r0, r3 = r0, r4 = r0, r5 = r0;
    for (let y = -6; y < h; y++, src += CHUNK_STRIDE) {
      const r6 = across(src);
      if (y >= 0) {
        const a = i16x8.add(r0, r6),
          b = i16x8.add(r1, r5),
          c = i16x8.add(r2, r4);
        storeWords(to, weigh(a, b, c, r3, outer, inner, round, shift));
        to += stride;
      }
      r0 = r1, r1 = r2, r2 = r3, r3 = r4, r4 = r5, r5 = r6;
    }
  }
}
