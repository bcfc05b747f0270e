import assert from "node:assert/strict";
import { DecodeError } from "../../../../core/errors.ts";
import { BufferFullError, CabacDecoder, CabacEncoder } from "../../../cabac.ts";

const options = { sliceQp: 26 };
const create = (size = 64) => new CabacEncoder(new Uint8Array(size), options);

Deno.test("An empty slice is the flush of 9.3.4.5, behind the header and its alignment", () => {
  const buffer = Uint8Array.of(0b10100000, 0x55, 0x55, 0x55);
  const encoder = new CabacEncoder(buffer, { sliceQp: 0, headerBits: 3 });
  assert.equal(encoder.sizeInBits, 8);
  // codILow is 508, and its lowest bit becomes the stop bit.
  assert.deepEqual([...encoder.terminateSlice()], [0b10111111, 0xfe, 0x80]);
  assert.equal(encoder.sizeInBits, 17);
  assert.equal(buffer[3], 0x55);
  assert.throws(() => encoder.encodeBypass(0), /terminated/);
});

Deno.test("Contexts start as 9.3.1.1 says, and are handed out as copies", () => {
  // m = 20, n = -15 gives preCtxState 17; m = 3, n = 74 gives 78.
  const encoder = create();
  assert.deepEqual([...encoder.getContexts(3, 6)], [46 * 2, 6 * 2, 14 * 2 + 1]);
  encoder.getContexts().fill(0);
  encoder.encodeBin(3, 0);
  assert.deepEqual([...encoder.getContexts(3, 4)], [47 * 2]);
  assert.equal(encoder.getContexts().length, 1024);
});

Deno.test("The size counts bits that still wait for a carry", () => {
  const encoder = create();
  encoder.encodeBypass(1);
  for (let bits = 1; bits <= 100; bits++) {
    encoder.encodeBypass(0);
    assert.equal(encoder.sizeInBits, bits);
  }
});

Deno.test("A buffer that cannot hold what was written is refused", () => {
  const encoder = create();
  encoder.encodePcm(new Uint8Array(10));
  assert.throws(() => encoder.setBuffer(new Uint8Array(11)), BufferFullError);
  assert.equal(encoder.terminateSlice().length, 14);
});

Deno.test("Arguments out of range are refused by name", () => {
  const block = (levels, ctxBlockCat, codedBlockFlagInc) => () =>
    create().encodeResidualBlock(levels, { ctxBlockCat, codedBlockFlagInc });
  const start = (more) => () =>
    new CabacEncoder(new Uint8Array(1), { ...options, ...more });
  for (
    const [call, message] of [
      [start({ sliceQp: 52 }), /sliceQp/],
      [start({ cabacInitIdc: 3 }), /cabacInitIdc/],
      [start({ headerBits: 9 }), /headerBits/],
      [() => create().encodeBin(1024, 0), /ctxIdx/],
      [() => create().encodeBin(276, 1), /bin/],
      [() => create().encodeBypass(2), /bin/],
      [() => create().getContexts(5, 4), /end/],
      [block([1, 0, 0], 3), /levels.length/],
      [block([2 ** 21, 0, 0, 0], 3), /level/],
      [block([1, 0, 0, 0], 6), /ctxBlockCat/],
      [
        () =>
          create().encodeResidualBlock([1], {
            ctxBlockCat: 0,
            chromaArrayType: 4,
          }),
        /chromaArrayType/,
      ],
      [block([1, 0, 0, 0], 3, 4), /codedBlockFlagInc/],
      [block(new Int16Array(64), 5), /8x8/],
    ]
  ) assert.throws(call, { name: "RangeError", message });
});

Deno.test("The decoder refuses to read past the end", () => {
  const truncated = (error) =>
    error instanceof DecodeError && error.code === "truncated";
  assert.throws(() => new CabacDecoder(new Uint8Array(1), options), truncated);
  const decoder = new CabacDecoder(new Uint8Array(2), options);
  for (let i = 0; i < 7; i++) assert.equal(decoder.decodeBypass(), 0);
  assert.throws(() => decoder.decodeBypass(), truncated);
});
