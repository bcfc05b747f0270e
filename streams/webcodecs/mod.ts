/**
 * The decoding half of W3C WebCodecs for video, for runtimes that lack it.
 *
 * @example Decode a key frame to RGBA
 * ```ts
 * import assert from "node:assert/strict";
 * import {
 *   EncodedVideoChunk,
 *   VideoDecoder,
 *   type VideoFrame,
 * } from "@framepipe/decoder/webcodecs";
 *
 * const frames: VideoFrame[] = [];
 * const decoder = new VideoDecoder({
 *   output: (frame) => frames.push(frame),
 *   error: console.error,
 * });
 * decoder.configure({ codec: "avc1.64001f" });
 * const data = await Deno.readFile("fixtures/metadata.264");
 * decoder.decode(new EncodedVideoChunk({ type: "key", timestamp: 0, data }));
 * await decoder.flush();
 * decoder.close();
 *
 * const rgba = new Uint8Array(frames[0].allocationSize({ format: "RGBA" }));
 * await frames[0].copyTo(rgba, { format: "RGBA" });
 * assert.equal(rgba[3], 255);
 * ```
 *
 * @module
 */
import { checkOptions } from "../decode/option_rules.ts";
import { DECODER_RULES } from "../decode/options.ts";
import type { AdapterOptions } from "./chunk_decoder.ts";
import { VideoColorSpace } from "./color_space.ts";
import { EncodedVideoChunk } from "./encoded_video_chunk.ts";
import { VideoDecoder } from "./video_decoder.ts";
import { VideoFrame } from "./video_frame.ts";

export { EncodedVideoChunk, VideoColorSpace, VideoDecoder, VideoFrame };

export type { AdapterOptions } from "./chunk_decoder.ts";
export type { VideoDecoderConfig } from "./config.ts";
export type { EncodedVideoChunkInit } from "./encoded_video_chunk.ts";
export type { VideoFrameCopyToOptions } from "./copy.ts";
export type { VideoPixelFormat } from "./raster.ts";
export type { VideoDecoderInit } from "./video_decoder.ts";
export type {
  VideoFrameBufferInit,
  VideoFrameInit,
  VideoRect,
} from "./video_frame.ts";

/**
 * Makes this module's four classes global, so that code for a browser runs
 * unchanged. A runtime that has a `VideoDecoder` is left as it is.
 *
 * `options` are the defaults of each decoder that the global class makes. With
 * `strict: false`, a lost or damaged chunk is concealed.
 */
export function installWebCodecs(options?: AdapterOptions): void {
  checkOptions(options ?? {}, DECODER_RULES);
  if ("VideoDecoder" in globalThis) return;
  // All or none: they do not work with a runtime's own.
  const all = {
    EncodedVideoChunk,
    VideoColorSpace,
    VideoDecoder: options ? decoderWith({ ...options }) : VideoDecoder,
    VideoFrame,
  };
  for (const [name, value] of Object.entries(all)) {
    const property = { value, writable: true, configurable: true };
    Object.defineProperty(globalThis, name, property);
  }
}

/** It shares the prototype, so that `instanceof` holds for both classes. */
function decoderWith(defaults: AdapterOptions): typeof VideoDecoder {
  return new Proxy(VideoDecoder, {
    construct: (target, [init, options], newTarget) =>
      Reflect.construct(target, [init, { ...defaults, ...options }], newTarget),
  });
}
