/**
 * Gives every picture a time on one rising clock, although a container may state
 * only some times, wrap them, restart them, or have one damaged.
 *
 * @module
 */
import type { DecodeError } from "../errors.ts";
import type { SliceHead } from "./unit_syntax.ts";

/** Times are in ticks of MPEG's clock. */
export const TICKS_PER_SECOND = 90_000;
/** A PTS has 33 bits. */
export const CLOCK_RANGE = 2 ** 33;
/** A longer step ahead is another recording, and not a picture that stood still. */
export const MAX_GAP = 60 * TICKS_PER_SECOND;

const DEFAULT_INTERVAL = TICKS_PER_SECOND / 25;
/** What the order count rises by from frame to frame, as a rule. */
const FRAME_STEP = 2;
/** No frame is reordered by more than this many. */
const REORDER = 16;
/** How much waits for a later time that would tell its own. */
const MAX_HELD = 300;
const MAX_HELD_BYTES = 16 * 2 ** 20;

/** A coded picture. Its `time` is the container's, if that states one. */
export interface UntimedPicture {
  readonly data: Uint8Array;
  readonly key: boolean;
  /** Whether it brings all kinds of headers that it needs. */
  readonly hasSets: boolean;
  readonly loss: DecodeError | undefined;
  readonly time: number | undefined;
  readonly head: Omit<SliceHead, "identity"> | undefined;
}

interface Placed<P> {
  readonly picture: P;
  /** Its order count, on a scale that never restarts. */
  readonly place: number;
  /** Whether it is known to be shown after all pictures before it. */
  readonly follows: boolean;
}

/** `value` plus the multiple of `range` that brings it nearest to `near`. */
export function unwrap(value: number, near: number, range: number): number {
  return value + range * Math.round((near - value) / range);
}

/** Takes pictures in decoding order, and gives them on in that order. */
export class PictureClock<P extends UntimedPicture> {
  /** Whether the container's clock has jumped, so that its times are not ours. */
  jumped = false;
  readonly #emit: (picture: P, time: number) => void;
  /** The frame time of a stream that states no times. */
  readonly #fixedInterval: number | undefined;
  readonly #held: Placed<P>[] = [];
  #heldBytes = 0;

  /** The order count that others are relative to, and its place. */
  #base = { order: 0, place: 0 };
  #lastPlace = 0;
  #highestPlace = -FRAME_STEP;
  /** The least distance of two pictures in a row. */
  #step = Infinity;
  #orderInDoubt = false;

  /** The last picture whose time was stated. */
  #anchor: { readonly place: number; readonly time: number } | undefined;
  /** Ticks for each step of 1 in the place. */
  #rate: number | undefined;
  /** What is added to the container's times. */
  #shift = 0;
  /** The latest stated time, and what that was before the last key picture. */
  #latest = -Infinity;
  #floor = -Infinity;
  /** The latest time that was not stated. */
  #reckoned = -Infinity;

  constructor(emit: (picture: P, time: number) => void, interval?: number) {
    this.#emit = emit;
    this.#fixedInterval = interval;
  }

  /** Ticks from one frame to the next, of late. */
  get interval(): number {
    return this.#rate === undefined
      ? this.#fixedInterval ?? DEFAULT_INTERVAL
      : this.#rate * this.#frameStep;
  }

  /** What is added to the container's times at present. */
  get shift(): number {
    return this.#shift;
  }

