import assert from "node:assert/strict";
import fc from "fast-check";
import { formatMessage, WireError, WireReader } from "./wire.ts";

function read(text, size) {
  const bytes = Uint8Array.from(text, (c) => c.charCodeAt(0));
  const items = [];
  const reader = new WireReader({
    message: ({ status, headers, body }) =>
      items.push([status, Object.fromEntries(headers), [...body]]),
    packet: (channel, packet) => items.push([channel, [...packet]]),
  });
  try {
    for (let at = 0; at < bytes.length; at += size) {
      reader.push(bytes.subarray(at, at + size));
    }
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
    items.push(error.message);
  }
  return items;
}

const PIECES = [
  "\r\n",
  "$\x01\0\x02$\n",
  "RTSP/1.0 200\n",
  "A : b \r\n\tc\r\na:d\n",
  "content-LENGTH: 1\r\n",
  "\r\n",
  "$",
  "$\x02\0\0",
];

Deno.test("replies and packets are read at every chunk size", () => {
  for (let size = 1; size < 80; size++) {
    assert.deepEqual(read(PIECES.join(""), size), [
      [1, [36, 10]],
      [200, { "a": ["b c", "d"], "content-length": ["1"] }, [36]],
      [2, []],
    ]);
  }
});

Deno.test("any bytes give the same result, however they are cut", () => {
  const piece = fc.oneof(fc.constantFrom(...PIECES), fc.string());
  fc.assert(
    fc.property(
      fc.array(piece),
      fc.integer({ min: 1, max: 9 }),
      (all, size) => {
        assert.deepEqual(read(all.join(""), size), read(all.join(""), 1e6));
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("a line end cannot be written into a message", () => {
  assert.throws(() => formatMessage("PLAY", { A: "b\nC: d" }), TypeError);
  assert.throws(() => formatMessage("PLAY \r", {}), TypeError);
});
