import assert from "node:assert/strict";
import { residualBlockCavlc } from "./cavlc_residual.ts";
import { readerOf } from "./test_bits.ts";

function parse(text, maxNumCoeff = 16, nC = 0) {
  const bits = readerOf(text);
  const levels = new Int16Array(maxNumCoeff).fill(99);
  const count = residualBlockCavlc(bits, levels, nC);
  assert.equal(bits.position, text.replaceAll(" ", "").length);
  assert.equal(count, levels.filter((level) => level !== 0).length);
  return [...levels];
}

Deno.test("residualBlockCavlc places levels by their runs", () => {
  // coeff_token, three signs, two levels, total_zeros, four runs.
  const levels = parse("0000100 011 1 0010 111 10 1 1 01");
  assert.deepEqual(levels, [0, 3, 0, 1, -1, -1, 0, 1, ...Array(8).fill(0)]);
});

Deno.test("residualBlockCavlc reads chroma DC with its own codes", () => {
  assert.deepEqual(parse("1 1 000", 4, -1), [0, 0, 0, -1]);
  assert.deepEqual(parse("01", 4, -1), [0, 0, 0, 0]);
});

Deno.test("residualBlockCavlc takes levels of 16 bits, and no more", () => {
  // A lone level with level_prefix 19 has levelCode 61472 + level_suffix.
  const block = (levelCode) =>
    `000101 ${"0".repeat(19)}1 ` +
    `${(levelCode - 61472).toString(2).padStart(16, "0")} 1`;
  assert.equal(parse(block(65532))[0], 32767);
  assert.equal(parse(block(65535))[0], -32768);
  assert.throws(() => parse(block(65534)), /received 32768/);
  assert.throws(() => parse(block(65537)), /received -32769/);
});

Deno.test("residualBlockCavlc refuses what does not fit the block", () => {
  const refuses = (message, ...args) =>
    assert.throws(() => parse(...args), { code: "invalid", message });
  refuses(/coeff_token/, "0".repeat(16));
  refuses(/coeff_token/, "000010", 16, 8);
  refuses(/TotalCoeff/, "111100", 15, 8);
  refuses(/level_prefix/, "000101");
  refuses(/total_zeros .* received 15/, "01 0 000000001", 15);
  refuses(/run_before .* received 8/, "001 00 0011 00001");
});
