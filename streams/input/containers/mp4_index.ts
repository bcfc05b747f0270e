/**
 * What mediabunny does not tell of an MP4 or MOV file (ISO/IEC 14496-12): where
 * its index lies, where its edits end, and which sample has which description.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { pastLimit } from "../../../core/limits.ts";
import { type ByteSource, sizedSource } from "../sources/source.ts";
import { needsSeeking } from "../sources/stream_source.ts";

/** A stretch of a track that is shown. Times are in microseconds. */
export interface Edit {
  /** The packets' timestamps, from this one up to but without `to`. */
  readonly from: number;
  readonly to: number;
  /** What to add to them for the time at which they are shown. */
  readonly shift: number;
}

/** What the index says about one track. */
export interface Mp4Track {
  /** Absent if all is shown. */
  readonly edits?: readonly Edit[];
  /** The samples that the index lists, without those of fragments. */
  readonly sampleCount: number;
  /** If there are several avcC records, the sample at which each takes over. */
  readonly descriptions: readonly { sample: number; record: Uint8Array }[];
}

/** The `moov` box. */
export interface Mp4Index {
  /** By track_ID. */
  readonly tracks: ReadonlyMap<number, Mp4Track>;
  /** Whether fragments may follow. */
  readonly fragmented: boolean;
  /** Whether playing the file means going back in it. */
  readonly needsSeeking: boolean;
  /** The file for mediabunny to read. A large index has only its video in it. */
  readonly source: ByteSource;
}

interface Box {
  readonly type: string;
  /** Where the content starts and ends, counted from the start of the box. */
  readonly start: number;
  readonly end: number;
}

/** Real files have a handful of boxes before their index, and in it. */
const MAX_BOXES = 4096;
const LARGE_INDEX_BYTES = 256 * 1024;
/** Enough for the boxes of a track that come before its sample tables. */
const TRACK_HEAD_BYTES = 2048;
/** The fields of a VisualSampleEntry, before the boxes in it (12.1.3). */
const VISUAL_ENTRY_BYTES = 78;

/**
 * Finds and reads the index.
 *
 * @throws {DecodeError} If there is none, or it is out of reach.
 */
export async function readMp4Index(
  source: ByteSource,
  limit: number,
): Promise<Mp4Index> {
  let position = 0;
  let afterMedia = false;
  for (let count = 0; count < MAX_BOXES; count++) {
    const box = boxOf(viewOf(await source.read(position, position + 16)), 0);
    if (!box) break;
    if (box.type === "moof") {
      throw new DecodeError(
        "missing-parameter-set",
        "The input is an MP4 fragment: its initialisation segment must come before it",
      );
    }
    const end = Math.min(position + box.end, source.size ?? Infinity);
    if (box.type === "moov") {
      if (end - position > limit && end < Infinity) {
        throw pastLimit("The MP4 file's index", "maxBufferBytes", limit);
      }
      const start = position + box.start;
      const large = source.size !== undefined &&
        end - start > LARGE_INDEX_BYTES;
      const moov = await (large
        ? readVideoOnly(source, start, end)
        : source.read(start, end));
      if (box.end < Infinity && moov.length < box.end - box.start) {
        break;
      }
      const tracks = tracksOf(viewOf(moov));
      const jumps = [...tracks.values()].some(({ edits }) =>
        edits?.[1]
      );
      return {
        tracks,
        fragmented: find(viewOf(moov), "mvex") !== undefined,
        needsSeeking: afterMedia || jumps,
        source: large ? overlay(source, start, moov) : source,
      };
    }
    if (end === Infinity) break;
    if (source.size === undefined && end > limit) {
      throw needsSeeking(
        `An MP4 stream with its index at the end, after ${end} bytes,`,
        limit,
      );
    }
    afterMedia ||= box.type === "mdat" && box.end > box.start;
    position = end;
  }
  throw new DecodeError(
    "truncated",
    "The MP4 file has no whole index (moov box): it is cut short or damaged, or its recording was not finished",
  );
}

/**
 * Reads the content of `moov`, with a `free` box for each track that is not
 * video. The index of a long file is megabytes, and most of that is for audio.
 */
async function readVideoOnly(
  source: ByteSource,
  start: number,
  end: number,
): Promise<Uint8Array> {
  const moov = new Uint8Array(end - start);
  for (let at = 0, count = 0; at < moov.length; count++) {
    const head = await source.read(
      start + at,
      Math.min(start + at + TRACK_HEAD_BYTES, end),
    );
    const box = count < MAX_BOXES ? boxOf(viewOf(head), 0) : undefined;
    const next = Math.min(at + (box?.end ?? Infinity), moov.length);
    const handler = box?.type === "trak" &&
      find(viewOf(head), "trak", "mdia", "hdlr");
    if (handler && handler.byteLength >= 12 && nameAt(handler, 8) !== "vide") {
      moov.set(head.subarray(0, box.start), at);
      moov.set(new TextEncoder().encode("free"), at + 4);
    } else moov.set(await source.read(start + at, start + next), at);
    at = next;
  }
  return moov;
}

/** `source`, with `bytes` in the place of those from `offset` on. */
function overlay(
  source: ByteSource,
  offset: number,
  bytes: Uint8Array,
): ByteSource {
  const limit = offset + bytes.length;
  return sizedSource(source.size!, async (start, end) => {
    if (end <= offset || start >= limit) return await source.read(start, end);
    const result = new Uint8Array(end - start);
    const [from, to] = [Math.max(start, offset), Math.min(end, limit)];
    if (start < from) result.set(await source.read(start, from));
    result.set(bytes.subarray(from - offset, to - offset), from - start);
    if (to < end) result.set(await source.read(to, end), to - start);
    return result;
  }, () => source.close());
}

