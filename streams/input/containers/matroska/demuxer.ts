/**
 * The blocks of Matroska's clusters (RFC 9559, 5.1.3 and 10). A segment or cluster is
 * entered and its size hardly used, so live recordings read like any other file.
 *
 * @module
 */
import { durationOf } from "../../../../core/audio.ts";
import { UNIT_WORK } from "../../../stage/pacer.ts";
import { type ByteReader, uintAt } from "../../byte_reader.ts";
import { unsupportedCodec } from "../../codec_names.ts";
import type { DemuxContext, Demuxer, Sample } from "../../container.ts";
import { chooseVideo } from "../choose_video.ts";
import {
  Element,
  type ElementHeader,
  headerAt,
  Id,
  LANDMARKS,
  MAX_HEADER_BYTES,
  vintAt,
  vintLength,
} from "./ebml.ts";
import { splitLace } from "./lacing.ts";
import { firstInnerBlock } from "./inner_blocks.ts";
import { parseTracks, type Tracks, type VideoTrack } from "./tracks.ts";

// deno-fmt-ignore
const Child = {
  Timestamp: 0xe7, Position: 0xa7, PrevSize: 0xab, SilentTracks: 0x5854,
  SimpleBlock: 0xa3, BlockGroup: 0xa0, Block: 0xa1, BlockDuration: 0x9b,
  ReferenceBlock: 0xfb, BlockAdditions: 0x75a1, BlockMore: 0xa6, BlockAddId: 0xee,
  BlockAdditional: 0xa5, TimestampScale: 0x2ad7b1,
} as const;
/** Those that a cluster may have beside its blocks, all of which are short. */
const NOTES: readonly number[] = [
  Child.Position,
  Child.PrevSize,
  Child.SilentTracks,
  Id.Crc32,
];
/** A track number, a time and flags. */
const MAX_BLOCK_HEADER_BYTES = 11;
/** The most that Info or Tracks may take. */
export const MAX_ELEMENT_BYTES = 4 * 2 ** 20;

/** What a segment's headers say about reading its blocks. */
export interface Segment {
  readonly tracks: Tracks;
  readonly track: VideoTrack;
  /** TimestampScale, in microseconds. */
  readonly tick: number;
  /** Where it says that it ends, if it does. */
  readonly end: number;
}

/** TimestampScale in microseconds, from the Info element. */
export function tickOf(info: Element): number {
  return (info.uint(Child.TimestampScale) || 1e6) / 1000;
}

/** The header at the reader's position. A live stream is asked for no byte more. */
export async function peekHeader(
  reader: ByteReader,
): Promise<ElementHeader | undefined> {
  const idLength = vintLength((await reader.peek(1))[0]);
  if (reader.held.length < MAX_HEADER_BYTES && idLength <= 4) {
    const bytes = await reader.peek(idLength + 1);
    await reader.peek(idLength + vintLength(bytes[idLength]));
  }
  return headerAt(reader.held);
}

/** Moves to the next cluster, or other part of a segment. */
export function findLandmark(reader: ByteReader): Promise<boolean> {
  return reader.find(
    5,
    (bytes, at) =>
      bytes[at] >> 4 === 1 && LANDMARKS.has(uintAt(bytes, at, 4)) &&
      bytes[at + 4] !== 0,
  );
}

export class MatroskaDemuxer implements Demuxer {
  /** Hears of the track number of each block, and may end the pass by giving true. */
  onBlock: ((track: number) => boolean) | undefined;
  readonly #reader: ByteReader;
  readonly #context: DemuxContext;
  #segment: Segment;
  /** Absent outside a cluster. */
  #clusterEnd: number | undefined;
  #clusterTime: number | undefined;
  /** The frames of a block that are still to be given, the last first. */
  #frames: Sample[] = [];
  #ended = false;

  constructor(reader: ByteReader, segment: Segment, context: DemuxContext) {
    this.#reader = reader;
    this.#segment = segment;
    this.#context = context;
    reader.mark = reader.position;
  }

  async next(): Promise<Sample | undefined> {
    const reader = this.#reader;
    while (this.#frames.length === 0 && !this.#ended) {
      const start = reader.position;
      const header = await peekHeader(reader);
      if (header && this.#isPossible(header, start)) {
        reader.mark = start;
        reader.position += header.head;
        if (await this.#read(header)) continue;
        reader.backTo(start);
      }
      await this.#recover(start);
    }
    return this.#frames.pop();
  }

  #isPossible({ id, head, size }: ElementHeader, start: number): boolean {
    if (id === Id.Segment || id === Id.Cluster) return true;
    if (size === Infinity) return false;
    if (LANDMARKS.has(id)) return true;
    const end = this.#clusterEnd;
    if (end === undefined) return id === Id.Void || id === Id.Crc32;
    if (start < end && start + head + size > end) return false;
    if (id === Child.Timestamp || NOTES.includes(id)) return size <= 8;
    return id === Child.SimpleBlock || id === Child.BlockGroup ||
      id === Id.Void;
  }

