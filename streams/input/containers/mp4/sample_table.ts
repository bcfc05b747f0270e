/**
 * The sample tables of a track (ISO/IEC 14496-12, 8.6 and 8.7). They are searched
 * where they lie and never expanded, so a count alone cannot cost memory or time.
 *
 * @module
 */
import { uintAt } from "../../byte_reader.ts";
import { lastWhere } from "../search.ts";
import { type Box, findBox, wordAt } from "./boxes.ts";

/** Where a sample is, and its times in ticks. */
export interface SampleRecord {
  readonly offset: number;
  readonly size: number;
  /** When it is shown. Absent if what the file says cannot be so. */
  readonly time: number | undefined;
  readonly duration: number;
  readonly key: boolean;
  /** Its sample entry, from 1. */
  readonly entry: number;
}

/** The entries of a full box that has a count, as many as it really holds. */
class Table {
  readonly count: number;
  readonly #body: Uint8Array;
  readonly #entryBytes: number;

  constructor(body: Uint8Array = new Uint8Array(8), entryBytes: number) {
    const held = Math.floor((body.length - 8) / entryBytes);
    this.count = Math.max(0, Math.min(wordAt(body, 4), held));
    this.#body = body;
    this.#entryBytes = entryBytes;
  }

  word(index: number, field = 0): number {
    return wordAt(this.#body, 8 + index * this.#entryBytes + 4 * field);
  }
}

/** With B frames each sample is a run, so the start of only one in so many is kept. */
const RUNS_PER_MARK = 16;

/** Runs of samples that share a value. */
class Runs {
  /** The sum of their lengths. */
  readonly total: number = 0;
  readonly #count: number;
  readonly #lengthOf: (run: number) => number;
  readonly #marks: Float64Array;
  /** The run that was found last, and its start. */
  #run = 0;
  #start = 0;

  constructor(count: number, lengthOf: (run: number) => number) {
    this.#count = count;
    this.#lengthOf = lengthOf;
    this.#marks = new Float64Array(Math.ceil(count / RUNS_PER_MARK));
    for (let run = 0; run < count; run++) {
      if (run % RUNS_PER_MARK === 0) {
        this.#marks[run / RUNS_PER_MARK] = this.total;
      }
      this.total += lengthOf(run);
    }
  }

