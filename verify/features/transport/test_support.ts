/** The clips that the tests of transports put into each, and how they are read. @module */
import assert from "node:assert/strict";
import {
  type DecodeEvent,
  readPackets,
  type VideoSource,
} from "../../../mod.ts";
import {
  readFrames,
  type ReadFramesOptions,
} from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat, md5Of, samplesOf } from "../../harness/bytes.ts";
import type { Payload } from "./writers.ts";

/** Ticks between two frames of a clip. */
export const TICKS = 3600;

/** A picture with start codes, and its NAL units. */
export interface Picture extends Required<Payload> {
  readonly nals: Uint8Array[];
}

/** A clip as its MP4 file has it. */
export interface Clip {
  readonly streamType: number;
  /** In decoding order, from the time 0. */
  readonly pictures: Picture[];
  /** In the form of {@linkcode watch}. */
  readonly frames: string[];
}

/** What came of reading a video. */
export interface Watched {
  /** Each frame's milliseconds from the first, and the start of its MD5. */
  readonly frames: string[];
  /** The messages of damage. */
  readonly damage: string[];
}

/** Reads all frames that `options` ask for. */
export async function watch(
  source: VideoSource,
  options: ReadFramesOptions = {},
): Promise<Watched> {
  const watched: Watched = { frames: [], damage: [] };
  const onEvent = (event: DecodeEvent): void => {
    if (event.type === "damage") watched.damage.push(event.error.message);
  };
  let first: number | undefined;
  for await (using frame of readFrames(source, { ...options, onEvent })) {
    const time = Math.round(
      (frame.timestamp - (first ??= frame.timestamp)) / 1000,
    );
    watched.frames.push(`${time} ${md5Of(samplesOf(frame)).slice(0, 8)}`);
  }
  return watched;
}

/** Frames without their times. */
export function pixels(frames: readonly string[]): string[] {
  return frames.map((frame) => frame.split(" ")[1]);
}

/** `count` plays of a clip in a row. */
export function repeated({ frames }: Clip, count: number): string[] {
  return Array(count).fill(pixels(frames)).flat().map((md5, i) =>
    `${40 * i} ${md5}`
  );
}

/** NAL units with start codes. */
export function annexB(nals: readonly ArrayLike<number>[]): Uint8Array {
  return concat(...nals.flatMap((nal) => [[0, 0, 0, 1], nal]));
}

/** The same pictures, `ticks` later. */
export function delayed<P extends Payload>(
  payloads: readonly P[],
  ticks: number,
): P[] {
  return payloads.map((payload) => ({
    ...payload,
    time: payload.time! + ticks,
  }));
}

/** A source must give `frames` with no damage, and each tenth of them by its time. */
export async function assertPlays(
  open: () => VideoSource,
  frames: string[],
  options: ReadFramesOptions = {},
): Promise<void> {
  assert.deepEqual(await watch(open(), options), { frames, damage: [] });
  assert.deepEqual(await watch(open(), { ...options, every: 0.4 }), {
    frames: frames.filter((_, i) => i % 10 === 0),
    damage: [],
  });
}

async function clipOf(name: string, streamType: number): Promise<Clip> {
  const file = fixture(`transport/${name}`);
  const packets = await Array.fromAsync(readPackets(file));
  const pictures = packets.map(({ data, timestamp }) => {
    const nals = [];
    const view = new DataView(data.buffer, data.byteOffset);
    for (let at = 0; at < data.length;) {
      const length = view.getUint32(at);
      nals.push(data.subarray(at += 4, at += length));
    }
    const time = Math.round((timestamp - packets[0].timestamp) * 0.09);
    return { nals, data: annexB(nals), time };
  });
  return { streamType, pictures, frames: (await watch(file)).frames };
}

/** Both have B pictures, and parameter sets in each key frame. */
export const H264: Clip = await clipOf("h264.mp4", 0x1b);
export const HEVC: Clip = await clipOf("hevc.mp4", 0x24);
