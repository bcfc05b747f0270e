/** What the deblocking filters share. They hold samples in 16-bit lanes. */
import { zeros } from "../../simd.ts";
import { maxSample } from "../format.ts";
import { DEEP } from "../variant.ts";

/** Clip3(-limit, limit, value). @inline */
export function clampTo(limit: v128, value: v128): v128 {
  return i16x8.max_s(i16x8.min_s(value, limit), i16x8.neg(limit));
}

/** Clip1. Unless `DEEP`, narrowing the lanes does it later. @inline */
export function clipDeep(samples: v128, component: i32): v128 {
  if (!DEEP) return samples;
  const greatest = i16x8.splat(i16(maxSample(component)));
  return i16x8.min_s(i16x8.max_s(samples, zeros()), greatest);
}
