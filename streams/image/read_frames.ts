import { checkOptions, inRange, rule } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import type { OpenedSource } from "../input/opened_source.ts";
import { type FrameSource, READ_RULES, type ReadOptions } from "./clip.ts";
import { Sampler } from "./sampler.ts";

/**
 * Options for {@linkcode readFrames}. `start` and `end` do not go with `at`,
 * and `borrow` applies only when every frame is read.
 */
export interface ReadFramesOptions extends ReadOptions {
  /** The times of the frames, in seconds from the start of the video track. */
  readonly at?: readonly number[];
  /** The seconds from one frame to the next, from `start` on. No frame comes twice. */
  readonly every?: number;
  /**
   * Gives exactly so many frames for each second. Where the video has fewer, a
   * frame comes several times, with its own timestamp.
   */
  readonly fps?: number;
  /** The second at which to start, 0 by default. */
  readonly start?: number;
  /** The second before which to end. */
  readonly end?: number;
}

type Frames = AsyncGenerator<Frame, undefined>;
type Span = Required<Pick<ReadFramesOptions, "start" | "end">>;

/** In seconds. Containers round their times to milliseconds. */
const TIME_SLACK = 0.0005;

/**
 * Decodes the frames at given times, at an interval or a rate, or else all of
 * them, in display order. Unlike `DecodeStream` it can seek,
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
  return framesOf(source, options);
}

/** The work of `readFrames`. */
export function framesOf(
  source: FrameSource | OpenedSource,
  options: ReadFramesOptions,
): ReadableStream<Frame> {
  checkOptions(options, {
    ...READ_RULES,
    at: rule("an array", Array.isArray),
    every: inRange(0.001),
    fps: inRange(0.001, 1000),
    start: inRange(0),
    end: inRange(0),
  });
  const { at, every, fps, start, end, keyFrame } = options;
  const given = (names: readonly (keyof ReadFramesOptions)[]): string[] =>
    names.filter((name) => options[name] !== undefined);
  const [way, other] = given(
    at ? ["at", "every", "fps", "start", "end"] : ["every", "fps"],
  );
  if (other) throw new TypeError(`Cannot use both ${way} and ${other}`);
  if (keyFrame && !way) {
    throw new TypeError("Cannot use keyFrame without at, every or fps");
  }
  for (const time of at ?? []) inRange(0)("at", time);
  const seeks = way !== undefined || (start ?? end) !== undefined;
  const sampler = new Sampler(source, options, seeks ? "owned" : undefined);
  const span = { start: start ?? 0, end: (end ?? Infinity) - TIME_SLACK };
  const frames = at
    ? atTimes(sampler, at.toSorted((a, b) => a - b))
    : every
    ? atInterval(sampler, every, span)
    : fps
    ? atRate(sampler, fps, span)
    : seeks
    ? within(sampler, span)
    : undefined;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      let frame;
      try {
        frame = frames ? (await frames.next()).value : await sampler.next();
      } finally {
        if (!frame) sampler.close();
      }
      if (frame) controller.enqueue(frame);
      else controller.close();
    },
    cancel: () => sampler.close(),
  }, { highWaterMark: 0 });
}

async function* atTimes(sampler: Sampler, times: readonly number[]): Frames {
  for (const time of times) {
    const frame = await sampler.at(time, true);
    if (frame) yield frame;
  }
}

async function* atInterval(
  sampler: Sampler,
  interval: number,
  { start, end }: Span,
): Frames {
  for (
    let time = start;
    time < end && !sampler.ended;
    time = sampler.after(time, interval, start)
  ) {
    const frame = await sampler.at(time, false);
    if (frame) yield frame;
  }
}

async function* atRate(
  sampler: Sampler,
  fps: number,
  { start, end }: Span,
): Frames {
  let duration: number | undefined;
  let shown: Frame | undefined;
  try {
    for (let i = 0, time; (time = start + i / fps) < end; i++) {
      const frame = await sampler.at(time, true);
      if (frame) shown?.close();
      if (!(shown = frame ?? shown)) return;
      // The last frame stays for the duration. Finding that may read the whole file.
      if (sampler.ended) duration ??= await sampler.duration() ?? 0;
      if (time >= (duration ?? Infinity) - TIME_SLACK) return;
      yield shown.clone();
    }
  } finally {
    shown?.close();
  }
}

async function* within(sampler: Sampler, { start, end }: Span): Frames {
  let frame = start < end ? await sampler.at(start, false) : undefined;
  for (; frame && sampler.timeOf(frame) < end; frame = await sampler.next()) {
    yield frame;
  }
  frame?.close();
}
