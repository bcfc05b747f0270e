/**
 * A generated stream as JSON text. It holds the bytes and all expectations, not
 * the seed, so it outlives any change to the generator.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { ModelStream } from "./stream.ts";

const FORMAT = "framepipe-h264-stream";
const VERSION = 1;

export function saveStream({ bytes, frames, slices }: ModelStream): string {
  // Records are mostly zeros.
  return JSON.stringify(
    { format: FORMAT, version: VERSION, bytes, frames, slices },
    (_, value) =>
      value instanceof Uint8Array
        ? { deflated: deflateRawSync(value).toString("base64") }
        : value,
  );
}

/** @throws {TypeError} If the text is not a saved stream of a known version. */
export function loadStream(text: string): ModelStream {
  const saved = JSON.parse(
    text,
    (_, value) =>
      typeof value?.deflated === "string"
        ? new Uint8Array(inflateRawSync(Buffer.from(value.deflated, "base64")))
        : value,
  );
  if (saved?.format !== FORMAT || saved.version !== VERSION) {
    throw new TypeError(
      `Cannot load a stream that is not ${FORMAT} version ${VERSION}: received ${saved?.format} version ${saved?.version}`,
    );
  }
  return { bytes: saved.bytes, frames: saved.frames, slices: saved.slices };
}
