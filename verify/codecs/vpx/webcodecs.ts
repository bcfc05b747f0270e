/** The check of the WebCodecs adapter that VP8, VP9 and AV1 share. @module */
import assert from "node:assert/strict";
import {
  EncodedVideoChunk,
  VideoDecoder,
  type VideoFrame,
} from "../../../streams/webcodecs/mod.ts";

/** Gives the frame of the second packet, once that has been refused as a key chunk. */
export async function decodeKeyAndDelta(
  codec: string,
  packets: readonly Uint8Array[],
): Promise<{ frame: VideoFrame; samples: Uint8Array }> {
  const frames: VideoFrame[] = [];
  const decoder = new VideoDecoder({
    output: (frame) => frames.push(frame),
    error: assert.fail,
  });
  decoder.configure({ codec });
  const chunk = (i: number, type: "key" | "delta"): EncodedVideoChunk =>
    new EncodedVideoChunk({ type, timestamp: i, data: packets[i] });
  assert.throws(() => decoder.decode(chunk(1, "key")), { name: "DataError" });
  decoder.decode(chunk(0, "key"));
  decoder.decode(chunk(1, "delta"));
  await decoder.flush();
  decoder.close();
  const samples = new Uint8Array(frames[1].allocationSize());
  await frames[1].copyTo(samples);
  return { frame: frames[1], samples };
}