function nameAt(view: DataView, at: number): string {
  return String.fromCharCode(...[0, 1, 2, 3].map((i) => view.getUint8(at + i)));
}

/** A view of all of `bytes`. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function sliceOf(view: DataView, start: number, end = Infinity): DataView {
  const length = Math.min(end, view.byteLength) - start;
  return new DataView(view.buffer, view.byteOffset + start, length);
}

/** A box's header (4.2), unless it is cut short or impossible. */
export function boxOf(view: DataView, at: number): Box | undefined {
  if (at + 8 > view.byteLength) return undefined;
  const type = nameAt(view, at + 4);
  const size = view.getUint32(at);
  const start = size === 1 ? 16 : 8;
  if (at + start > view.byteLength) return undefined;
  const end = size === 1 ? Number(view.getBigUint64(at + 8)) : size || Infinity;
  return end < start ? undefined : { type, start, end };
}

/** The contents of the boxes in `parent` that have `type`, or of all. */
function* childrenOf(parent: DataView, type?: string): Generator<DataView> {
  for (let at = 0, box; (box = boxOf(parent, at)); at += box.end) {
    if (box.type !== (type ?? box.type)) continue;
    yield sliceOf(parent, at + box.start, at + box.end);
  }
}

function find(
  parent: DataView | undefined,
  ...path: string[]
): DataView | undefined {
  for (const type of path) parent &&= childrenOf(parent, type).next().value;
  return parent;
}

/** The field after the two dates of `mvhd`, `mdhd` or `tkhd`. */
function afterDates(box: DataView | undefined): number {
  return box?.getUint32(box.getUint8(0) === 1 ? 20 : 12) ?? 0;
}

function tracksOf(moov: DataView): Map<number, Mp4Track> {
  const tracks = new Map<number, Mp4Track>();
  const fragmented = find(moov, "mvex") !== undefined;
  for (const trak of childrenOf(moov, "trak")) {
    try {
      if (!find(trak, "mdia", "minf", "vmhd")) continue;
      const stbl = find(trak, "mdia", "minf", "stbl");
      const elst = find(trak, "edts", "elst");
      const movieScale = afterDates(find(moov, "mvhd"));
      const scale = afterDates(find(trak, "mdia", "mdhd"));
      tracks.set(afterDates(find(trak, "tkhd")), {
        edits: elst && editsOf(elst, movieScale, scale, fragmented),
        sampleCount: (find(stbl, "stsz") ?? find(stbl, "stz2"))?.getUint32(8) ??
          0,
        descriptions: descriptionsOf(stbl),
      });
    } catch (error) {
      // A box is cut short. Whether the track is of any use shows later.
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return tracks;
}

/**
 * The edit list (8.6.6), in mediabunny's time, which has the first edit in its
 * place already and knows nothing of the others.
 */
function editsOf(
  elst: DataView,
  movieScale: number,
  scale: number,
  fragmented: boolean,
): Edit[] | undefined {
  if (movieScale === 0 || scale === 0) return undefined;
  const wide = elst.getUint8(0) === 1;
  const field = wide ? 8 : 4;
  const read = (at: number): number =>
    wide ? Number(elst.getBigInt64(at)) : elst.getInt32(at);
  const ticks = (time: number): number => Math.round(time / movieScale * scale);
  const micros = (time: number): number => Math.round(time / scale * 1e6);
  const edits: Edit[] = [];
  let elapsed = 0;
  let offset: number | undefined;
  for (let i = 0, at = 8; i < elst.getUint32(4); i++, at += 2 * field + 4) {
    const duration = wide ? read(at) : elst.getUint32(at);
    const mediaTime = read(at + field);
    const start = ticks(elapsed);
    elapsed += duration;
    if (mediaTime === -1) continue;
    if (elst.getInt32(at + 2 * field) !== 0x10000) {
      // Slow motion or a still: the frames are shown at their own rate.
      if (offset === undefined) return undefined;
      break;
    }
    offset ??= mediaTime - start;
    const from = mediaTime - offset;
    // Fragments are written after the index, which cannot know their end.
    const open = duration === 0 && edits.length === 0 || fragmented;
    const to = open ? Infinity : micros(from + ticks(duration));
    edits.push({ from: micros(from), to, shift: micros(start - from) });
    if (open) break;
  }
  return edits.length > 0 ? edits : undefined;
}

/** Editors that join clips keep each clip's record (8.5.2, 8.7.4). */
function descriptionsOf(stbl: DataView | undefined): Mp4Track["descriptions"] {
  const stsd = find(stbl, "stsd");
  const stsc = find(stbl, "stsc");
  if (!stsd || !stsc || stsd.getUint32(4) < 2) return [];
  const records = [...childrenOf(sliceOf(stsd, 8))].map((entry) => {
    const box = find(sliceOf(entry, VISUAL_ENTRY_BYTES), "avcC");
    return box &&
      new Uint8Array(box.buffer, box.byteOffset, box.byteLength).slice();
  });
  const runs: { sample: number; record: Uint8Array }[] = [];
  let sample = 0;
  for (let i = 0, at = 8; i < stsc.getUint32(4); i++, at += 12) {
    if (i > 0) {
      const chunks = stsc.getUint32(at) - stsc.getUint32(at - 12);
      sample += chunks * stsc.getUint32(at - 8);
    }
    const record = records[stsc.getUint32(at + 8) - 1];
    if (record && record !== runs.at(-1)?.record) runs.push({ sample, record });
  }
  return runs;
}
