import { checkOptions, inRange, rule } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import { type FrameSource, READ_RULES, type ReadOptions } from "./clip.ts";
import { Sampler } from "./sampler.ts";

/** Options for {@linkcode readFrames}. */
export interface ReadFramesOptions extends ReadOptions {
  /** The times of the frames, in seconds from the start of the video track. */
  readonly at?: readonly number[];
  /** The seconds from one frame to the next, starting with the first frame. */
  readonly every?: number;
}

/**
 * Decodes the frames at given times, at an interval, or else all of them. They
 * come in display order, each at most once. Unlike `DecodeStream` it can seek,
 * and so holds no more of a large file than it is working on.
 *
 * @example One frame in every two seconds
 * ```ts
 * import assert from "node:assert/strict";
 * import { readFrames } from "@framepipe/decoder/image";
 *
 * const video = await Deno.readFile("fixtures/demo.264");
 * const times = [];
 * for await (const frame of readFrames(video, { every: 2 })) {
 *   times.push(frame.timestamp);
 *   frame.close();
 * }
 * assert.deepEqual(times, [0, 2e6, 4e6]);
 * ```
 *
 * @throws {RangeError} If a time is negative, or the interval under 1 ms.
 */
export function readFrames(
  source: FrameSource,
  options: ReadFramesOptions = {},
): ReadableStream<Frame> {
  checkOptions(options, {
    ...READ_RULES,
    at: rule("an array", Array.isArray),
    every: inRange(0.001),
  });
  const times = timesOf(options, () => sampler);
  const sampler: Sampler = new Sampler(source, options, times && "owned");
  const next = async (): Promise<Frame | undefined> => {
    if (!times) return await sampler.next();
    for (let time; !sampler.ended && !(time = times.next()).done;) {
      const frame = await sampler.at(time.value, options.at !== undefined);
      if (frame) return frame;
    }
    return undefined;
  };
  return new ReadableStream({
    async pull(controller): Promise<void> {
      let frame;
      try {
        frame = await next();
      } finally {
        if (!frame) sampler.close();
      }
      if (frame) controller.enqueue(frame);
      else controller.close();
    },
    cancel: () => sampler.close(),
  }, { highWaterMark: 0 });
}

function timesOf(
  { at, every, keyFrame }: ReadFramesOptions,
  sampler: () => Sampler,
): Iterator<number> | undefined {
  if (at !== undefined && every !== undefined) {
    throw new TypeError("Cannot use both at and every");
  }
  if (every !== undefined) {
    return multiplesOf(every, sampler);
  }
  if (at === undefined) {
    if (keyFrame) {
      throw new TypeError("Cannot use keyFrame without at or every");
    }
    return undefined;
  }
  for (const time of at) inRange(0)("at", time);
  return at.toSorted((a, b) => a - b).values();
}

function* multiplesOf(
  interval: number,
  sampler: () => Sampler,
): Generator<number> {
  for (let time = 0;; time = sampler().after(time, interval)) yield time;
}