  /** Goes on at the next cluster, which a wrong size may have passed, or else ends. */
  async #recover(start: number): Promise<void> {
    const reader = this.#reader;
    const { damage } = reader;
    const within = await reader.isWithin();
    const left = (await reader.peek(MAX_HEADER_BYTES)).length;
    const stated = Math.max(
      ...[this.#segment.end, this.#clusterEnd ?? 0].filter(Number.isFinite),
    );
    if (within && !await reader.skipZeros()) {
      damage.cut ||= start < stated;
      this.#ended = true;
      return;
    }
    this.#clusterEnd = undefined;
    reader.backTo(reader.mark + 1);
    reader.mark = Infinity;
    const found = await findLandmark(reader);
    reader.mark = reader.position;
    this.#ended = !found;
    // What follows a whole segment is not part of it.
    if (!found && start === this.#segment.end && !damage.cut) return;
    if (found) damage.cut = false;
    else damage.cut ||= left < MAX_HEADER_BYTES;
    if (!damage.cut) damage.note(start);
  }

  /** Reads an element from its body on. False if it makes no sense. */
  async #read({ id, size }: ElementHeader): Promise<boolean> {
    const reader = this.#reader;
    if (id === Child.SimpleBlock || id === Child.BlockGroup) {
      size = await this.#ownSize(id, size);
    }
    const end = reader.position + size;
    if (LANDMARKS.has(id)) this.#clusterEnd = this.#clusterTime = undefined;
    if (id === Id.Cluster) {
      this.#clusterEnd = end;
      return true;
    }
    if (id === Id.Segment) {
      this.#segment = { ...this.#segment, end };
      return true;
    }
    if (this.#context.onAudio && size <= MAX_ELEMENT_BYTES) {
      const isGroup = id === Child.BlockGroup;
      const body = (isGroup || id === Child.SimpleBlock) &&
        await reader.peek(size);
      // A frame that the end of the file cuts is no frame.
      if (body && body.length >= size) {
        this.#passAudio(isGroup ? new Element(body).bytes(Child.Block) : body);
      }
    }
    let isValid = true;
    if (id === Child.Timestamp) {
      this.#clusterTime = uintAt(await reader.peek(size), 0, size);
    } else if (id === Child.SimpleBlock) isValid = await this.#readBlock(size);
    else if (id === Child.BlockGroup) isValid = await this.#readGroup(size);
    else if (id === Id.Info || id === Id.Tracks) {
      isValid = size <= MAX_ELEMENT_BYTES;
      if (isValid) {
        await this.#restate(id, new Element(await reader.peek(size)));
      }
    }
    reader.position = end;
    return isValid;
  }

