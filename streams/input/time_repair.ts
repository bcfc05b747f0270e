/** Mends times that are missing, that stand still, that stray, or that jump back. @module */
import { MAX_REORDERED_PACKETS } from "../../core/process/packet.ts";

/** For a track that has shown no step yet: 25 frames a second. */
const DEFAULT_STEP = 40_000;
/** A stated rate of over 250 frames a second is the tick of a clock, as IVF often has. */
const MIN_STATED_STEP = 4000;
/** A time nearer than this to the one before it is always believed. */
const MIN_JUMP = 1e6;
/** Past these, sums of times would no longer be exact: about 70 years, and a day. */
const MAX_TIME = 2 ** 51;
const MAX_STEP = 864e8;
/** So many samples after a stray one show the place that it has left empty. */
const LOOKAHEAD = 8;

interface Timed {
  readonly timestamp?: number;
  readonly key: boolean;
}

/** The usual distance between `times`, whatever their order and gaps. */
export function stepOf(times: readonly number[]): number | undefined {
  const sorted = times.toSorted((a, b) => a - b);
  const steps = sorted.slice(1).map((time, i) => time - sorted[i])
    .filter((step) => step > 0 && step <= MAX_STEP).sort((a, b) => a - b);
  const median = steps[steps.length - 1 >> 1];
  const usual = steps.filter((step) => Math.abs(step - median) < median / 4);
  return usual.reduce((sum, step) => sum + step, 0) / usual.length || undefined;
}

/**
 * Gives samples with times in which a seek can find them. Good times pass as
 * they are and at once: it reads ahead only of one that is in doubt.
 */
export class TimeRepair<T extends Timed> {
  /** What is added to the container's times, since they jumped back. */
  shift: number;
  readonly #read: () => Promise<T | undefined>;
  readonly #statedStep: number | undefined;
  readonly #ahead: T[] = [];
  #failure: { readonly error: unknown } | undefined;
  #ended = false;
  /** The times that were given last. */
  readonly #recent: number[] = [];
  #afterKey = false;
  /** The time that the last sample came with, and the step while that repeats. */
  #stated: number | undefined;
  #repeatStep: number | undefined;
  /** The first time, and the size of the last jump back. */
  #start: number | undefined;
  #fall = 0;
  #warning: string | undefined;

  constructor(read: () => Promise<T | undefined>, step?: number, shift = 0) {
    this.#read = read;
    this.#statedStep = step && step >= MIN_STATED_STEP
      ? Math.min(step, MAX_STEP)
      : undefined;
    this.shift = shift;
  }

