/** Two ways to learn where a file's times lie, and how far its clock runs without a jump. @module */
import { DecodeError } from "../../../../core/errors.ts";
import {
  CLOCK_RANGE,
  MAX_GAP,
  TICKS_PER_SECOND,
  unwrap,
} from "../../../../core/framing/picture_clock.ts";
import type { StreamDemuxer } from "../../../../core/framing/stream_demuxer.ts";
import { MAX_REORDERED_PACKETS } from "../../../../core/process/packet.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { stepOf } from "../../time_repair.ts";

/** A search ends when it has the time within so many bytes. */
export const PRECISION_BYTES = 128 * 1024;
/** A reader gives so much at once, however small `maxBufferBytes` is. */
const SCAN_STEP = 64 * 1024;
const SAMPLES = 12;
/** Reordering puts the first time behind a place off by less. */
const SLACK = TICKS_PER_SECOND / 2;

/** About the first time behind a place in the file, in ticks. */
export interface Point {
  readonly offset: number;
  readonly time: number;
}

/** Rising points from the start of a file, between which its clock does not jump. */
export interface Survey {
  readonly points: readonly Point[];
  /** Whether they reach to its end. */
  readonly isWhole: boolean;
}

/** The point behind `offset`, with a time that is unwrapped to lie `near` another. */
export type Probe = (
  offset: number,
  near: number,
) => Promise<Point | undefined>;

/**
 * Reads every time that the file states, and no picture. Only that is sure to find
 * a small jump. Jobs share it, and each takes it as far as it needs.
 */
export class TimeScan implements Survey {
  readonly points: Point[];
  isWhole = false;
  readonly #demuxer: StreamDemuxer;
  #position = 0;
  #latest: number;
  /** The last few times, in the order of the file. */
  readonly #recent: number[];
  #step = NaN;
  #mayHaveJumped = false;

  constructor(demuxer: StreamDemuxer, firstTime: number) {
    this.points = [{ offset: 0, time: this.#latest = firstTime }];
    this.#recent = [firstTime];
    this.#demuxer = demuxer;
    demuxer.video.onTime = (time) => this.#note(time);
  }

  /** Goes on until a point lies past `time`. */
  async extend(time: number, reader: ByteReader): Promise<Survey> {
    while (!this.isWhole && !this.#mayHaveJumped && this.#latest <= time) {
      const start = reader.position = this.#position;
      const bytes = await reader.read(SCAN_STEP);
      reader.noteFrame();
      // Another job may have read them meanwhile.
      if (start !== this.#position) continue;
      const offset = this.#position = reader.position;
      try {
        this.#demuxer.push(bytes);
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        this.#mayHaveJumped = true;
      }
      if (this.#mayHaveJumped) break;
      this.isWhole = bytes.length < SCAN_STEP;
      if (this.#latest === this.points.at(-1)!.time) continue;
      this.points.push({ offset, time: this.#latest });
    }
    return this;
  }

  #note(stated: number): void {
    const recent = this.#recent;
    const time = unwrap(stated, this.#latest, CLOCK_RANGE);
    // A picture may lie in several packets, each with its time.
    if (time === recent.at(-1)) return;
    this.#mayHaveJumped ||= time > this.#latest
      ? time - this.#latest > MAX_GAP
      : !this.#fillsGap(time);
    this.#latest = Math.max(this.#latest, time);
    if (recent.push(time) > MAX_REORDERED_PACKETS) recent.shift();
  }

  /** Whether `time` can be a B picture's, for which the pictures before it left room. */
  #fillsGap(time: number): boolean {
    const recent = this.#recent;
    const leads = recent.length < MAX_REORDERED_PACKETS ? SLACK : 0;
    let [earliest, room] = [Infinity, Infinity];
    for (const other of recent) {
      earliest = Math.min(earliest, other);
      room = Math.min(room, Math.abs(other - time));
    }
    // The usual step is dear to find, and seldom changes.
    if (!(room > 0.6 * this.#step)) this.#step = stepOf([...recent, time])!;
    return time > earliest - leads && room > 0.6 * this.#step;
  }
}

/**
 * Samples a file that is too dear to scan, and looks closer where its time runs
 * least evenly. A small jump can hide where the bit rate varies by more.
 */
export async function sampleTimes(
  size: number,
  firstTime: number,
  probe: Probe,
): Promise<Survey> {
  const points = [{ offset: 0, time: firstTime }];
  const jumps = { points: points.slice(), isWhole: false };
  for (let i = 1; i <= SAMPLES; i++) {
    const last = points.at(-1)!;
    const offset = Math.floor((size - PRECISION_BYTES / 2) * i / SAMPLES);
    const point = await probe(offset, last.time);
    if (point && point.time <= last.time) return jumps;
    if (point) points.push(point);
  }
  const stretches = points.slice(1).map((point, i) => [points[i], point]);
  const rates = stretches.map(([low, high]) =>
    (high.time - low.time) / (high.offset - low.offset)
  ).sort((a, b) => a - b);
  const excess = ([low, high]: Point[]): number =>
    Math.abs(
      high.time - low.time -
        (high.offset - low.offset) * rates[rates.length >> 1],
    );
  for (let among = stretches; among.length > 0;) {
    const worst = among.reduce((a, b) => excess(a) > excess(b) ? a : b);
    const [low, high] = worst;
    if (high.time < low.time - SLACK) return jumps;
    if (excess(worst) < SLACK) break;
    const middle = high.offset - low.offset > PRECISION_BYTES / 4 &&
      await probe(Math.floor((low.offset + high.offset) / 2), low.time);
    if (!middle && high.time - low.time > MAX_GAP) return jumps;
    among = middle ? [[low, middle], [middle, high]] : [];
  }
  return { points, isWhole: true };
}
