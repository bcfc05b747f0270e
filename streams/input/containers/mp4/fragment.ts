/** The `moof` box (ISO/IEC 14496-12, 8.8). Its runs are not expanded. @module */
import { MAX_REORDERED_PACKETS } from "../../../../core/process/packet.ts";
import { type Box, boxesIn, findBox, intAt, longAt, wordAt } from "./boxes.ts";
import type { Movie } from "./movie.ts";
import type { SampleRecord } from "./sample_table.ts";

// tf_flags (8.8.7).
const BASE_OFFSET = 0x1;
const ENTRY = 0x2;
const DURATION = 0x8;
const SIZE = 0x10;
const FLAGS = 0x20;
const DURATION_IS_EMPTY = 0x10000;
const BASE_IS_MOOF = 0x20000;
// tr_flags (8.8.8).
const DATA_OFFSET = 0x1;
const FIRST_FLAGS = 0x4;
const SAMPLE_FIELDS = [0x100, 0x200, 0x400, 0x800];
/** sample_is_non_sync_sample (8.8.3.1). */
const NOT_KEY = 0x10000;
const MAX_RUNS = 2 ** 15;
const IN_MOOF = /^(mfhd|traf|pssh|meta|udta|uuid|free|skip)$/;
const IN_TRAF =
  /^(tf[hd][dt]|trun|tfad|sdtp|sbgp|sgpd|subs|sai[oz]|senc|meta|udta|uuid|free|skip)$/;
/** A run whose type is damaged. Among others, its samples would not be missed. */
const NEARLY_TRUN = /^(.run|t.un|tr.n|tru.)$/s;

/** A `trun` box, with what it inherits. */
export interface Run {
  readonly count: number;
  /** Of its first sample in the file, and the bytes of all. */
  readonly offset: number;
  readonly bytes: number;
  /** The decoding time of its first sample, if it is stated. */
  readonly time: number | undefined;
  readonly entry: number;
  /** A sample's duration, size, flags or composition offset, by the order of `SAMPLE_FIELDS`. */
  field(sample: number, index: number): number;
}

export interface Fragment {
  /** Those of the track that is given as the video. */
  readonly runs: readonly Run[];
  /** Where the samples of all tracks begin and end. */
  readonly start: number;
  readonly end: number;
  /** Whether a part of it made no sense, so that samples may be missing. */
  readonly damaged: boolean;
}

/** Parses the body of the `moof` at `position`. With `isMoved`, stated places in the file are not believed. */
export function parseFragment(
  body: Uint8Array,
  position: number,
  { defaults, video }: Pick<Movie, "defaults"> & {
    readonly video?: { readonly id: number };
  },
  isMoved = false,
): Fragment {
  const boxes = boxesIn(body);
  const runs: Run[] = [];
  let damaged = !fills(boxes, body) ||
    boxes.some(({ type }) => !IN_MOOF.test(type));
  let [start, end, next] = [Infinity, -Infinity, position];
  let error: number | undefined;
  for (const { body } of boxes.filter(({ type }) => type === "traf")) {
    const traf = boxesIn(body);
    const tfhd = findBox(traf, "tfhd");
    const id = tfhd ? wordAt(tfhd, 4) : 0;
    const trex = defaults?.get(id);
    if (!tfhd || !trex && id !== video!.id) {
      damaged = true;
      continue;
    }
    const flags = wordAt(tfhd, 0);
    let at = flags & BASE_OFFSET ? 16 : 8;
    const [entry, duration, size, sampleFlags] = [ENTRY, DURATION, SIZE, FLAGS]
      .map((flag, i) =>
        flags & flag
          ? wordAt(tfhd, (at += 4) - 4)
          : wordAt(trex ?? tfhd.subarray(0, 0), 8 + 4 * i)
      );
    let base = flags & BASE_IS_MOOF ? position : next;
    if (flags & BASE_OFFSET) {
      base = longAt(tfhd, 8);
      if (isMoved) base -= error ??= base - position;
    }
    const tfdt = findBox(traf, "tfdt");
    let time = tfdt && (tfdt[0] === 1 ? longAt : wordAt)(tfdt, 4);
    const truns = traf.filter(({ type }) => type === "trun");
    const odd = traf.filter(({ type }) => !IN_TRAF.test(type));
    const isLacking = odd.some(({ type }) => NEARLY_TRUN.test(type)) ||
      odd.length > 0 && !truns[0] && !(flags & DURATION_IS_EMPTY);
    if (id === video!.id) damaged ||= !fills(traf, body) || isLacking;
    next = base;
    for (const { body } of truns) {
      const run = parseRun(body, [duration, size, sampleFlags, 0]);
      if (id === video!.id) damaged ||= run.damaged;
      if (run.count === 0) continue;
      const offset = run.offset === undefined ? next : base + run.offset;
      if (runs.length === MAX_RUNS) damaged = true;
      else if (id === video!.id) runs.push({ ...run, offset, time, entry });
      time = undefined;
      next = offset + run.bytes;
      [start, end] = [Math.min(start, offset), Math.max(end, next)];
    }
  }
  return { runs, start, end, damaged };
}

