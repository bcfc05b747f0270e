/**
 * What the tests of the streams share.
 *
 * @module
 */
import type { DecodeError } from "../core/errors.ts";
import { H264_NALS } from "../core/h264/nal_syntax.ts";
import { samplesOf } from "../verify/harness/bytes.ts";
import type { Frame } from "./frame/frame.ts";
import { H264Decoder } from "./decode/decoders.ts";
import { NalReader } from "../core/h26x/nal_reader.ts";
import type { DecoderOptions } from "./decode/options.ts";

/** The bytes of a file in `fixtures/`. */
export function fixture(name: string): Uint8Array {
  return Deno.readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
}

/** A stream of `bytes` in chunks of `size`. */
export function chunked(
  bytes: Uint8Array,
  size: number = bytes.length,
): ReadableStream<Uint8Array> {
  let start = 0;
  return new ReadableStream({
    pull(controller): void {
      if (start >= bytes.length) controller.close();
      else controller.enqueue(bytes.subarray(start, start += size));
    },
  });
}

/** A frame's time, size and a checksum of its pixels. */
export function summary(frame: Frame): string {
  const pixels = samplesOf(frame);
  let sum = 0;
  for (const sample of pixels) sum = Math.imul(sum, 31) + sample | 0;
  return `${frame.timestamp} ${frame.width}x${frame.height} ${sum}`;
}

/** Reads frames to the end or to an error, and closes them. */
export async function collect(
  stream: ReadableStream<Frame>,
): Promise<{ frames: string[]; error?: unknown }> {
  const frames: string[] = [];
  try {
    for await (const frame of stream) {
      frames.push(summary(frame));
      frame.close();
    }
    return { frames };
  } catch (error) {
    return { frames, error };
  }
}

/** The checksum of a frame's pixels, with its size. */
export function pixelsOf(frame: Frame): string {
  return summary(frame).replace(/^\S+ /, "");
}

/** The NAL units of an Annex B stream. */
export function unitsOf(bytes: Uint8Array): Uint8Array[] {
  const reader = new NalReader(H264_NALS);
  reader.push(bytes, undefined, "end");
  const units: Uint8Array[] = [];
  for (let nal; typeof (nal = reader.next()) === "object";) {
    units.push(nal.data.slice());
  }
  return units;
}

/** The units of each picture, of a stream whose slices are in order. */
export function picturesOf(bytes: Uint8Array): Uint8Array[][] {
  const pictures: Uint8Array[][] = [[]];
  for (const unit of unitsOf(bytes)) {
    const opens = !isSlice(unit) || unit[1] >= 0x80;
    if (opens && pictures.at(-1)!.some(isSlice)) pictures.push([]);
    pictures.at(-1)!.push(unit);
  }
  return pictures;
}

/** Whether a NAL unit is a slice. */
export function isSlice(unit: Uint8Array): boolean {
  return (unit[0] & 31) <= 5;
}

/** An Annex B stream of `units`. */
export function annexB(
  units: readonly (Uint8Array | { data: Uint8Array })[],
): Uint8Array {
  const parts = units.map((unit) => "data" in unit ? unit.data : unit);
  const bytes = new Uint8Array(parts.reduce((sum, p) => sum + 4 + p.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes[offset + 3] = 1;
    bytes.set(part, offset + 4);
    offset += 4 + part.length;
  }
  return bytes;
}

/** All the frames that a decoder can give now. */
export function drain(decoder: H264Decoder): Frame[] {
  const frames: Frame[] = [];
  for (let result; (result = decoder.next()) !== "needs-input";) {
    if (result !== "pending") frames.push(result);
  }
  return frames;
}

/** All that came of decoding a stream. */
export interface Outcome {
  readonly frames: Frame[];
  readonly pixels: string[];
  /** The code of each damage event, and the type of each other. */
  readonly events: string[];
  readonly error?: DecodeError;
}

/** Decodes a whole stream. An error is returned, not thrown. */
export async function play(
  bytes: Uint8Array,
  options: DecoderOptions = {},
): Promise<Outcome> {
  const frames: Frame[] = [];
  const events: string[] = [];
  const decoder = await H264Decoder.create({
    onEvent: (e) => events.push(e.type === "damage" ? e.error.code : e.type),
    ...options,
  });
  let error: DecodeError | undefined;
  try {
    decoder.push(bytes);
    decoder.flush();
    for (let result; (result = decoder.next()) !== "needs-input";) {
      if (result !== "pending") frames.push(result);
    }
  } catch (thrown) {
    error = thrown as DecodeError;
  }
  decoder.dispose();
  return { frames, pixels: frames.map(pixelsOf), events, error };
}