  get #frameStep(): number {
    return this.#step === Infinity ? FRAME_STEP : this.#step;
  }

  push(picture: P): void {
    this.#held.push(this.#place(picture));
    this.#heldBytes += picture.data.length;
    while (this.#held.length > 0) {
      const full = this.#held.length > MAX_HELD ||
        this.#heldBytes > MAX_HELD_BYTES;
      if (!this.#release(full)) break;
    }
  }

  flush(): void {
    while (this.#held.length > 0) this.#release(true);
  }

  #place(picture: P): Placed<P> {
    const { head, key, loss } = picture;
    const order = head?.order;
    const first = this.#highestPlace < 0;
    let place = Math.max(0, this.#highestPlace + this.#frameStep);
    // The low bits of the count may have wrapped during a loss.
    this.#orderInDoubt = !key && (this.#orderInDoubt || loss !== undefined);
    if (typeof order === "number") {
      const counts = !head!.restarts && !first && !(key && loss);
      if (counts) {
        place = this.#base.place +
          unwrap(order - this.#base.order, 0, head!.orderRange);
        const distance = Math.abs(place - this.#lastPlace);
        if (distance > 0) this.#step = Math.min(this.#step, distance);
      }
      if (head!.anchors || !counts) this.#base = { order, place };
    } else if (!first) this.#step = this.#frameStep;
    const ordered = order !== undefined && order !== "unknown";
    const follows = place > this.#highestPlace &&
      (ordered ? !this.#orderInDoubt : key);
    this.#lastPlace = place;
    this.#highestPlace = Math.max(this.#highestPlace, place);
    return { picture, place, follows };
  }

  /** Gives out the oldest picture, unless later ones must first tell its time. */
  #release(forced: boolean): boolean {
    const oldest = this.#held[0];
    const time = oldest.picture.time === undefined
      ? this.#missingTime(oldest, forced)
      : this.#statedTime(oldest, forced);
    if (time === undefined) return false;
    this.#held.shift();
    this.#heldBytes -= oldest.picture.data.length;
    this.#emit(oldest.picture, time);
    return true;
  }

  #missingTime({ place }: Placed<P>, forced: boolean): number | undefined {
    // Until B pictures fill the gaps, the step of the count is not known.
    const early = this.#frameStep > FRAME_STEP && this.#held.length <= REORDER;
    let start = 0;
    if (this.#fixedInterval !== undefined) {
      if (early && !forced && this.#highestPlace < 4 * REORDER) {
        return undefined;
      }
    } else if (this.#rate === undefined) {
      const stated = this.#held.filter((p) => p.picture.time !== undefined)
        .map((p) => ({ place: p.place, time: this.#onClock(p) }));
      const [from, second, third] = this.#anchor
        ? [this.#anchor, ...stated]
        : stated;
      if (!third && !forced) return undefined;
      // The third time shows whether the second is damaged.
      const isStray = third?.place > second?.place && third.time > from.time &&
        (second.time > third.time ||
          second.time < from.time && second.place > from.place);
      const to = isStray ? third : second;
      if (to) this.#learnRate(from, to);
      if (from) start = this.#timeAt(place, from);
    }
    if (this.#anchor) {
      const time = this.#timeAt(place, this.#anchor);
      this.#reckoned = Math.max(this.#reckoned, time);
      return time;
    }
    this.#anchor = { place, time: start };
    return this.#latest = this.#floor = start;
  }

  #statedTime(placed: Placed<P>, forced: boolean): number | undefined {
    const { picture, place, follows } = placed;
    let time = this.#onClock(placed);
    const anchor = this.#anchor;
    // Where few times are stated, a jump back may stay ahead of the last of them.
    if (follows && picture.key) {
      this.#latest = Math.max(this.#latest, this.#reckoned);
    }
    const reach = Math.max(TICKS_PER_SECOND, (REORDER + 4) * this.interval);
    const back = follows ? time <= this.#latest : time < this.#floor - reach;
    const expected = anchor ? this.#timeAt(place, anchor) : time;
    const isFar = time > this.#latest + reach;
    const isLate = this.#rate !== undefined && time > this.#latest &&
      time > expected + 1.5 * this.interval;
    if (anchor && (back || isFar || isLate)) {
      // The next picture to be shown tells a damaged time from a jump.
      const next = this.#held.find((other) =>
        other.place > place && other.picture.time !== undefined
      );
      if (!next && !forced) return undefined;
      let nextTime = next ? this.#onClock(next) : NaN;
      // After a small jump only the B pictures before that one lie behind the latest.
      const isSmall = back && time > this.#latest - reach;
      if (next && isSmall) {
        const known = { place: next.place, time: nextTime };
        nextTime = this.#timeAt(place + this.#frameStep, known);
      }
      const resumes = nextTime > this.#floor &&
        (back
          ? nextTime > this.#latest + this.interval / 4
          : nextTime < time && nextTime > anchor.time - reach);
      if (resumes) {
        const before = isSmall ? this.#latest : anchor.time;
        return expected < nextTime ? expected : (before + nextTime) / 2;
      }
      if (back || time > this.#latest + MAX_GAP) {
        this.#shift += expected - time;
        this.jumped = true;
        time = expected;
      } else if (this.#rate === undefined || !isFar) {
        this.#learnRate(anchor, { place, time });
      }
    } else if (anchor) this.#learnRate(anchor, { place, time });
    if (picture.key || !anchor) this.#floor = anchor ? this.#latest : time;
    this.#anchor = { place, time };
    this.#latest = Math.max(this.#latest, time);
    return time;
  }

  #onClock({ picture }: Placed<P>): number {
    const time = picture.time! + this.#shift;
    return unwrap(time, this.#anchor?.time ?? time, CLOCK_RANGE);
  }

  #learnRate(from: Point, to: Point): void {
    const rate = (to.time - from.time) / (to.place - from.place);
    if (rate > 0 && rate * this.#frameStep < MAX_GAP) this.#rate = rate;
  }

  #timeAt(place: number, from: Point): number {
    return from.time + (place - from.place) * this.interval / this.#frameStep;
  }
}

interface Point {
  readonly place: number;
  readonly time: number;
}
