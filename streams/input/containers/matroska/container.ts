/** Matroska and WebM (RFC 9559): the headers of a segment, and its cues. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { ByteReader, uintAt } from "../../byte_reader.ts";
import type { Container, TrackContext } from "../../container.ts";
import { timesOnly } from "../../measure.ts";
import type { ByteSource } from "../../sources/source.ts";
import { chooseVideo } from "../choose_video.ts";
import { lastWhere, once } from "../search.ts";
import {
  findLandmark,
  MatroskaDemuxer,
  MAX_ELEMENT_BYTES,
  peekHeader,
  type Segment,
  tickOf,
} from "./demuxer.ts";
import { Element, Id, LANDMARKS } from "./ebml.ts";
import { parseTracks, type VideoTrack } from "./tracks.ts";

// deno-fmt-ignore
const Child = {
  Seek: 0x4dbb, SeekId: 0x53ab, SeekPosition: 0x53ac, Duration: 0x4489,
  CuePoint: 0xbb, CueTime: 0xb3, CueTrackPositions: 0xb7, CueTrack: 0xf7,
  CueClusterPosition: 0xf1, Tag: 0x7373, Targets: 0x63c0, TagTrackUid: 0x63c5,
  SimpleTag: 0x67c8, TagName: 0x45a3, TagString: 0x4487, MuxingApp: 0x4d80,
  Timestamp: 0xe7,
} as const;

const NAME = "Matroska file";
/** Some 200,000 key frames. A file with more is read through. */
const MAX_CUES_BYTES = 4 * 2 ** 20;
/** So much of a stream is held for the sake of its duration. */
const MAX_HEAD_BYTES = 2 ** 16;
/** So many blocks of video tell stills from the track that moves. */
const SAMPLED_BLOCKS = 24;
/** A file without cues has a cluster in so many last bytes, as a rule. */
const TAIL_BYTES = 8 * 2 ** 20;

/** What stands before the first cluster. */
interface Head {
  /** Where the segment's body starts, from which its positions count, and ends. */
  origin: number;
  end: number;
  /** Where the clusters follow. */
  media: number;
  /** By ID. */
  readonly elements: Map<number, Element>;
  readonly positions: Map<number, number>;
}

/** See `ContainerOpener`. */
export async function openMatroska(
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const reader = ByteReader.forHeaders(source, context, NAME);
  const head = await readHead(reader);
  const load = (id: number): Promise<Element | undefined> =>
    loadElement(source, context, head, id, MAX_ELEMENT_BYTES);
  const [entries, info] = [await load(Id.Tracks), await load(Id.Info)];
  const tracks = entries && await parseTracks(entries);
  if (!tracks?.infos.length) {
    throw new DecodeError(
      "truncated",
      `The ${NAME} has no list of tracks: it is cut short or damaged`,
    );
  }
  const tick = tickOf(info ?? new Element());
  const segmentOf = (track: VideoTrack): Segment => ({
    tracks,
    track,
    tick,
    end: head.end,
  });
  let { videos } = tracks;
  if (videos.length > 1) {
    reader.position = head.media;
    videos = await withFrameCounts(reader, segmentOf(videos[0]), context);
  }
  const track = chooseVideo(videos);
  const cuesOf = once(async (context: TrackContext) => {
    const limit = Math.min(MAX_CUES_BYTES, context.limits.maxBufferBytes);
    const cues = await loadElement(source, context, head, Id.Cues, limit);
    return cues ? parseCues(cues, track!.number) : [];
  });
  const seekable = source.size !== undefined;
  const length = (info?.float(Child.Duration) ?? 0) * tick;
  let end: number | undefined;
  if (length > 0 && track && !seekable) {
    const { tags, start } = await readOpening(
      ByteReader.forHeaders(source, context, NAME, head.media),
    );
    // The stated duration is that of all tracks. FFmpeg counts it from the time 0,
    // and also states each track's own. mkvmerge counts from the first cluster.
    end = info!.text(Child.MuxingApp).startsWith("Lavf")
      ? endIn(tags, track) || length
      : start * tick + length;
  }
  return {
    name: NAME,
    tracks: tracks.infos,
    video: track?.video,
    seekable,
    tick,
    stated: end ? { end } : { length },
    demux(context) {
      const reader = new ByteReader(source, context, head.media);
      return new MatroskaDemuxer(reader, segmentOf(track!), context);
    },
    async demuxAt(time, after, context) {
      const cues = await cuesOf(context);
      const cue =
        cues[lastWhere(cues.length, (i) => cues[i][0] * tick <= time)];
      const reader = new ByteReader(source, context);
      if (cue && cue[0] * tick > after) {
        reader.position = head.origin + cue[1];
        if (!isCluster(await reader.peek(4), 0)) return undefined;
      } else if (time === Infinity && source.size! > 2 * TAIL_BYTES) {
        reader.position = source.size! - TAIL_BYTES;
        if (!await reader.find(4, isCluster)) return undefined;
      } else return undefined;
      return new MatroskaDemuxer(reader, segmentOf(track!), context);
    },
  };
}

function isCluster(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === Id.Cluster >> 24 && uintAt(bytes, at, 4) === Id.Cluster;
}

