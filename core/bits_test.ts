import assert from "node:assert/strict";
import fc from "fast-check";
import { Bits } from "./bits.ts";

Deno.test("A start code is found at any bit, and never before the reader", () => {
  const byte = fc.constantFrom(0, 0, 0, 1, 2, 0x10, 0x40, 0x80, 0xff);
  fc.assert(
    fc.property(
      fc.array(byte, { maxLength: 12 }),
      fc.nat(40),
      (bytes, from) => {
        const text = bytes.map((byte) => byte.toString(2).padStart(8, "0"))
          .join("");
        const at = text.indexOf("0".repeat(16) + "1", from);
        const bits = new Bits(Uint8Array.from(bytes), from);
        assert.deepEqual(
          [bits.seekStartCode(), bits.position],
          at < 0 ? [false, from] : [true, at + 17],
        );
      },
    ),
    { seed: 263, numRuns: 3000 },
  );
});
