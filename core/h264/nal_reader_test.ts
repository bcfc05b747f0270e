import assert from "node:assert/strict";
import fc from "fast-check";
import { DEFAULT_LIMITS } from "../limits.ts";
import { NalReader } from "../h26x/nal_reader.ts";
import { H264_NALS } from "./nal_syntax.ts";

const SEED = { seed: 264, numRuns: 400 };
// Long enough to be judged as H.264 at once.
const OPENING = [0, 0, 1, 0x67, 1, 2, 3, 4, 5, 6, 7, 8];
const lengths = (lengthSize) => ({ lengthSize, parameterSets: [] });

/** Reads chunks through one buffer, which it spoils whenever it may. */
function read(chunks, configuration?, maxUnitBytes = 1000) {
  const limits = { ...DEFAULT_LIMITS, maxUnitBytes };
  const reader = new NalReader(H264_NALS, limits, configuration);
  const nals = [];
  const drain = () => {
    for (let nal; typeof (nal = reader.next()) === "object";) {
      nals.push([nal.byteOffset, ...nal.data]);
    }
  };
  for (const chunk of chunks) {
    const bytes = Uint8Array.from(chunk);
    reader.push(bytes);
    drain();
    bytes.fill(0xee);
  }
  reader.end();
  drain();
  return nals;
}

function cut(bytes, sizes) {
  let start = 0;
  const chunks = sizes.map((size) => bytes.slice(start, start += size));
  return [...chunks, bytes.slice(start)];
}

/** Annex B by its definition. */
function split(bytes) {
  const text = String.fromCharCode(...bytes);
  const nals = [];
  let offset = 0;
  for (const [i, part] of text.split("\0\0\x01").entries()) {
    const data = [...part].map((char) => char.charCodeAt(0));
    while (data.at(-1) === 0) data.pop();
    if (i > 0 && data.length > 0) nals.push([offset, ...data]);
    offset += part.length + 3;
  }
  return nals;
}

const sizes = fc.array(fc.nat(7), { maxLength: 60, size: "max" });

Deno.test("Annex B splits by its definition, wherever the chunks end", () => {
  const piece = fc.constantFrom([0], [1], [0, 0, 1], [0, 0, 3], [0x65], [9, 9]);
  const pieces = fc.array(piece, { maxLength: 50, size: "max" });
  fc.assert(
    fc.property(fc.boolean(), pieces, sizes, (junk, pieces, sizes) => {
      const bytes = [junk ? [7, 0, 1, 7] : [], OPENING, ...pieces].flat();
      assert.deepEqual(read(cut(bytes, sizes)), split(bytes));
    }),
    SEED,
  );
});

Deno.test("length-prefixed units come back, wherever the chunks end", () => {
  const units = fc.array(fc.array(fc.nat(63)));
  fc.assert(
    fc.property(fc.constantFrom(1, 2, 4), units, sizes, (size, rest, sizes) => {
      const bytes = [];
      const expected = [];
      for (const unit of [[0x67], ...rest]) {
        bytes.push(...Array(size - 1).fill(0), unit.length);
        if (unit.length > 0) expected.push([bytes.length, ...unit]);
        bytes.push(...unit);
      }
      assert.deepEqual(read(cut(bytes, sizes), lengths(size)), expected);
    }),
    SEED,
  );
});

Deno.test("a length-prefixed unit that is cut short is passed on", () => {
  assert.deepEqual(read([[0, 9, 0x65, 1]], lengths(2)), [[2, 0x65, 1]]);
});

Deno.test("a unit past the limit is refused before its end", () => {
  const limit = { code: "limit", message: /maxUnitBytes of 20/ };
  const reader = new NalReader(H264_NALS, {
    ...DEFAULT_LIMITS,
    maxUnitBytes: 20,
  });
  reader.push(Uint8Array.of(...OPENING, ...Array(11).fill(5)));
  assert.equal(reader.next(), "needs-input");
  reader.push(Uint8Array.of(5));
  assert.throws(() => reader.next(), limit);
  assert.throws(() => read([[255, 255, 255, 255]], lengths(4), 20), limit);
});

Deno.test("zero padding does not count towards the limit", () => {
  const nals = read([OPENING, Array(99).fill(0), [1, 0x68]], undefined, 20);
  assert.deepEqual(nals.map((nal) => nal.length - 1), [9, 1]);
});

Deno.test("a timestamp goes to the first unit that starts in its chunk", () => {
  const reader = new NalReader(H264_NALS, DEFAULT_LIMITS);
  reader.push(Uint8Array.of(...OPENING, 0, 0, 1, 0x68, 0, 0, 1), 10);
  reader.push(Uint8Array.of(0x65, 1), 20);
  reader.push(Uint8Array.of(2, 0, 0, 1, 0x41), 30);
  reader.end();
  const times = [0, 1, 2, 3].map(() => reader.next().timestamp);
  assert.deepEqual(times, [10, undefined, 20, 30]);
});

Deno.test("foreign input is refused without waiting for its end", () => {
  const refusal = (bytes) => () => {
    const reader = new NalReader(H264_NALS, DEFAULT_LIMITS);
    reader.push(Uint8Array.from(bytes));
    while (reader.next() !== "needs-input");
  };
  const vps = [0, 0, 0, 1, 0x40, 1, 0x0c, 1, 0xff, 0xff, 1, 0, 0, 1];
  assert.throws(refusal(vps), { code: "unsupported", message: /HEVC/ });
  const noise = Array(12).fill([0, 0, 1, 0xc7, 5]).flat();
  assert.throws(refusal(noise), { code: "unrecognized" });
  assert.throws(refusal(new Uint8Array(9 << 20)), /no start code/);
});

Deno.test("an avcC record gives its length size and parameter sets", () => {
  const record = Uint8Array.of(
    1,
    77,
    0,
    30,
    0xfd,
    0xe1,
    0,
    1,
    0x67,
    1,
    0,
    1,
    0x68,
  );
  const { lengthSize, parameterSets } = H264_NALS.parseRecord(record);
  assert.equal(lengthSize, 2);
  assert.deepEqual(parameterSets.map((nal) => nal.type), [7, 8]);
  for (let end = 0; end < record.length; end++) {
    assert.throws(() => H264_NALS.parseRecord(record.slice(0, end)), {
      code: "truncated",
    });
  }
  assert.throws(
    () => H264_NALS.parseRecord(Uint8Array.from(OPENING)),
    /not an avcC/,
  );
});