/** Reads up to Info and Tracks, and no further than the first cluster. */
async function readHead(reader: ByteReader): Promise<Head> {
  const head: Head = {
    origin: 0,
    end: Infinity,
    media: 0,
    elements: new Map(),
    positions: new Map(),
  };
  const { elements, positions } = head;
  let previous = 0;
  // The demuxer starts at the last element that is needed, and so checks its size.
  while (!elements.has(Id.Info) || !elements.has(Id.Tracks)) {
    const start = reader.position;
    const { id = 0, head: length = 0, size = 0 } = await peekHeader(reader) ??
      {};
    if (id === Id.Cluster) return { ...head, media: start };
    const isKnown = LANDMARKS.has(id) || id === Id.Void || id === Id.Crc32;
    const isRead = id === Id.Info || id === Id.Tracks || id === Id.SeekHead;
    if (!isKnown || isRead && size > MAX_ELEMENT_BYTES) {
      reader.backTo(previous + 1);
      if (!await findLandmark(reader)) break;
      previous = reader.position;
      continue;
    }
    head.media = previous = start;
    reader.position += length;
    if (id === Id.Segment) {
      head.origin = reader.position;
      // A writer that never came back to the size has left it 0.
      head.end = size > 0 ? head.origin + size : Infinity;
      continue;
    }
    if (id === Id.Cues) positions.set(id, start);
    if (isRead) elements.set(id, new Element(await reader.peek(size)));
    if (id === Id.SeekHead) notePositions(head, elements.get(id)!);
    reader.position += Math.min(size, 2 ** 53);
  }
  return head;
}

function notePositions(head: Head, seekHead: Element): void {
  for (const seek of seekHead.all(Child.Seek)) {
    const id = seek.uint(Child.SeekId) ?? 0;
    const position = seek.uint(Child.SeekPosition);
    if (position === undefined || !LANDMARKS.has(id)) continue;
    head.positions.set(id, head.origin + position);
  }
}

/** An element that has been read, or that a SeekHead leads to. */
async function loadElement(
  source: ByteSource,
  context: TrackContext,
  head: Head,
  id: number,
  limit: number,
): Promise<Element | undefined> {
  if (head.elements.has(id) || !source.size) return head.elements.get(id);
  const reader = ByteReader.forHeaders(source, context, NAME);
  const read = async (id: number): Promise<Element | undefined> => {
    if (!head.positions.has(id)) return undefined;
    reader.position = head.positions.get(id)!;
    const header = await peekHeader(reader);
    if (header?.id !== id || header.size > limit) return undefined;
    reader.position += header.head;
    return new Element(await reader.peek(header.size));
  };
  // The first SeekHead may only lead to a second, at the end.
  const further = !head.positions.has(id) && await read(Id.SeekHead);
  if (further) notePositions(head, further);
  return await read(id);
}

/** The tags before the first cluster, and its time in ticks. That is NaN if it lies far. */
async function readOpening(
  reader: ByteReader,
): Promise<{ tags: Element; start: number }> {
  let tags = new Element();
  for (let header; (header = await peekHeader(reader));) {
    const { id, head } = header, size = id === Id.Cluster ? 0 : header.size;
    reader.position += head;
    if (reader.position + size > MAX_HEAD_BYTES) break;
    if (id === Child.Timestamp) {
      return { tags, start: uintAt(await reader.peek(size), 0, size) };
    }
    if (id === Id.Tags) tags = new Element(await reader.peek(size));
    reader.position += size;
  }
  return { tags, start: NaN };
}

/** A track's DURATION, in microseconds. One that a muxer has copied comes before its own. */
function endIn(tags: Element, { uid }: VideoTrack): number {
  let time = "";
  for (const tag of tags.all(Child.Tag)) {
    const target = tag.child(Child.Targets).bytes(Child.TagTrackUid);
    if (`${target}` !== `${uid}`) continue;
    for (const entry of tag.all(Child.SimpleTag)) {
      if (entry.text(Child.TagName) !== "DURATION") continue;
      time = entry.text(Child.TagString);
    }
  }
  return 1e6 * time.split(":").reduce((sum, part) => 60 * sum + +part, 0);
}

/** Times in ticks and positions of clusters, in order. */
function parseCues(cues: Element, track: number): [number, number][] {
  const points: [number, number][] = [];
  for (const point of cues.all(Child.CuePoint)) {
    const time = point.uint(Child.CueTime);
    for (const place of point.all(Child.CueTrackPositions)) {
      const position = place.uint(Child.CueClusterPosition);
      if (place.uint(Child.CueTrack) !== track) continue;
      if (time !== undefined && position) points.push([time, position]);
      break;
    }
  }
  return points.sort((a, b) => a[0] - b[0]);
}

/** Counts each video track's blocks among the first few. */
async function withFrameCounts(
  reader: ByteReader,
  segment: Segment,
  context: TrackContext,
): Promise<VideoTrack[]> {
  const { videos } = segment.tracks;
  const counts = new Map(videos.map(({ number }) => [number, 0]));
  const pass = timesOnly({ name: NAME }, context);
  const demuxer = new MatroskaDemuxer(reader, segment, pass);
  let blocks = 0;
  demuxer.onBlock = (number) => {
    if (!counts.has(number)) return false;
    counts.set(number, counts.get(number)! + 1);
    return ++blocks === SAMPLED_BLOCKS;
  };
  await demuxer.next();
  return videos.map((track) => ({
    ...track,
    frames: counts.get(track.number),
  }));
}
