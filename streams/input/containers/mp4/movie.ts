/** The `moov` box, which lists the tracks (ISO/IEC 14496-12, 8.2 to 8.5). @module */
import type { AudioConfig } from "../../../../core/audio.ts";
import { DecodeError } from "../../../../core/errors.ts";
import type { Presentation } from "../../../frame/presentation.ts";
import { DEFAULT_FRAME_RATE } from "../../../frame/timeline.ts";
import { type ByteReader, fourCcAt } from "../../byte_reader.ts";
import { codecName } from "../../codec_names.ts";
import type { TrackContext, TrackInfo } from "../../container.ts";
import { type Candidate, chooseVideo } from "../choose_video.ts";
import { inflate } from "../inflate.ts";
import { pixelShape } from "../pixel_shape.ts";
import {
  type Box,
  BOX_HEADER_BYTES,
  boxesIn,
  boxHeaderAt,
  findBox,
  intAt,
  wordAt,
} from "./boxes.ts";
import { alignEdits, parseEdits, type Timing } from "./edits.ts";
import {
  audioConfigIn,
  parseAudioEntry,
  parseVisualEntry,
  type VisualEntry,
} from "./sample_entry.ts";
import { SampleTable } from "./sample_table.ts";

/** Enough for the boxes of a track that come before its sample tables. */
const TRACK_HEAD_BYTES = 4096;
const MAX_MOVIE_BOXES = 1024;
/** Real indexes shrink to a third or so. */
const MAX_INFLATED_BYTES = 8 * 2 ** 20;
const NEEDED = /^(mvhd|trak|mvex|cmov)$/;
/** By handler_type. */
const TYPES: Readonly<Record<string, TrackInfo["type"]>> = {
  vide: "video",
  pict: "video",
  soun: "audio",
  text: "subtitle",
  sbtl: "subtitle",
  subt: "subtitle",
  clcp: "subtitle",
};
/** For a track that states none. */
const DEFAULT_SCALE = 90_000;

export interface VideoTrack {
  readonly id: number;
  /** At least one. */
  readonly entries: readonly VisualEntry[];
  readonly table: SampleTable;
  readonly timing: Timing;
}

export interface SoundTrack extends Omit<VideoTrack, "entries"> {
  readonly audio: AudioConfig;
}

export interface Movie {
  /** The first that can be copied, if sound is asked for. */
  readonly sound: SoundTrack | undefined;
  readonly tracks: readonly TrackInfo[];
  readonly video: VideoTrack | undefined;
  /** By track_ID, the body of each `trex`. Absent if no fragments are announced. */
  readonly defaults: ReadonlyMap<number, Uint8Array> | undefined;
  /** In microseconds, if it is stated. It is that of the longest track. */
  readonly duration: number | undefined;
}

/**
 * Reads the body of a `moov` box that ends at `end`. That of a long file is
 * megabytes, most of them for sound, and those are passed over unless
 * it is asked for.
 *
 * @returns Nothing if it is cut short or has no track.
 */
export async function readMovie(
  reader: ByteReader,
  end: number,
  { limits, audio }: TrackContext,
): Promise<Movie | undefined> {
  let boxes: Box[] = [];
  while (reader.position + 8 <= end && boxes.length < MAX_MOVIE_BOXES) {
    const left = Math.min(
      end - reader.position,
      limits.maxBufferBytes + 2 ** 16,
    );
    const box = boxHeaderAt(
      await reader.peek(Math.min(left, BOX_HEADER_BYTES)),
    );
    if (!box) break;
    const next = Math.min(reader.position + box.size, end);
    reader.position += box.head;
    const size = Math.min(box.size, left) - box.head;
    const wanted = NEEDED.test(box.type) ? size : 0;
    let body = await reader.peek(Math.min(wanted, TRACK_HEAD_BYTES));
    const type = box.type === "trak" ? typeOf(body) : undefined;
    if (type === undefined || type === "video" || type === "audio" && audio) {
      body = await reader.peek(wanted);
      if (body.length < wanted) return undefined;
    }
    boxes.push({ type: box.type, body });
    reader.position = next;
  }
  const packed = findBox(boxes, "cmov", "cmvd");
  if (packed) {
    const limit = Math.min(limits.maxBufferBytes, MAX_INFLATED_BYTES);
    const moov = findBox(await inflate(packed.subarray(4), limit), "moov");
    if (!moov) {
      throw new DecodeError(
        "invalid",
        `The MP4 file's compressed index is damaged, or larger than ${limit} bytes`,
      );
    }
    boxes = boxesIn(moov).slice(0, MAX_MOVIE_BOXES);
  }
  const movie = parseMovie(boxes, audio);
  return movie.tracks.length > 0 ? movie : undefined;
}

function typeOf(trak: Uint8Array): TrackInfo["type"] | undefined {
  const hdlr = findBox(trak, "mdia", "hdlr");
  if (!hdlr || hdlr.length < 12) {
    return findBox(trak, "mdia", "minf", "vmhd") && "video";
  }
  return TYPES[fourCcAt(hdlr, 8)] ?? "other";
}

/** The field after the two dates of `mvhd`, `mdhd` or `tkhd`. */
function afterDates(box: Uint8Array | undefined): number {
  return box ? wordAt(box, box[0] === 1 ? 20 : 12) : 0;
}

