/** The ways in which the checks of containers read a file. @module */
import { Buffer } from "node:buffer";
import { DecodeError, DecodeStream, readPackets } from "../../../mod.ts";
import type { Packet } from "../../../core/process/packet.ts";
import type { Frame } from "../../../streams/frame/frame.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { md5Of, samplesOf } from "../../harness/bytes.ts";
import { dhavFrame } from "../transport/writers.ts";

/** What came, and what was said about it. */
export interface Outcome<T> {
  readonly items: T[];
  /** The messages of damage, and of the error that ended it. */
  readonly faults: string[];
}

export interface Shown {
  readonly timestamp: number;
  readonly md5: string;
}

/** `bytes` as a stream, which cannot seek. */
export function streamOf(
  bytes: Uint8Array,
  size = 1500,
): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    pull(controller): void {
      if (at < bytes.length) controller.enqueue(bytes.subarray(at, at += size));
      else controller.close();
    },
  }, { highWaterMark: 0 });
}

/** @throws Any error but a `DecodeError`. */
async function collect<T, U>(
  stream: ReadableStream<T>,
  faults: string[],
  convert: (item: T) => U,
): Promise<Outcome<U>> {
  const items = [];
  try {
    for await (const item of stream) items.push(convert(item));
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    faults.push(error.message);
  }
  return { items, faults };
}

export function packetsOf(
  source: Uint8Array | ReadableStream<Uint8Array>,
): Promise<Outcome<Packet>> {
  const faults: string[] = [];
  const onEvent = ({ type }: { type: string }): void => void faults.push(type);
  return collect(readPackets(source, { onEvent }), faults, (packet) => {
    if (packet.loss) faults.push(packet.loss.message);
    return packet;
  });
}

/** The pictures of a transport stream as DHAV, which no program writes. */
export async function asDhav(file: Uint8Array): Promise<Uint8Array> {
  const { items } = await packetsOf(file);
  return Buffer.concat(
    items.map(({ data, timestamp }) =>
      dhavFrame({ data, time: Math.round(0.09 * timestamp) })
    ),
  );
}

/** A stream is piped through `DecodeStream`, unless times are asked for. */
export function framesOf(
  source: Uint8Array | ReadableStream<Uint8Array>,
  times?: { at?: number[]; every?: number; keyFrame?: boolean },
): Promise<Outcome<Shown>> {
  const faults: string[] = [];
  const onEvent = (event: { type: string; error?: Error }): void => {
    if (event.error) faults.push(event.error.message);
  };
  const frames = source instanceof ReadableStream && !times
    ? source.pipeThrough(new DecodeStream({ onEvent }))
    : readFrames(source, { ...times, onEvent });
  return collect(frames, faults, (frame: Frame) => {
    using _ = frame;
    return { timestamp: frame.timestamp, md5: md5Of(samplesOf(frame)) };
  });
}

/** The frame for `seconds` among all of a video, by the rule of `docs/reference/images.md`. */
export function frameFor(all: readonly Shown[], seconds: number): Shown {
  const time = all[0].timestamp + Math.round(seconds * 1e6);
  const index = all.findIndex(({ timestamp }) => timestamp >= time);
  if (index < 0) return all.at(-1)!;
  return all[all[index].timestamp - time > 250_000 ? index - 1 : index];
}
