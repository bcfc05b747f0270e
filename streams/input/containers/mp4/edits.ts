/** The edit list of a track (ISO/IEC 14496-12, 8.6.6). @module */
import { DecodeError } from "../../../../core/errors.ts";
import { MAX_REORDERED_PACKETS } from "../../../../core/process/packet.ts";
import type { Edit } from "../../container.ts";
import { intAt, longAt, wordAt } from "./boxes.ts";
import type { SampleTable } from "./sample_table.ts";

const NORMAL_RATE = 0x10000;
const MAX_EDITS = 2 ** 14;
/** How far past its key frame the first frame that is shown is looked for. */
const MAX_HIDDEN_SAMPLES = 2 ** 16;

/** How a track's ticks become the times of its packets. */
export interface Clock {
  /** Ticks per second. */
  readonly scale: number;
  /** The tick that is time 0, which puts the first edit in its place. */
  readonly origin: number;
}

export interface Timing extends Clock {
  /** Absent if all is shown. */
  readonly edits?: readonly Edit[];
}

export function microsOf({ scale, origin }: Clock, ticks: number): number {
  return Math.round((ticks - origin) / scale * 1e6);
}

/** The last tick whose time, which is rounded, is not after `micros`. */
export function ticksOf({ scale, origin }: Clock, micros: number): number {
  return Math.floor((micros + 0.5) * scale / 1e6) + origin;
}

/** Fragments are written after the list, so there its first edit is `endless`. */
export function parseEdits(
  elst: Uint8Array | undefined,
  movieScale: number,
  scale: number,
  endless: boolean,
): Timing {
  if (!elst || movieScale === 0) return { scale, origin: 0 };
  const field = elst[0] === 1 ? 8 : 4;
  const entryBytes = 2 * field + 4;
  const end = Math.min(elst.length, 8 + wordAt(elst, 4) * entryBytes);
  const ticks = (time: number): number => Math.round(time / movieScale * scale);
  const micros = (time: number): number => Math.round(time / scale * 1e6);
  const edits: Edit[] = [];
  let elapsed = 0;
  let origin: number | undefined;
  for (let at = 8; at + entryBytes <= end; at += entryBytes) {
    const duration = field === 8 ? longAt(elst, at) : wordAt(elst, at);
    const mediaTime = (field === 8 ? longAt : intAt)(elst, at + field);
    const start = ticks(elapsed);
    elapsed += Math.max(duration, 0);
    // Some writers widen the -1 of an empty edit without its sign.
    if (mediaTime < 0 || mediaTime === 0xffffffff) continue;
    // Slow motion or a still: from here on, all frames are shown at their own rate.
    const isTimed = intAt(elst, at + 2 * field) === NORMAL_RATE;
    if (!isTimed && origin === undefined) break;
    if (duration <= 0 && origin !== undefined) continue;
    origin ??= mediaTime - start;
    const from = mediaTime - origin;
    const open = duration <= 0 || endless;
    const edit = {
      from: micros(from),
      to: open ? Infinity : micros(from + ticks(duration)),
      shift: micros(start - from),
    };
    const last = edits.at(-1);
    if (!isTimed) {
      if (edit.from >= last!.from) {
        edits.push({ ...edits.pop()!, to: Infinity });
      }
      break;
    }
    if (last?.to === edit.from && last.shift === edit.shift) {
      edits.push({ ...edits.pop()!, to: edit.to });
    } else edits.push(edit);
    if (open) break;
    if (edits.length > MAX_EDITS) {
      const reason = `The MP4 file has more than ${MAX_EDITS} edits`;
      throw new DecodeError("limit", reason);
    }
  }
  return { scale, origin: origin ?? 0, edits: edits[0] && edits };
}

/**
 * A cut that is made without encoding falls between two frames. As in FFmpeg,
 * the first frame that it leaves moves up to the start of the edit.
 */
export function alignEdits(timing: Timing, table: SampleTable): Timing {
  const { edits } = timing;
  if (!edits || table.count === 0) return timing;
  const { from } = edits[0];
  const key = table.keyAtTime(ticksOf(timing, from));
  const end = Math.min(table.count, key + MAX_HIDDEN_SAMPLES);
  let [first, cuts] = [Infinity, false];
  for (let i = key, shown = 0; i < end && shown < MAX_REORDERED_PACKETS; i++) {
    const time = microsOf(timing, table.time(i) ?? Infinity);
    if (time < from) cuts = true;
    else [first, shown] = [Math.min(first, time), shown + 1];
  }
  // An edit that starts after the last frame is a mistake.
  if (first === Infinity && end === table.count && edits.length === 1) {
    return { scale: timing.scale, origin: 0 };
  }
  if (!cuts || first === Infinity) return timing;
  const head = {
    ...edits[0],
    from: first,
    shift: edits[0].shift + from - first,
  };
  return { ...timing, edits: [head, ...edits.slice(1)] };
}

/** How many samples playing the edits decodes, each from its key frame on. */
export function samplesToDecode(timing: Timing, table: SampleTable): number {
  return (timing.edits ?? []).reduce(
    (sum, { from, to }) =>
      sum + 1 + table.sampleAtTime(ticksOf(timing, to)) -
      table.keyAtTime(ticksOf(timing, from)),
    0,
  );
}
