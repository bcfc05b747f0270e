import assert from "node:assert/strict";
import fc from "fast-check";
import { PictureFramer } from "./framer.ts";

function frame(chunks, limit = Infinity) {
  const found = [];
  const framer = new PictureFramer(
    limit,
    (error) => found.push([error.location.byteOffset, error.code]),
  );
  const drain = () => {
    for (let packet; (packet = framer.next());) {
      found.push([packet.byteOffset, [...packet.data]]);
    }
  };
  for (const chunk of chunks) {
    const bytes = Uint8Array.from(chunk);
    framer.push(bytes);
    drain();
    // The caller may use its buffer again.
    bytes.fill(0xee);
  }
  framer.end();
  drain();
  return found;
}

Deno.test("Pictures are cut at each start code, however the bytes come", () => {
  const piece = fc.constantFrom([0], [0, 0], [0, 0, 0x80], [0x83], [0x84], [
    7,
    7,
    7,
  ]);
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 20 }),
      fc.array(fc.nat(6), { maxLength: 30 }),
      fc.constantFrom(1, 3, 6, Infinity),
      (pieces, sizes, limit) => {
        const bytes = pieces.flat(), rest = [...bytes];
        const starts = [...bytes.keys()].filter((i) =>
          i === 0 ||
          bytes[i] === 0 && bytes[i + 1] === 0 && bytes[i + 2] >> 2 === 32
        );
        const expected = starts.map((start, i) => {
          const data = bytes.slice(start, starts[i + 1]);
          return [start, data.length > limit ? "limit" : data];
        });
        assert.deepEqual(
          frame([...sizes.map((size) => rest.splice(0, size)), rest], limit),
          expected,
        );
      },
    ),
    { seed: 263, numRuns: 2000 },
  );
});

Deno.test("The start code of a GOB begins no picture", () => {
  const bytes = [0, 0, 0x80, 1, 0, 0, 0x84, 2];
  assert.equal(frame([bytes]).length, 1);
});