/** Whether the last of `boxes` ends as it says, with `parent`. */
function fills(boxes: readonly Box[], parent: Uint8Array): boolean {
  const last = boxes.at(-1)?.body;
  if (!last) return false;
  const at = last.byteOffset - parent.byteOffset;
  return at + last.length === parent.length &&
    (wordAt(parent, at - 8) === last.length + 8 ||
      wordAt(parent, at - 16) === 1);
}

function parseRun(
  trun: Uint8Array,
  defaults: readonly number[],
): Pick<Run, "count" | "bytes" | "field"> & {
  readonly offset: number | undefined;
  readonly damaged: boolean;
} {
  const flags = wordAt(trun, 0);
  let at = 8;
  const offset = flags & DATA_OFFSET ? intAt(trun, (at += 4) - 4) : undefined;
  const first = flags & FIRST_FLAGS ? wordAt(trun, (at += 4) - 4) : undefined;
  let stride = 0;
  const places = SAMPLE_FIELDS.map((flag) =>
    flags & flag ? at + (stride += 4) - 4 : 0
  );
  const field = (sample: number, index: number): number => {
    if (index === 2 && sample === 0 && first !== undefined) return first;
    return places[index]
      ? wordAt(trun, places[index] + sample * stride)
      : defaults[index];
  };
  const stated = wordAt(trun, 4);
  const room = Math.max(trun.length - at, 0);
  let count = stride ? Math.min(stated, Math.floor(room / stride)) : stated;
  let bytes = count * defaults[1];
  if (places[1]) {
    bytes = 0;
    for (let i = 0; i < count; i++) bytes += field(i, 1);
  } else if (bytes === 0) count = 0;
  const damaged = count < stated || stride > 0 && room >= (count + 1) * stride;
  return { count, offset, bytes, field, damaged };
}

/** Walks the samples of `runs`. It returns the decoding time after the last. */
export function* recordsOf(
  runs: readonly Run[],
  time: number,
): Generator<SampleRecord, number> {
  for (const { count, field, entry, ...run } of runs) {
    time = run.time ?? time;
    for (let i = 0, { offset } = run; i < count; i++) {
      // A negative duration is a clock that stepped back.
      const [duration, size] = [Math.max(field(i, 0) | 0, 0), field(i, 1)];
      const key = (field(i, 2) & NOT_KEY) === 0;
      const delay = i === 0 && key
        ? delayOfKeyFrame({ count, field })
        : field(i, 3) | 0;
      const shown = time + delay;
      yield { offset, size, time: shown, duration, key, entry };
      offset += size;
      time += duration;
    }
  }
  return time;
}

/**
 * The composition offset of the key frame that opens a run. For DASH and HLS,
 * FFmpeg gives it the time at which the fragment before ended. In an open GOP that
 * is a leading picture's time, and the key frame's own is left as a gap.
 */
function delayOfKeyFrame(
  { count, field }: Pick<Run, "count" | "field">,
): number {
  const [stated, step] = [field(0, 3) | 0, field(0, 0)];
  const times: number[] = [];
  for (let i = 1, time = 0; i < Math.min(count, MAX_REORDERED_PACKETS); i++) {
    time += field(i - 1, 0);
    times.push(time + (field(i, 3) | 0));
  }
  times.sort((a, b) => a - b);
  if (!(Math.abs(times[0] - stated) < step / 16)) return stated;
  const last = times.findIndex((time, i) =>
    !(times[i + 1] - time < 1.5 * step)
  );
  return times[last] + step;
}