  async next(): Promise<
    T & { timestamp: number; warning?: string } | undefined
  > {
    if (this.#ahead.length === 0) await this.#readAhead(1);
    const sample = this.#ahead.shift();
    if (!sample && this.#failure) throw this.#failure.error;
    if (!sample) return undefined;
    const last = this.#recent.at(-1);
    let timestamp = (sample.timestamp ?? NaN) + this.shift;
    if (Math.abs(timestamp) > MAX_TIME) timestamp = NaN;
    // Nothing that was decoded before a key frame is shown after it.
    const restarts = sample.key && !this.#afterKey && timestamp < last!;
    const repeats = sample.timestamp !== undefined &&
      sample.timestamp === this.#stated;
    this.#stated = sample.timestamp;
    this.#repeatStep = repeats
      ? this.#repeatStep ?? await this.#spread(timestamp)
      : undefined;
    if (last === undefined) timestamp ||= 0;
    else if (this.#repeatStep) timestamp = Math.round(last + this.#repeatStep);
    else if (restarts || !(Math.abs(timestamp - last) < MIN_JUMP)) {
      timestamp = Math.round(await this.#judge(timestamp, last, restarts));
    }
    if (this.#fall > 0) timestamp -= await this.#undoFall(timestamp);
    this.#start ??= timestamp - this.shift;
    this.#afterKey = sample.key;
    if (this.#recent.push(timestamp) > MAX_REORDERED_PACKETS) {
      this.#recent.shift();
    }
    const warning = this.#warning;
    this.#warning = undefined;
    return warning
      ? { ...sample, timestamp, warning }
      : { ...sample, timestamp };
  }

  /** A leap that makes up for the last jump back shows that only the times between were wrong. */
  async #undoFall(time: number): Promise<number> {
    const latest = Math.max(...this.#recent);
    const fall = this.#fall, leap = time - latest;
    if (leap <= fall) return 0;
    // B frames put the two off by a few steps.
    const step = stepOf(this.#recent) ?? DEFAULT_STEP;
    if (fall < 2 * step || leap - fall > Math.min(fall, LOOKAHEAD * step)) {
      return 0;
    }
    // A leap that B frames go on to fill is no leap.
    await this.#readAhead(LOOKAHEAD);
    const fills = (other: number): boolean =>
      other > latest && other < latest + 1.5 * step;
    if (this.#upcoming().some(fills)) return 0;
    this.shift -= fall;
    this.#fall = 0;
    return fall;
  }

  /**
   * The step for samples that all have `time`, up to the next that has another. It
   * is 0 for just two, such as a hidden frame and the frame after it.
   */
  async #spread(time: number): Promise<number> {
    await this.#readAhead(1);
    if (this.#upcoming()[0] !== time) return 0;
    await this.#readAhead(LOOKAHEAD);
    const upcoming = this.#upcoming();
    const count = upcoming.findIndex((other) => other !== time);
    const step = stepOf(this.#recent) ?? this.#statedStep ?? DEFAULT_STEP;
    const even = (upcoming[count] - time) / (count + 2);
    return even > 0 && even < MIN_JUMP ? even : step;
  }

  async #judge(time: number, last: number, restarts: boolean): Promise<number> {
    const step = stepOf(this.#recent) ?? this.#statedStep;
    const reach = Math.max(MIN_JUMP, MAX_REORDERED_PACKETS * (step ?? 0));
    if (Number.isNaN(time)) return await this.#findPlace(step);
    if (!restarts && Math.abs(time - last) < reach) return time;
    // In video that stood still, B frames lie far before the frame ahead of them.
    const latest = Math.max(...this.#recent);
    const earlier = Math.min(...this.#recent.slice(-LOOKAHEAD));
    if (!restarts && time >= earlier && time <= latest) return time;
    await this.#readAhead(1);
    const next = this.#upcoming()[0] ?? time;
    if (Math.abs(next - last) < Math.abs(next - time) && !restarts) {
      await this.#readAhead(LOOKAHEAD);
      const upcoming = this.#upcoming();
      // Only its B frames come back from a true time. Then times go on from it.
      const isReached = upcoming.length < LOOKAHEAD &&
          time > latest && time - latest < 60 * MIN_JUMP ||
        time > latest && upcoming.some((later) => later > time);
      return isReached ? time : await this.#findPlace(step);
    }
    if (time > latest) return time;
    if (next > latest) return restarts ? time : await this.#findPlace(step);
    // A key frame that only one time lies beyond shows that one to be wrong.
    if (
      restarts && this.#recent.filter((other) => other >= time).length === 1 &&
      this.#recent.length > 1
    ) {
      this.#recent.pop();
      return time;
    }
    const resumed = Math.round(latest + (step ?? DEFAULT_STEP));
    const fell = time - this.shift;
    this.shift += this.#fall = resumed - time;
    // A recording that starts again goes back to about its first time. Any other jump
    // is damage, but the frames before it are gone, and time must not run back.
    if (fell > this.#start! + 2 * (step ?? DEFAULT_STEP)) {
      this.#warning = `The video's times jump back by ${
        (this.#fall / 1e6).toFixed(3)
      } s, so those from here on are later than stated`;
    }
    return resumed;
  }

  /** The first gap among the neighbours' times, or else the step after them. */
  async #findPlace(knownStep: number | undefined): Promise<number> {
    await this.#readAhead(LOOKAHEAD);
    const recent = this.#recent.slice(-LOOKAHEAD);
    const latest = Math.max(...recent);
    const upcoming = this.#upcoming();
    const times = [...recent, ...upcoming].sort((a, b) => a - b);
    const step = Math.min(
      knownStep ?? Infinity,
      stepOf(times) ?? knownStep ?? DEFAULT_STEP,
    );
    const from = Math.min(...recent.slice(-LOOKAHEAD / 2));
    const before = times.find((time, i) =>
      time >= from && !(times[i + 1] - time < 1.5 * step)
    );
    return (before ?? latest) + step;
  }

  #upcoming(): number[] {
    return this.#ahead.flatMap(({ timestamp }) =>
      Math.abs(timestamp! + this.shift) <= MAX_TIME
        ? [timestamp! + this.shift]
        : []
    );
  }

  /** A failure waits for the samples before it. */
  async #readAhead(count: number): Promise<void> {
    while (this.#ahead.length < count && !this.#ended) {
      try {
        const sample = await this.#read();
        if (sample) this.#ahead.push(sample);
        else this.#ended = true;
      } catch (error) {
        [this.#failure, this.#ended] = [{ error }, true];
      }
    }
  }
}
