/** Puts the sound of an RTP session on the video's clock. Times are in microseconds. @module */
import { type AudioConfig, type AudioSink, durationOf } from "../audio.ts";
import type { MediaClock } from "./clock.ts";

/** A time that is further from the packet's arrival is not believed. */
const MAX_SKEW = 3e6;
/** Sound is moved only by more than this, since each move is a click. */
const TOLERANCE = 25_000;
/** A sender's first report is due within 3.1 s (RFC 3550, 6.3.1). */
const REPORT_WAIT = 3.5e6;
/** A relay seldom reports, so its first sound is placed by the arrivals of this long. */
const RELAY_WAIT = 1e6;
/** How far a place that is found by arrivals may be off. */
const JITTER = 60_000;
/** So many frames and bytes of sound may wait for their place. */
const MAX_HELD = 2048;
const MAX_HELD_BYTES = 2 ** 21;

/** The frames of one packet, with its RTP timestamp. */
interface Payload {
  readonly frames: readonly Uint8Array[];
  readonly timestamp: number;
  readonly ssrc: number;
  readonly loss: boolean;
}

interface Held extends Payload {
  /** When it came, in milliseconds. */
  readonly at: number;
  /** The same on the video's clock, if that had begun. */
  readonly sent: (() => number) | undefined;
}

/**
 * Sender reports tell the place of the sound best, and RTP-Info next best. Without
 * either, the first sound waits for a report, and then goes by its arrivals.
 */
export class AudioTiming {
  /** RTP timestamps of the video and of the sound for one instant, from RTP-Info. */
  start: { readonly video: number; readonly audio: number } | undefined;
  /** Whether the sender may time its reports by when packets reached it, as mediamtx does. */
  isRelayed = false;
  readonly #audio: AudioConfig;
  readonly #rate: number;
  readonly #clock: MediaClock;
  readonly #emit: AudioSink;
  #last: { timestamp: number; ssrc: number; time: number } | undefined;
  readonly #held: Held[] = [];
  #heldFrames = 0;
  #heldBytes = 0;
  /** The video's time when the wait began. */
  #heldSince: number | undefined;
  /** The longest that a packet has waited to be filled with frames. */
  #packing = 0;
  /** What the reports of a relay are wrong by. */
  #bias: number | undefined;

  constructor(
    audio: AudioConfig,
    rate: number,
    clock: MediaClock,
    emit: AudioSink,
  ) {
    this.#audio = audio;
    this.#rate = rate;
    this.#clock = clock;
    this.#emit = emit;
  }

  /** The track, while its sound is held back. */
  get pending(): AudioConfig | undefined {
    return this.#held.length > 0 ? this.#audio : undefined;
  }

  push(payload: Payload): void {
    const clock = this.#clock;
    const sent = clock.present === undefined
      ? undefined
      : clock.noteSendingTime();
    this.#packing = Math.max(this.#packing, this.#packingOf(payload));
    this.#held.push({ ...payload, at: clock.now(), sent });
    this.#count(payload, 1);
    this.release(this.#isFull);
    // The video has not begun, so the oldest sound lies before it.
    while (this.#isFull) this.#count(this.#held.shift()!, -1);
  }

  /** Gives what is held, if its place is known or it must not wait any longer. */
  release(forced: boolean = false): void {
    const [held, clock] = [this.#held, this.#clock];
    const present = held.length > 0 ? clock.present : undefined;
    if (present === undefined) return;
    const [first] = held;
    const isTold = this.start || this.#reportedTimeOf(first) < Infinity;
    const wait = this.isRelayed ? RELAY_WAIT : isTold ? 0 : REPORT_WAIT;
    const waited = Math.abs(present - (this.#heldSince ??= present));
    if (!forced && !this.#last && waited < wait) return;
    const arrivalOf = (one: Held): number =>
      (one.sent?.() ?? present - 1000 * (clock.now() - one.at)) -
      this.#packingOf(one);
    // Each packet tells a place for the first, and their median is taken.
    const starts = held.filter(({ sent, ssrc }) => sent && ssrc === first.ssrc)
      .map((one) =>
        arrivalOf(one) - this.#between(first.timestamp, one.timestamp)
      )
      .sort((a, b) => a - b);
    this.#heldFrames = this.#heldBytes = 0;
    this.#give(first, starts[starts.length - 1 >> 1] ?? arrivalOf(first));
    for (const one of held.splice(0).slice(1)) this.#give(one, arrivalOf(one));
  }

  get #isFull(): boolean {
    return this.#heldFrames > MAX_HELD || this.#heldBytes > MAX_HELD_BYTES;
  }

  #count({ frames }: Payload, sign: 1 | -1): void {
    this.#heldFrames += sign * frames.length;
    for (const { length } of frames) this.#heldBytes += sign * length;
  }

  /** A packet of several frames is sent after the last, up to half a second on. */
  #packingOf({ frames }: Payload): number {
    const frame = durationOf({ audio: this.#audio, data: frames[0] });
    return frames.length > 1 ? frames.length * frame : 0;
  }

  #give(payload: Payload, arrival: number): void {
    const [{ frames, timestamp, ssrc, loss }, audio] = [payload, this.#audio];
    let time = this.#timeOf(payload, arrival);
    this.#last = { timestamp, ssrc, time };
    for (const data of frames) {
      // Sound from before the first picture is dropped, but a clock may be set back too.
      if (time >= 0 || this.#clock.present! < 0) {
        const lost = loss && data === frames[0] && { loss };
        this.#emit({ audio, data, timestamp: Math.round(time), ...lost });
      }
      time += durationOf({ audio, data });
    }
  }

  /** By the reports, or else on from the last packet, or else by RTP-Info or the arrival. */
  #timeOf(payload: Payload, arrival: number): number {
    const [{ timestamp, ssrc }, last, { start }] = [payload, this.#last, this];
    const isNear = (time: number): boolean =>
      Math.abs(time - arrival) < MAX_SKEW;
    const running = last?.ssrc === ssrc
      ? last.time + this.#between(last.timestamp, timestamp)
      : NaN;
    // A burst, as from a recording, runs ahead of the arrivals but stays in step.
    const runs = Math.abs(running - arrival) < 4 * MAX_SKEW;
    const reported = this.#reportedTimeOf(payload);
    if (isNear(reported)) {
      const time = reported -
        (this.#bias ??= this.#biasOf(reported - (runs ? running : arrival)));
      return Math.abs(time - running) < TOLERANCE ? running : time;
    }
    if (runs) return running;
    const told = start
      ? this.#clock.timeOf(start.video) + this.#between(start.audio, timestamp)
      : NaN;
    return isNear(told) ? told - this.#biasOf(told - arrival) : arrival;
  }

  /**
   * A relay that times packets by their arrival puts sound late: by the time that a
   * packet takes to fill, and by the pictures' lead. A `difference` from our own
   * arrivals that is no larger than both is taken for the relay's error.
   */
  #biasOf(difference: number): number {
    const most = this.#packing + this.#clock.lead + JITTER;
    return this.isRelayed && difference > 0 && difference < most
      ? difference
      : 0;
  }

  /** NaN until both tracks have had a report. */
  #reportedTimeOf({ timestamp, ssrc }: Payload): number {
    const report = this.#clock.reportOf(ssrc),
      origin = this.#clock.wallClock(0);
    if (!report || origin === undefined) return NaN;
    return 1000 * (report.wallClock - origin) +
      this.#between(report.timestamp, timestamp);
  }

  #between(from: number, to: number): number {
    return (to - from | 0) * 1e6 / this.#rate;
  }
}