  /** The sum of the lengths before `run`. */
  startOf(run: number): number {
    if (run < this.#run || run > this.#run + RUNS_PER_MARK) {
      this.#run = run - run % RUNS_PER_MARK;
      this.#start = this.#marks[this.#run / RUNS_PER_MARK];
    }
    while (this.#run < run) this.#start += this.#lengthOf(this.#run++);
    return this.#start;
  }

  /** The run of `sample`; past the end, the last. It is -1 if there is none. */
  of(sample: number): number {
    if (this.#count === 0 || sample < 0) return -1;
    const marks = this.#marks;
    const nextMark = marks[Math.floor(this.#run / RUNS_PER_MARK) + 1];
    if (sample < this.#start || sample >= nextMark) {
      this.startOf(
        RUNS_PER_MARK * lastWhere(marks.length, (i) => marks[i] <= sample),
      );
    }
    while (
      this.#run + 1 < this.#count &&
      this.#start + this.#lengthOf(this.#run) <= sample
    ) this.startOf(this.#run + 1);
    return this.#run;
  }
}

export class SampleTable {
  readonly count: number;
  /** The sum of the samples' durations. */
  readonly duration: number;
  readonly #defaultDelta: number;
  readonly #sizes: Uint8Array;
  readonly #commonSize: number;
  readonly #sizeBits: number;
  readonly #chunks: Table;
  readonly #wide: boolean;
  readonly #stsc: Table;
  readonly #chunkRuns: Runs;
  readonly #timeRuns: Runs;
  /** Of each run of `stts`: a sample's duration, and the time of the first. */
  readonly #deltas: Float64Array;
  readonly #times: Runs;
  readonly #ctts: Table;
  readonly #offsetRuns: Runs;
  /** Absent if every sample is a key frame. */
  readonly #stss: Table | undefined;
  /** The sample that was located last, from which its neighbours are found fast. */
  #located = { sample: 0, first: -1, within: 0 };

  /** `defaultDelta` is the duration of a sample, if none has any. */
  constructor(stbl: readonly Box[], defaultDelta: number) {
    const table = (type: string, entryBytes: number): Table =>
      new Table(findBox(stbl, type), entryBytes);
    this.#defaultDelta = defaultDelta;
    const compact = findBox(stbl, "stz2");
    const sizes = this.#sizes = compact ?? findBox(stbl, "stsz") ??
      new Uint8Array(12);
    this.#commonSize = compact ? 0 : wordAt(sizes, 4);
    this.#sizeBits = compact ? [4, 8].find((n) => n === compact[7]) ?? 16 : 32;
    const sized = this.#commonSize
      ? Infinity
      : Math.max(0, Math.floor((sizes.length - 12) * 8 / this.#sizeBits));
    this.count = Math.min(wordAt(sizes, 8), sized);

    this.#wide = !findBox(stbl, "stco");
    this.#chunks = this.#wide ? table("co64", 8) : table("stco", 4);
    const stsc = this.#stsc = table("stsc", 12);
    this.#chunkRuns = new Runs(
      stsc.count,
      (run) =>
        Math.max(0, this.#firstChunk(run + 1) - this.#firstChunk(run)) *
        stsc.word(run, 1),
    );

    const stts = table("stts", 8);
    this.#timeRuns = new Runs(stts.count, (run) => stts.word(run));
    this.#deltas = mendedDeltas(stts);
    if (!this.#deltas.some((delta) => delta > 0)) {
      this.#deltas.fill(defaultDelta);
    }
    this.#times = new Runs(
      stts.count,
      (run) => stts.word(run) * this.#deltas[run],
    );
    this.duration = this.decodingTime(this.count);

    const ctts = this.#ctts = table("ctts", 8);
    this.#offsetRuns = new Runs(ctts.count, (run) => ctts.word(run));
    this.#stss = findBox(stbl, "stss") && table("stss", 4);
  }

  /** How many samples the chunks hold. It differs from `count` in a damaged index. */
  get placed(): number {
    return this.#chunkRuns.total;
  }

  /** Whether the other tables have samples that cannot be read for lack of a size or a place. */
  get isShort(): boolean {
    const { count, placed } = this;
    return Math.min(count, placed) < wordAt(this.#sizes, 8) ||
      placed > count && placed === this.#timeRuns.total;
  }

  /** Whether the chunks lie in their order, so that a stream can be read. */
  get isAscending(): boolean {
    for (let chunk = 1; chunk < this.#chunks.count; chunk++) {
      if (this.#chunkAt(chunk) < this.#chunkAt(chunk - 1)) return false;
    }
    return true;
  }

  /** The record of a sample below both `count` and `placed`. */
  at(sample: number): SampleRecord {
    const run = this.#chunkRuns.of(sample);
    const perChunk = this.#stsc.word(run, 1);
    const index = sample - this.#chunkRuns.startOf(run);
    const chunk = this.#firstChunk(run) + Math.floor(index / perChunk);
    const first = sample - index % perChunk;
    return {
      offset: this.#chunkAt(chunk) + this.#bytesBefore(sample, first),
      size: this.#sizeOf(sample),
      time: this.time(sample),
      duration: this.#deltas[this.#timeRuns.of(sample)] ?? 0,
      key: this.keyAtOrBefore(sample) === sample,
      entry: this.#stsc.word(run, 2),
    };
  }

  decodingTime(sample: number): number {
    const run = this.#timeRuns.of(sample);
    if (run < 0) return sample * this.#defaultDelta;
    const index = sample - this.#timeRuns.startOf(run);
    return this.#times.startOf(run) + index * this.#deltas[run];
  }

  /** When a sample is shown. A key frame always has a time. */
  time(sample: number): number | undefined {
    const time = this.decodingTime(sample);
    const offset = this.#compositionOffset(sample);
    if (offset !== undefined) return time + offset;
    if (this.keyAtOrBefore(sample) !== sample) return undefined;
    const other = sample > 0 ? 0 : (this.#stss?.word(1) || 2) - 1;
    return time + (this.#compositionOffset(other) ?? 0);
  }

  keyAtOrBefore(sample: number): number {
    const stss = this.#stss;
    if (!stss) return sample;
    const index = lastWhere(stss.count, (i) => stss.word(i) - 1 <= sample);
    return index < 0 ? 0 : Math.max(0, stss.word(index) - 1);
  }

  /** The last key frame that is shown by `time`, or else the first sample. */
  keyAtTime(time: number): number {
    const stss = this.#stss;
    const count = Math.min(this.count, this.placed);
    const sampleOf = (i: number): number => stss ? stss.word(i) - 1 : i;
    const index = lastWhere(
      stss?.count ?? count,
      (i) => sampleOf(i) < count && this.time(sampleOf(i))! <= time,
    );
    return index < 0 ? 0 : Math.max(0, sampleOf(index));
  }

  /** The last sample that is decoded by `time`, or else the first. */
  sampleAtTime(time: number): number {
    return Math.max(
      0,
      lastWhere(this.count, (sample) => this.decodingTime(sample) <= time),
    );
  }

  #compositionOffset(sample: number): number | undefined {
    if (sample >= this.#offsetRuns.total) return 0;
    // Writers put negative offsets into version 0 too.
    const offset = this.#ctts.word(this.#offsetRuns.of(sample), 1) | 0;
    const isShared = offset === (this.#ctts.word(0, 1) | 0) && sample > 0;
    const isNear = Math.abs(offset) <= 2 * this.duration ||
      Math.abs(offset - (this.#ctts.word(sample > 0 ? 0 : 1, 1) | 0)) <=
        2 * this.duration;
    return isNear || isShared || this.#ctts.count < 2 ? offset : undefined;
  }

  /** From 0. The first run starts at the first chunk, whatever it says. */
  #firstChunk(run: number): number {
    const { count } = this.#chunks;
    if (run === this.#stsc.count) return count;
    return run && Math.min(Math.max(this.#stsc.word(run) - 1, 0), count);
  }

  #chunkAt(chunk: number): number {
    const chunks = this.#chunks;
    return this.#wide
      ? chunks.word(chunk) * 2 ** 32 + chunks.word(chunk, 1)
      : chunks.word(chunk);
  }

  #sizeOf(sample: number): number {
    if (this.#commonSize) return this.#commonSize;
    const bits = this.#sizeBits;
    if (bits === 32) return wordAt(this.#sizes, 12 + 4 * sample);
    if (bits > 4) return uintAt(this.#sizes, 12 + sample * bits / 8, bits / 8);
    return this.#sizes[12 + (sample >> 1)] >> (sample & 1 ? 0 : 4) & 15;
  }

  /** The bytes before `sample` in its chunk, which starts with the sample `first`. */
  #bytesBefore(sample: number, first: number): number {
    if (this.#commonSize) return (sample - first) * this.#commonSize;
    let { sample: at, within } = this.#located.first === first
      ? this.#located
      : { sample: first, within: 0 };
    while (at < sample) within += this.#sizeOf(at++);
    while (at > sample) within -= this.#sizeOf(--at);
    this.#located = { sample, first, within };
    return within;
  }
}

/**
 * A recorder whose clock stepped back writes a negative duration. That sample takes
 * the usual one, and a longer one right after it, which catches up, is cut to match.
 */
function mendedDeltas(stts: Table): Float64Array {
  const deltas = new Float64Array(stts.count);
  let owed = 0;
  for (let run = 0; run < stts.count; run++) {
    const delta = stts.word(run, 1) | 0;
    const usual = deltas[run - 1] ?? Math.max(stts.word(1, 1) | 0, 1);
    const paid = stts.word(run) === 1 && delta > usual
      ? Math.min(owed, delta - usual)
      : 0;
    deltas[run] = delta < 0 ? usual : delta - paid;
    owed = delta < 0 ? usual - delta : 0;
  }
  return deltas;
}
