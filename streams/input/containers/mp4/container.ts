/** MP4, MOV and 3GP (ISO/IEC 14496-12, and QuickTime's file format). @module */
import { DecodeError } from "../../../../core/errors.ts";
import { MAX_REORDERED_PACKETS } from "../../../../core/process/packet.ts";
import { ByteReader } from "../../byte_reader.ts";
import type { Container, DemuxContext, TrackContext } from "../../container.ts";
import { PACKETS_FOR_FRAME_RATE } from "../../measure.ts";
import { stepOf } from "../../time_repair.ts";
import type { ByteSource } from "../../sources/source.ts";
import { needsSeeking } from "../../sources/stream_source.ts";
import { findLandmark, Mp4Demuxer, peekBox, type Place } from "./demuxer.ts";
import { microsOf, samplesToDecode, ticksOf } from "./edits.ts";
import { FragmentIndex } from "./fragment_index.ts";
import { type Movie, readMovie, type VideoTrack } from "./movie.ts";

const NAME = "MP4 file";
/** Edits may have each sample decoded so many times, and a few thousand more in all. */
const MAX_REPEATS = 16;
const SPARE_SAMPLES = 4096;

/** See `ContainerOpener`. */
export async function openMp4(
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const { movie, position, afterMedia } = await findMovie(source, context);
  const { video, tracks, defaults } = movie;
  if (!video) {
    return {
      name: NAME,
      tracks,
      video,
      seekable: source.size !== undefined,
      stated: { length: movie.duration },
      demux: () => ({ next: () => Promise.resolve(undefined) }),
    };
  }
  const { table, timing, entries } = video;
  const goesBack = afterMedia && table.count > 0 || timing.edits?.[1] ||
    source.size === undefined && !table.isAscending;
  // A stream that is held whole can seek.
  if (goesBack) await source.read(Infinity, Infinity);
  const first: Place = { movie, sample: 0, position, time: table.duration };
  const fragments = defaults && new FragmentIndex(source, first);
  const isExcessive = samplesToDecode(timing, table) >
    MAX_REPEATS * table.count + SPARE_SAMPLES;
  const start = (place: Place, context: DemuxContext): Mp4Demuxer =>
    new Mp4Demuxer(new ByteReader(source, context), place, context);
  const length = defaults ? undefined : shownTime(video);
  return {
    name: NAME,
    tracks,
    video: {
      ...entries[(table.placed > 0 ? table.at(0).entry : 1) - 1] ?? entries[0],
      frameRate: frameRateOf(video),
    },
    seekable: source.size !== undefined,
    edits: timing.edits,
    tick: 1e6 / timing.scale,
    stated: { length: length ?? movie.duration },
    // The headers' own durations are often wrong, as in Chromium's recordings.
    duration: () => Promise.resolve(length),
    demux(context) {
      if (!isExcessive || context.headBytes === 0) return start(first, context);
      throw new DecodeError(
        "limit",
        `The ${NAME}'s edit list would have each frame decoded more than ${MAX_REPEATS} times`,
      );
    },
    async demuxAt(time, after, context) {
      const ticks = ticksOf(timing, time);
      const found = ticks >= table.duration &&
        await fragments?.find(time, context);
      if (found) return found[0] > after ? start(found[1], context) : undefined;
      const sample = table.keyAtTime(ticks);
      return sample > 0 && microsOf(timing, table.time(sample)!) > after
        ? start({ ...first, sample }, context)
        : undefined;
    },
  };
}

/** Reads the `moov` box, and tells where it ends and whether samples came before it. */
async function findMovie(
  source: ByteSource,
  context: TrackContext,
): Promise<{ movie: Movie; position: number; afterMedia: boolean }> {
  const reader = ByteReader.forHeaders(source, context, NAME);
  const { limits } = context;
  let afterMedia = false;
  for (let previous = 0;;) {
    const start = reader.position;
    const box = await peekBox(reader);
    if (!box) {
      // A wrong size before the index must not hide it. Megabytes of samples are not searched.
      if (start - previous > 2 ** 20 && afterMedia) break;
      reader.backTo(previous + 1);
      if (!await findLandmark(reader)) break;
      [previous, afterMedia] = [reader.position, true];
      continue;
    }
    if (box.type === "moof") {
      throw new DecodeError(
        "missing-parameter-set",
        "The input is an MP4 fragment: its initialisation segment must come before it",
      );
    }
    const position = Math.min(start + box.size, source.size ?? Infinity);
    if (box.type === "moov") {
      reader.position += box.head;
      const movie = await readMovie(reader, position, context);
      const isCut = box.size < Infinity && start + box.size > position;
      if (movie && (!isCut || movie.video?.table.isShort === false)) {
        // Fragments follow the samples that the index lists, and a stream cannot come back.
        const lists = movie.defaults && movie.video?.table.count && !afterMedia;
        if (lists) await passMedia(reader);
        return { movie, position: reader.position, afterMedia };
      }
    }
    if (position === Infinity) break;
    if (source.size === undefined && position > limits.maxBufferBytes) {
      throw needsSeeking(
        `An MP4 stream with its index at the end, after ${position} bytes,`,
        limits.maxBufferBytes,
      );
    }
    afterMedia ||= box.type === "mdat" && box.size > box.head;
    [previous, reader.position] = [start, position];
  }
  throw new DecodeError(
    "truncated",
    "The MP4 file has no whole index (moov box): it is cut short or damaged, or its recording was not finished",
  );
}

/** Moves behind the next `mdat` box, unless a fragment comes first. */
async function passMedia(reader: ByteReader): Promise<void> {
  for (let box; (box = await peekBox(reader)) && box.type !== "moof";) {
    reader.position += box.size;
    if (box.type === "mdat" || box.size === Infinity) return;
  }
}

/** From the index alone, so that a stream need not be read for it. */
function frameRateOf({ table, timing }: VideoTrack): number | undefined {
  const length = Math.min(table.count + 1, PACKETS_FOR_FRAME_RATE);
  const step = stepOf(Array.from({ length }, (_, i) => table.decodingTime(i)));
  return step && timing.scale / step;
}

/** In microseconds, from the first frame that is shown to the end of the last. */
function shownTime({ table, timing }: VideoTrack): number | undefined {
  let end = -Infinity;
  const from = Math.max(0, table.count - MAX_REORDERED_PACKETS);
  for (let i = from; i < table.count; i++) {
    const duration = table.decodingTime(i + 1) - table.decodingTime(i);
    end = Math.max(end, (table.time(i) ?? end - duration) + duration);
  }
  const [head] = timing.edits ?? [];
  const last = timing.edits?.at(-1);
  const start = Math.max(
    microsOf(timing, table.time(0)!),
    head?.from ?? -Infinity,
  );
  // An edit may run on past the samples.
  const span = Math.min(microsOf(timing, end), last?.to ?? Infinity) +
    (last?.shift ?? 0) - start - (head?.shift ?? 0);
  return span > 0 ? span : undefined;
}
