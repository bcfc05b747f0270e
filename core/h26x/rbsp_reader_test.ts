import assert from "node:assert/strict";
import { extractRbsp } from "./rbsp_reader.ts";
import { readerOf, se, ue } from "../h264/software/test_bits.ts";

Deno.test("extractRbsp drops emulation prevention, then trailing zeros", () => {
  const rbsp = (...bytes) => [...extractRbsp(Uint8Array.from(bytes))];
  assert.deepEqual(rbsp(0, 0, 3, 1), [0, 0, 1]);
  assert.deepEqual(rbsp(0, 0, 3, 3, 0, 3), [0, 0, 3, 0, 3]);
  assert.deepEqual(rbsp(0, 0, 3, 0, 0, 3, 2), [0, 0, 0, 0, 2]);
  assert.deepEqual(rbsp(0x80, 0, 0, 3, 0, 0, 3), [0x80]);
  assert.deepEqual(rbsp(0, 0), []);
});

Deno.test("RbspReader reads Exp-Golomb codes up to 32 bits", () => {
  for (const value of [0, 1, 2, 7, 2 ** 31 - 1, 2 ** 32 - 2]) {
    assert.equal(readerOf(ue(value)).ue("x"), value);
  }
  for (const value of [0, 1, -1, 2 ** 31 - 1, 1 - 2 ** 31]) {
    assert.equal(readerOf(se(value)).se("x"), value);
  }
  assert.throws(() => readerOf(ue(2 ** 32 - 1)).ue("x"), { code: "invalid" });
});

Deno.test("RbspReader reads te(v) as one inverted bit if it is 0 or 1", () => {
  assert.equal(readerOf("0").te("x", 1), 1);
  assert.equal(readerOf("1").te("x", 1), 0);
  assert.equal(readerOf("011").te("x", 2), 2);
});

Deno.test("RbspReader has more data up to the stop bit, then zeros", () => {
  const bits = readerOf("10 1 00000");
  bits.bit();
  assert.equal(bits.moreRbspData(), true);
  bits.bit();
  assert.equal(bits.moreRbspData(), false);
  assert.equal(bits.u(20), 1 << 19);
  assert.equal(bits.position, 22);
});
