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

Deno.test("A chroma offset below the least QP of 14-bit samples is clipped", async () => {
  const stream = Buffer.from(
    "AAAAAWf0ABUKs5wzM5APCAQmgAAAAAFohU2HESFwAAAAASWIgAAAfvTA0jRHFsF//I0pWgwAIDmnLAAEBcObRQABAINl8UAAQCBDSwAAAAFBmgEA0Ys9lRGyCoAAgO2gFQABEasAAEcMAAR1QABCPegM4AAAAwJ633uvhwAAyEwABAZWkDyDQAAAT8CxwA==",
    "base64",
  );
  assert.equal(
    digestOfFrames(await hashChunks([stream])),
    "f60564a87c7a0470a133cd8872e69d41",
  );
});

Deno.test("The edge of a lossless macroblock is deblocked like any other", async () => {
  const stream = Buffer.from(
    "AAAAAWf0ABWu5T5AAAAAAWjMEACXIAAAAAFFuAGUACOxkKSp82DR7Z+ZT0x22SHSp/iUXURfozxRMQCp4kABxtnRDiw=",
    "base64",
  );
  assert.equal(
    digestOfFrames(await hashChunks([stream])),
    "cd8488fd304043ab061f1e547c073335",
  );
});
