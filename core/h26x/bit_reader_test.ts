import assert from "node:assert/strict";
import fc from "fast-check";
import { BitReader } from "./bit_reader.ts";
import { nalOf, se, u, ue } from "../h264/test_streams.ts";

const readerOf = (bits) => new BitReader(nalOf(0x67, bits).data);

Deno.test("values come back through emulation prevention", () => {
  const value = fc.oneof(fc.nat(3), fc.nat(), fc.constant(2 ** 31 - 1));
  fc.assert(
    fc.property(fc.array(value), (values) => {
      const text = values.map((v) => u(v, 32) + ue(2 * v) + se(-v)).join("");
      const bits = readerOf(text);
      for (const v of values) {
        assert(bits.moreData());
        const read = [bits.u("a", 32), bits.ue("b"), bits.se("c")];
        assert.deepEqual(read, [v, 2 * v, 0 - v]);
      }
      assert.equal(bits.position, text.length);
      assert(!bits.moreData());
    }),
    { seed: 264 },
  );
});

Deno.test("errors name the field", () => {
  assert.throws(() => readerOf(se(9)).se("beta", -6, 6), {
    code: "invalid",
    message: "Cannot parse beta as it must be in -6..6: received 9",
  });
  assert.throws(() => readerOf("").u("id", 9), {
    code: "truncated",
    message: /id/,
  });
  assert.throws(() => readerOf(u(0, 70)).ue("id"), /id .* longer than 32/);
});

Deno.test("skip ends where reading would, across emulation prevention", () => {
  const data = Uint8Array.of(0x68, 0xa5, 0, 0, 3, 1, 0x5b, 0xc9);
  for (let count = 0; count <= 37; count++) {
    const [skipped, read] = [new BitReader(data), new BitReader(data)];
    skipped.u("lead", 3);
    skipped.skip("map", count);
    read.u("lead and map", 3 + count);
    assert.equal(skipped.position, read.position);
    assert.equal(skipped.u("next", 8), read.u("next", 8));
  }
  assert.throws(() => new BitReader(data).skip("map", 49), /map/);
});
