/** Seeks in a file that has no index, by its times. @module */
import {
  CLOCK_RANGE,
  TICKS_PER_SECOND,
  unwrap,
} from "../../../../core/framing/picture_clock.ts";
import type { TimedPicture } from "../../../../core/framing/elementary_stream.ts";
import type { DemuxContext } from "../../container.ts";
import { timesOnly } from "../../measure.ts";
import { lastWhere } from "../search.ts";
import type { Pass } from "./pass.ts";
import { type Point, PRECISION_BYTES, type Survey } from "./survey.ts";

/** Reading on for so far is as cheap as a search, and is always exact. */
export const MIN_SKIP_BYTES = 2 ** 20;
const MAX_PROBES = 24;
/** How far a time is looked for. */
const MAX_PROBE_BYTES = 4 * 2 ** 20;

type PassAt = (offset: number, context: DemuxContext) => Pass;

/**
 * Bisection is right only as far as times rise through the file. From where
 * recordings are joined, or the clock has jumped, the caller must read on.
 */
export class TimeSearch {
  readonly #passAt: PassAt;
  /** How far before a time the last search found a key frame. */
  #lead = TICKS_PER_SECOND;

  constructor(passAt: PassAt) {
    this.#passAt = passAt;
  }

  /**
   * A pass from a key frame up to `time` that has its parameter sets, unless
   * reading on from the time `after` is as good.
   */
  async find(
    { points: survey, isWhole }: Survey,
    time: number,
    after: number,
    context: DemuxContext,
  ): Promise<Pass | undefined> {
    const position = estimate(survey, after);
    // The duration needs the last times, and no picture.
    const wanted = time === Infinity && isWhole ? isAny : isWayIn;
    time = Math.min(time, survey.at(-1)!.time);
    if (estimate(survey, time) - position < MIN_SKIP_BYTES) return undefined;
    for (let lead = this.#lead; time - lead > after; lead *= 2) {
      const start = await this.#locate(survey, time - lead, context);
      if (!start || start.offset === 0) break;
      const pass = this.#passAt(start.offset, context);
      if (!await skipTo(wanted, pass, start.time, time)) continue;
      this.#lead = Math.max(TICKS_PER_SECOND, lead * 3 / 4);
      return pass;
    }
  }

  /** A place shortly before `time`. Nothing, if the times on the way fall. */
  async #locate(
    survey: readonly Point[],
    time: number,
    context: DemuxContext,
  ): Promise<Point | undefined> {
    const index = lastWhere(survey.length, (i) => survey[i].time <= time);
    let low = survey[Math.max(0, index)];
    let high = survey[index + 1] ?? low;
    for (let i = 0; i < MAX_PROBES; i++) {
      const width = high.offset - low.offset;
      if (width <= PRECISION_BYTES) break;
      if (time - low.time < TICKS_PER_SECOND / 2) break;
      // Aiming a little short makes one probe enough at a steady rate.
      const aim = i < 3
        ? Math.max(0, time - low.time - TICKS_PER_SECOND / 4) /
          (high.time - low.time)
        : 1 / 2;
      const offset = low.offset + Math.ceil(width * aim);
      const point = await this.probe(offset, low.time, context);
      const slack = 2 * TICKS_PER_SECOND;
      if (!point || point.time < low.time - slack) return undefined;
      if (point.time > high.time + slack) return undefined;
      if (point.time <= time) low = point;
      else high = point;
    }
    return low;
  }

  /** See `Probe`. */
  async probe(
    offset: number,
    near: number,
    context: DemuxContext,
  ): Promise<Point | undefined> {
    const pass = this.#passAt(offset, timesOnly(context.damage, context));
    const { video } = pass.demuxer;
    while (
      video.firstTime === undefined &&
      pass.reader.position < offset + MAX_PROBE_BYTES && await pass.step()
    );
    if (video.firstTime === undefined) return undefined;
    return { offset, time: unwrap(video.firstTime, near, CLOCK_RANGE) };
  }
}

/** About where `time` lies. */
function estimate(survey: readonly Point[], time: number): number {
  const index = lastWhere(survey.length, (i) => survey[i].time <= time);
  if (index < 0) return 0;
  const [low, high] = [survey[index], survey[index + 1]];
  if (!high) return low.offset;
  const share = (time - low.time) / (high.time - low.time);
  return low.offset + share * (high.offset - low.offset);
}

const isAny = (): boolean => true;
const isWayIn = ({ key, hasSets }: TimedPicture): boolean => key && hasSets;

/** Whether a pass that begins about `from` has a `wanted` picture, up to the time `to`. */
async function skipTo(
  wanted: (picture: TimedPicture) => boolean,
  pass: Pass,
  from: number,
  to: number,
): Promise<boolean> {
  for (let picture; (picture = await pass.peek()); pass.drop()) {
    const time = unwrap(picture.time, from, CLOCK_RANGE);
    if (time > to || pass.demuxer.video.clock.jumped) return false;
    pass.shift = time - picture.time;
    if (wanted(picture)) return true;
  }
  return false;
}
