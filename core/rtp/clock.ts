import type { SenderReport } from "./rtcp.ts";
import type { Counters } from "./types.ts";

const MAX_REPORTS = 64;
const DEFAULT_INTERVAL = 40_000;
/** Packets within so many microseconds have come together. */
const BURST = 2000;
/** A B picture is sent after fewer than so many pictures that are shown later. */
const REORDERED = 5;

/** Turns RTP timestamps into microseconds, and those into the time of day. */
export class MediaClock {
  /** The source that is being received. */
  ssrc = 0;
  /** Whether the time between two sources counts, as a camera's outage does. */
  keepsOutages = false;
  /** The most microseconds that a picture has been sent ahead of its time. */
  lead = 0;
  /** Milliseconds. */
  readonly now: () => number;
  readonly #counters: Counters;
  /** The time of the last unit, and when that came, in milliseconds. */
  #stamped: { readonly time: number; readonly at: number } | undefined;
  /** The latest of each source. One may come before the source's packets. */
  readonly #reports = new Map<number, SenderReport>();
  #rate = 90_000;
  /** Whether sender reports speak of this source's timestamps. */
  #reported = true;
  /** The time of the source's first unit. */
  #origin = 0;
  /** The last timestamp, as it came and unwrapped from the source's first. */
  #last: number | undefined;
  #ticks = 0;
  /** Where the next source goes on. */
  #end = 0;
  #interval = DEFAULT_INTERVAL;
  /** The highest times so far, the highest first. */
  #highest: readonly number[] = [];
  /** The most pictures that have come before one which is shown earlier. */
  #depth = 0;
  /** Whether two B pictures have come in a row. */
  #hasRuns = false;
  /** Whether the last unit came together with the one before. */
  #isBurst = false;

  constructor(counters: Counters, now: () => number) {
    this.now = now;
    this.#counters = counters;
  }

  /**
   * Goes on with another source, one frame after the latest time so far. Without
   * a `rate`, its times are those of an MPEG stream, which no report speaks of.
   */
  begin(ssrc: number, rate: number | undefined): void {
    this.ssrc = ssrc;
    this.#rate = rate ?? 90_000;
    this.#reported = rate !== undefined;
    this.#origin = this.#end;
    this.#last = undefined;
    this.#ticks = this.#depth = this.lead = 0;
    this.#highest = [];
    this.#hasRuns = false;
  }

  /** About the time that the sender is at. It is unknown before a source's first unit. */
  get present(): number | undefined {
    return this.#last === undefined ? undefined : this.#extrapolate();
  }

  /**
   * As `present`, but by decoding times, which is how a muxer interleaves sound. Call
   * the result later, when B pictures have shown how far those lag behind.
   */
  noteSendingTime(): () => number {
    const highest = this.#highest;
    const passed = this.#extrapolate() - this.#stamped!.time;
    // Packets that are read together have no arrival times of their own, so the sound
    // is put halfway between two pictures.
    const step = highest.at(-2)! - highest.at(-1)!;
    const elapsed = this.#isBurst && passed < BURST
      ? Math.min(step || 0, DEFAULT_INTERVAL) / 2
      : passed;
    return () => {
      // With two B pictures in a row, some encoders decode one picture ahead and x264 two.
      const depths = [
        this.#depth,
        Math.max(this.#depth, this.#hasRuns ? 2 : 0),
      ];
      const [a, b] = depths.map((depth) => highest[depth] ?? highest.at(-1));
      return (a + b) / 2 + elapsed;
    };
  }

  #extrapolate(): number {
    const { time = 0, at = this.now() } = this.#stamped ?? {};
    return time + Math.round(1000 * (this.now() - at));
  }

  /** The time of a timestamp near the last. */
  timeOf(timestamp: number): number {
    const ticks = this.#ticks + (timestamp - this.#last! | 0);
    return this.#origin + Math.round(ticks * 1e6 / this.#rate);
  }

  reportOf(ssrc: number): SenderReport | undefined {
    return this.#reports.get(ssrc);
  }

  /** Notes the timestamp of the next unit, and gives its time. */
  stamp(timestamp: number): number {
    if (this.#last === undefined && this.#stamped && this.keepsOutages) {
      this.#origin = Math.max(this.#origin, this.#extrapolate());
    }
    const step = timestamp - (this.#last ?? timestamp) | 0;
    const rate = this.#rate;
    if (step < -rate || step > 10 * rate) this.#counters.timeJumps++;
    else if (step > 0) this.#interval = Math.round(step * 1e6 / rate);
    this.#last = timestamp;
    this.#ticks += step;
    const time = this.timeOf(timestamp);
    this.#isBurst = 1000 * (this.now() - (this.#stamped?.at ?? NaN)) < BURST;
    const highest = step < -rate ? [] : this.#highest;
    const later = highest.filter((other) => other > time);
    this.#hasRuns ||= step !== 0 && later.length > 0 &&
      this.#stamped!.time < highest[0];
    this.#stamped = { time, at: this.now() };
    if (later.length < REORDERED) {
      this.#depth = Math.max(this.#depth, later.length);
    }
    this.#highest = [...later, time, ...highest.filter((other) => other < time)]
      .slice(0, REORDERED);
    this.lead = Math.max(this.lead, time - this.#highest[this.#depth] || 0);
    this.#end = Math.max(this.#end, time + this.#interval);
    return time;
  }

  report(report: SenderReport): void {
    this.#reports.delete(report.ssrc);
    this.#reports.set(report.ssrc, report);
    if (this.#reports.size <= MAX_REPORTS) return;
    this.#reports.delete(this.#reports.keys().next().value!);
  }

  /** Drops the reports, which do not hold for another session. */
  forget(): void {
    this.#reports.clear();
    this.#last = undefined;
  }

  /** Milliseconds since 1970 at a time that `stamp` gave for this source. */
  wallClock(time: number): number | undefined {
    const report = this.#reports.get(this.ssrc);
    if (!report || !this.#reported || this.#last === undefined) {
      return undefined;
    }
    const ticks = this.#ticks + (report.timestamp - this.#last | 0);
    return report.wallClock + (time - this.#origin) / 1000 -
      ticks * 1000 / this.#rate;
  }
}
