// The accuracy test of IEEE 1180, which is also Annex A, on the SIMD kernel.
import assert from "node:assert/strict";
import { clamp } from "../../harness/dice.ts";
import { exactTransform } from "./oracles/transform.ts";
import { Rig } from "./rig.ts";

const BLOCKS = 10_000;
const rig = await Rig.create();

/** The standard's generator of integers in -low..high. */
function generator(low, high) {
  let state = 1;
  return () => {
    state = Math.imul(state, 1103515245) + 12345 | 0;
    return Math.floor((state & 0x7ffffffe) / 0x7fffffff * (low + high + 1)) -
      low;
  };
}

/** The names of the limits that `transform` is past. */
function failures(transform, low, high, sign) {
  const random = generator(low, high);
  const sums = new Float64Array(64), squares = new Float64Array(64);
  let peak = 0;
  for (let n = 0; n < BLOCKS; n++) {
    const block = new Float64Array(64);
    for (let i = 0; i < 64; i++) block[i] = sign * random();
    const coefficients = exactTransform(block, false);
    for (let i = 0; i < 64; i++) {
      coefficients[i] = clamp(Math.round(coefficients[i]), -2048, 2047);
    }
    const expected = exactTransform(coefficients, true),
      actual = transform(coefficients);
    for (let i = 0; i < 64; i++) {
      const error = clamp(actual[i], -256, 255) -
        clamp(Math.round(expected[i]), -256, 255);
      peak = Math.max(peak, Math.abs(error));
      sums[i] += error;
      squares[i] += error ** 2;
    }
  }
  const worst = (values) => Math.max(...values.map(Math.abs)) / BLOCKS;
  const overall = (values) =>
    Math.abs(values.reduce((a, b) => a + b)) / 64 / BLOCKS;
  return [
    ["peak error", peak, 1],
    ["mean square error of a pixel", worst(squares), 0.06],
    ["overall mean square error", overall(squares), 0.02],
    ["mean error of a pixel", worst(sums), 0.015],
    ["overall mean error", overall(sums), 0.0015],
  ].filter(([, value, limit]) => !(value <= limit)).map(([name]) => name);
}

for (const [low, high] of [[256, 255], [5, 5], [300, 300]]) {
  Deno.test(`The transform meets IEEE 1180 on -${low}..${high}, with either sign`, () => {
    for (const sign of [1, -1]) {
      assert.deepEqual(
        failures((block) => rig.transform(block), low, high, sign),
        [],
      );
    }
  });
}

Deno.test("The transform of zeros is zeros", () => {
  assert.ok(!rig.transform(new Int16Array(64)).some(Boolean));
});

Deno.test("A transform that truncates fails IEEE 1180", () => {
  const truncating = (block) => exactTransform(block, true).map(Math.floor);
  assert.equal(failures(truncating, 256, 255, 1).length, 4);
});
