/**
 * What the tests of RTP share.
 *
 * @module
 */
import type { DecodeEvent, Frame } from "../../../mod.ts";
import {
  type AccessUnit,
  type RtpDecodeOptions,
  RtpDecodeStream,
  RtpReceiver,
  type RtpReceiverOptions,
} from "../../../streams/rtp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { digestStream } from "../../conformance/digest.ts";
import { createHash } from "node:crypto";
import { type Draft, type Picture, picturesOf, write } from "./sender.ts";

/** Three slices a picture, and a second IDR picture. */
export const CLIP: Uint8Array = fixture("baseline-slices-crop.264");
/** The clip's pictures. */
export const PICTURES: Picture[] = picturesOf(CLIP);
/** The track of the model sender. */
export const TRACKS = [{ codec: "h264", payloadType: 96 }];

/** All units that wait in a receiver. */
export function drain(receiver: RtpReceiver): AccessUnit[] {
  const units: AccessUnit[] = [];
  for (let unit; (unit = receiver.next());) units.push(unit);
  return units;
}

/** The units that packets give, and the receiver's counts. */
export function receive(
  packets: (Draft | Uint8Array)[],
  options: RtpReceiverOptions = {},
): { units: AccessUnit[]; stats: RtpReceiver["stats"] } {
  const receiver = new RtpReceiver({ maxDelay: Infinity, ...options });
  for (const packet of packets) {
    const bytes = packet instanceof Uint8Array ? packet.slice() : write(packet);
    receiver.push(bytes);
    // A socket reuses its buffer.
    bytes.fill(0xaa);
  }
  receiver.flush();
  return { units: drain(receiver), stats: receiver.stats };
}

/** What came of decoding packets. */
export interface Playback {
  /** The MD5 of each frame. */
  readonly md5s: string[];
  readonly frames: Frame[];
  readonly events: DecodeEvent[];
  readonly error?: unknown;
}

/** Decodes packets, or units, to the end or to an error. */
export async function play(
  input: (Draft | Uint8Array | AccessUnit)[],
  options: RtpDecodeOptions = {},
): Promise<Playback> {
  const playback: Playback = { md5s: [], frames: [], events: [] };
  const chunks = input.map((item) => "payload" in item ? write(item) : item);
  const decoder = new RtpDecodeStream({
    maxDelay: Infinity,
    onEvent: (event) => playback.events.push(event),
    ...options,
  });
  try {
    for await (
      const frame of ReadableStream.from(chunks).pipeThrough(decoder)
    ) {
      const hash = createHash("md5");
      for (const { data } of frame.planes) hash.update(data);
      playback.md5s.push(hash.digest("hex"));
      playback.frames.push(frame);
    }
    return playback;
  } catch (error) {
    return { ...playback, error };
  }
}

/** The MD5 of each frame of a raw stream, or of a capture. */
export async function md5sOf(
  ...input: Parameters<typeof digestStream>
): Promise<string[]> {
  const { frames, error } = await digestStream(...input);
  if (error) throw error;
  return frames.map(({ md5 }) => md5);
}
