/** Shrunk streams that once failed, with pixels that FFmpeg and JM 19.0 agree on. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { digestOfFrames } from "./confirmed.ts";
import { hashChunks } from "./decode.ts";

Deno.test("Temporal direct mode does not take a frame of a gap for the one that it copies", async () => {
  // List 0 is 3, 2, gap, gap, 1, 0, and the co-located block refers to frame 1.
  const stream = Buffer.from(
    "AAAAAWdkABUYss/kA8IBCeAAAAABaIxggBAAUcgAAAABJbhASongAAAAASHjgJUoAAAAAUGakgGVuIPAY8EwyKqkz2uefeF6GLjYWySsAAAAASHrKAlSgAAAAAFBnsmMAylA",
    "base64",
  );
  assert.equal(
    digestOfFrames(await hashChunks([stream])),
    "adae0211b29091b4807c89f1170b8fdd",
  );
});