  /** A size that is too large may end just where a later block does, and so hide the blocks between. */
  async #ownSize(id: number, size: number): Promise<number> {
    const reader = this.#reader;
    const { headBytes, limits } = this.#context;
    if (
      headBytes !== undefined ||
      size > Math.min(limits.maxUnitBytes, MAX_ELEMENT_BYTES)
    ) return size;
    const body = await reader.peek(size);
    const own = body.length < size ? size : firstInnerBlock(
      body,
      id === Child.BlockGroup,
      this.#segment.tracks.numbers,
    );
    if (own < size) {
      reader.damage.note(
        reader.mark,
        "a block's size takes in the blocks after it",
      );
    }
    return own;
  }

  /** Gives the frames of a block, if it is one of the sound that is asked for. */
  #passAudio(block: Uint8Array | undefined): void {
    const { sound } = this.#segment.tracks;
    if (!block || !sound || vintAt(block, 0) !== sound.number) return;
    const at = vintLength(block[0]);
    const lacing = block[at + 2] >> 1 & 3;
    const body = new Uint8Array(block.subarray(at + 3));
    let timestamp = this.#timeOf(block) - sound.delay;
    for (const data of lacing ? splitLace(body, lacing) ?? [] : [body]) {
      const packet = { audio: sound.audio, data, timestamp };
      if (data.length > 0 && Number.isFinite(timestamp)) {
        this.#context.onAudio!(packet);
      }
      timestamp += durationOf(packet);
    }
  }

  /** A block's time, in microseconds. */
  #timeOf(block: Uint8Array): number {
    const ticks = uintAt(block, vintLength(block[0]), 2) << 16 >> 16;
    return ((this.#clusterTime ?? NaN) + ticks) * this.#segment.tick;
  }

  /** Recordings that are joined end to end each have their own headers. */
  async #restate(id: number, element: Element): Promise<void> {
    const segment = this.#segment;
    if (id === Id.Info) {
      this.#segment = { ...segment, tick: tickOf(element) };
      return;
    }
    const tracks = await parseTracks(element);
    const { number } = segment.track;
    const track = tracks.videos.find((track) => track.number === number) ??
      chooseVideo(tracks.videos);
    if (track) this.#segment = { ...segment, tracks, track };
  }

  /** Whether a block is the video's. Absent if it is no track's. */
  #isWanted(block: Uint8Array): boolean | undefined {
    const { tracks, track } = this.#segment;
    if (vintLength(block[0]) + 3 > block.length) return undefined;
    const number = vintAt(block, 0);
    if (!tracks.numbers.has(number)) return undefined;
    if (this.onBlock) this.#ended = this.onBlock(number);
    return number === track.number && !this.onBlock;
  }

  async #readBlock(size: number): Promise<boolean> {
    const reader = this.#reader;
    const head = await reader.peek(Math.min(size, MAX_BLOCK_HEADER_BYTES));
    const wanted = this.#isWanted(head);
    if (wanted === undefined) return this.#passUnknownTrack(size);
    if (!wanted) return true;
    const length = vintLength(head[0]) + 3;
    const flags = head[length - 1];
    const isPlain = !(flags & 6) && !this.#segment.track.expand;
    reader.position += length;
    const data = isPlain
      ? await reader.readFrame(size - length)
      : await this.#whole(size - length);
    if (reader.damage.cut) return false;
    return !data || await this.#unpack(head, data, { key: flags >= 0x80 });
  }

  async #readGroup(size: number): Promise<boolean> {
    const reader = this.#reader;
    const head = await reader.peek(Math.min(size, 2 * MAX_HEADER_BYTES));
    const first = headerAt(head);
    const opens = first?.id === Child.Block;
    const wanted = !opens || this.#isWanted(head.subarray(first.head));
    if (wanted === undefined) return this.#passUnknownTrack(size);
    if (!wanted) return true;
    const body = await this.#whole(size);
    if (!body) return !reader.damage.cut;
    const group = new Element(body);
    const block = group.bytes(Child.Block);
    if (!block) return false;
    if (!opens && !this.#isWanted(block)) return true;
    const { tick, track } = this.#segment;
    const ticks = group.uint(Child.BlockDuration);
    let alpha;
    for (const more of group.child(Child.BlockAdditions).all(Child.BlockMore)) {
      if (!track.hasAlpha || (more.uint(Child.BlockAddId) ?? 1) !== 1) continue;
      alpha ??= more.bytes(Child.BlockAdditional);
    }
    const data = block.subarray(vintLength(block[0]) + 3);
    return await this.#unpack(block, data, {
      key: !group.bytes(Child.ReferenceBlock),
      ...ticks ? { duration: Math.round(ticks * tick) } : {},
      ...alpha ? { alpha } : {},
    });
  }

  /** A block of no track may have been the video's. Its neighbours are intact. */
  async #passUnknownTrack(size: number): Promise<boolean> {
    const reader = this.#reader;
    const start = reader.mark;
    reader.position += size;
    if (await reader.isWithin()) reader.damage.note(start);
    return true;
  }

  /** As `readFrame`, for a block of which the first bytes are of no use alone. */
  async #whole(size: number): Promise<Uint8Array | undefined> {
    const reader = this.#reader;
    if (!reader.admit(size)) return undefined;
    const bytes = await reader.peek(size);
    if (bytes.length === size) return new Uint8Array(bytes);
    reader.damage.cut = true;
  }

  async #unpack(
    head: Uint8Array,
    data: Uint8Array,
    marks: Pick<Sample, "key" | "duration" | "alpha">,
  ): Promise<boolean> {
    const { description, frameTime, expand, video } = this.#segment.track;
    if (!video.codec && this.#context.headBytes !== 0) {
      throw unsupportedCodec(video.id);
    }
    const at = vintLength(head[0]);
    const lacing = head[at + 2] >> 1 & 3;
    const frames = lacing ? splitLace(data, lacing) : [data];
    if (!frames) return false;
    if (lacing) this.#context.spend(frames.length * UNIT_WORK);
    let room = this.#context.limits.maxUnitBytes;
    for (const [i, frame] of frames.entries()) {
      const data = expand ? await expand(frame, room) : frame;
      if (!data) {
        const detail = "a frame cannot be inflated within maxUnitBytes";
        this.#reader.damage.note(this.#reader.mark, detail);
        break;
      }
      room -= data.length;
      if (expand) this.#context.spend(data.length / 16);
      const time = this.#timeOf(head) + (i > 0 ? i * (frameTime ?? NaN) : 0);
      this.#frames.push({
        data,
        timestamp: Math.abs(time) < 2 ** 53 ? Math.round(time) : undefined,
        duration: frameTime && Math.round(frameTime),
        ...lacing ? { key: marks.key && i === 0 } : marks,
        description,
        codec: video.codec,
        presentation: video.presentation,
      });
    }
    this.#frames.reverse();
    return true;
  }
}
