/** The inverse transform, exactly (6.2.4) and in the decoder's fixed point. @module */
import { clamp, times } from "../../../harness/dice.ts";

/** At `8 * x + u`: C(u) cos(π (2x + 1) u / 16) / 2. */
const BASIS = times(64, (i) => {
  const x = i >> 3, u = i & 7;
  return (u === 0 ? Math.SQRT1_2 : 1) *
    Math.cos(Math.PI * (2 * x + 1) * u / 16) / 2;
});

/** Multiplies each row by the basis, or by its transpose, and transposes the block. */
function pass(block: Float64Array, inverse: boolean): Float64Array {
  const result = new Float64Array(64);
  for (let row = 0; row < 8; row++) {
    for (let to = 0; to < 8; to++) {
      let sum = 0;
      for (let from = 0; from < 8; from++) {
        sum += block[8 * row + from] *
          BASIS[inverse ? 8 * to + from : 8 * from + to];
      }
      result[8 * to + row] = sum;
    }
  }
  return result;
}

export function exactTransform(
  block: Float64Array,
  inverse: boolean,
): Float64Array {
  return pass(pass(block, inverse), inverse);
}

/** The basis times √8, in 14 bits. Those of ±1 are one short. */
const FACTORS = BASIS.map((value) => Math.round(value * Math.sqrt(8) * 2 ** 14))
  .map((factor) =>
    Math.abs(factor) === 16384 ? 16383 * Math.sign(factor) : factor
  );

/** The samples, row by row, of coefficients at `8 * v + u`. */
export function fixedTransform(coefficients: readonly number[]): number[] {
  const rows = times(64, (i) => {
    const start = i & ~7, x = i & 7;
    let sum = 1 << 10, flat = true;
    for (let u = 0; u < 8; u++) {
      sum += coefficients[start + u] * FACTORS[8 * x + u];
      flat &&= u === 0 || coefficients[start + u] === 0;
    }
    return flat ? 8 * coefficients[start] : clamp(sum >> 11, -32768, 32767);
  });
  return times(64, (i) => {
    let sum = 32 * 16383;
    for (let v = 0; v < 8; v++) {
      sum += rows[8 * v + (i & 7)] * FACTORS[(i & ~7) + v];
    }
    return sum >> 20;
  });
}