function parseMovie(boxes: readonly Box[], wantsSound = false): Movie {
  const mvhd = findBox(boxes, "mvhd") ?? new Uint8Array(0);
  const mvex = findBox(boxes, "mvex");
  const tracks: TrackInfo[] = [];
  let sound: SoundTrack | undefined;
  const candidates: (Candidate & { trak: Box[]; stbl: Box[] })[] = [];
  for (const { body } of boxes.filter(({ type }) => type === "trak")) {
    const type = typeOf(body) ?? "other";
    const stbl = boxesIn(findBox(body, "mdia", "minf", "stbl"));
    const [entry] = boxesIn(findBox(stbl, "stsd"), 8);
    if (!entry) continue;
    const audio = wantsSound && type === "audio" && audioConfigIn(entry);
    if (audio && !sound) {
      const scale = afterDates(findBox(body, "mdia", "mdhd")) ||
        audio.sampleRate;
      const timing = parseEdits(
        findBox(body, "edts", "elst"),
        afterDates(mvhd),
        scale,
        true,
      );
      sound = {
        id: afterDates(findBox(body, "tkhd")),
        audio,
        timing,
        table: new SampleTable(stbl, 1),
      };
    }
    if (type === "audio") tracks.push(parseAudioEntry(entry));
    else if (type !== "video") {
      tracks.push({ type, codec: codecName(entry.type) });
    } else {
      const video = parseVisualEntry(entry);
      const { id, codec, width, height } = video;
      const trak = boxesIn(body);
      const sizes = findBox(stbl, "stsz") ?? findBox(stbl, "stz2");
      const frames = mvex ? undefined : sizes ? wordAt(sizes, 8) : 0;
      const enabled = ((findBox(trak, "tkhd")?.[3] ?? 0) & 1) === 1;
      tracks.push({ type, codec: codecName(id, codec), width, height });
      candidates.push({ video, enabled, frames, trak, stbl });
    }
  }
  const chosen = chooseVideo(candidates);
  const mehd = findBox(mvex, "mehd");
  const ticks = mvex
    ? mehd && wordAt(mehd, mehd[0] === 1 ? 8 : 4)
    : wordAt(mvhd, mvhd[0] === 1 ? 28 : 16);
  const scale = afterDates(mvhd);
  // An index without samples is for fragments, whether or not it says so.
  const fragmented = mvex !== undefined || chosen?.frames === 0;
  return {
    sound,
    tracks,
    video: chosen &&
      parseVideoTrack(chosen.trak, chosen.stbl, mvhd, fragmented),
    defaults: !fragmented ? undefined : new Map(
      boxesIn(mvex).filter(({ type }) => type === "trex")
        .map(({ body }) => [wordAt(body, 4), body]),
    ),
    duration: ticks && scale && ticks !== 0xffffffff
      ? Math.round(ticks / scale * 1e6)
      : undefined,
  };
}

function parseVideoTrack(
  trak: readonly Box[],
  stbl: readonly Box[],
  mvhd: Uint8Array,
  fragmented: boolean,
): VideoTrack {
  const tkhd = findBox(trak, "tkhd") ?? new Uint8Array(0);
  const scale = afterDates(findBox(trak, "mdia", "mdhd")) || DEFAULT_SCALE;
  const table = new SampleTable(stbl, Math.ceil(scale / DEFAULT_FRAME_RATE));
  const elst = findBox(trak, "edts", "elst");
  const timing = parseEdits(elst, afterDates(mvhd), scale, fragmented);
  const entries = boxesIn(findBox(stbl, "stsd"), 8).slice(0, MAX_MOVIE_BOXES)
    .map(parseVisualEntry);
  return {
    id: afterDates(tkhd),
    entries: entries.map((entry) => ({
      ...entry,
      presentation: withGeometry(entry, tkhd, mvhd, entries.length === 1),
    })),
    table,
    timing: alignEdits(timing, table),
  };
}

/** The a, b, c and d of the matrix at `at`, which takes x, y to ax + cy, bx + dy. */
function matrixAt(box: Uint8Array, at: number): number[] {
  const [a, b, c, d] = [0, 4, 12, 16].map((i) => intAt(box, at + i) / 0x10000);
  return a * d === b * c ? [1, 0, 0, 1] : [a, b, c, d];
}

/** Adds what the track's size and the two matrices say (8.3.2). */
function withGeometry(
  { presentation, width, height, statesShape }: VisualEntry,
  tkhd: Uint8Array,
  mvhd: Uint8Array,
  isOnlyEntry: boolean,
): Presentation {
  const at = tkhd[0] === 1 ? 52 : 40;
  const [p, q, r, s] = matrixAt(tkhd, at);
  const [t, u, v, w] = matrixAt(mvhd, mvhd[0] === 1 ? 48 : 36);
  const [a, b] = [p * t + q * v, p * u + q * w];
  const [c, d] = [r * t + s * v, r * u + s * w];
  const flip = a * d < b * c;
  const turns = Math.round(Math.atan2(b, flip ? -a : a) / (Math.PI / 2));
  const [across, down] = [wordAt(tkhd, at + 36), wordAt(tkhd, at + 40)];
  const shown = presentation.crop ?? { width, height };
  // Writers round the size, leave out the crop, or state the size after the turn.
  const isPlain = [shown.width / shown.height, width / height, height / width]
    .some((shape) => !(Math.abs(across / down / shape - 1) > 0.01));
  let shape = presentation.pixelAspectRatio;
  if (!statesShape && isOnlyEntry && !isPlain) {
    shape = pixelShape(across / 256 * shown.height, down / 256 * shown.width);
  }
  const stretch = Math.hypot(a, b) / Math.hypot(c, d);
  if (Math.abs(stretch - 1) > 0.01) {
    const [x, y] = shape ?? [1, 1];
    shape = pixelShape(x * stretch * 0x10000, y * 0x10000);
  }
  return {
    ...presentation,
    pixelAspectRatio: shape,
    rotation: ([0, 90, 180, 270] as const)[turns & 3],
    flip,
  };
}
