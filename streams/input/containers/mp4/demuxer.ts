/** The samples of an MP4 file: those that its index lists, then those of its fragments. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { UNIT_WORK } from "../../../stage/pacer.ts";
import { type ByteReader, fourCcAt } from "../../byte_reader.ts";
import { unsupportedCodec } from "../../codec_names.ts";
import type { DemuxContext, Demuxer, Sample } from "../../container.ts";
import {
  BOX_HEADER_BYTES,
  type BoxHeader,
  boxHeaderAt,
  wordAt,
} from "./boxes.ts";
import { microsOf } from "./edits.ts";
import { parseFragment, recordsOf } from "./fragment.ts";
import { type Movie, readMovie } from "./movie.ts";
import type { SampleRecord } from "./sample_table.ts";
import { SoundReader } from "./sound.ts";

/** A fragment of an hour lists its samples in less. */
const MAX_MOOF_BYTES = 4 * 2 ** 20;
/** Samples may share bytes, but an index that lists so many times its file is false. */
const MAX_REUSE = 4;
/** With its first box, a `moof` or `moov` box is unmistakable. */
const LANDMARK_BYTES = 16;
const TYPE = /^[\w \xa9]{4}$/;

/** Where a demuxer starts. */
export interface Place {
  readonly movie: Movie;
  /** The first sample to give of the index. */
  readonly sample: number;
  /** The box from which to look for fragments, and the decoding time there. */
  readonly position: number;
  readonly time: number;
}

/** The header of the box at the reader's position, if it can be one. */
export async function peekBox(
  reader: ByteReader,
): Promise<BoxHeader | undefined> {
  // A live stream is asked for no byte more than the header has.
  const short = await reader.peek(8);
  const box = boxHeaderAt(
    wordAt(short, 0) === 1 ? await reader.peek(BOX_HEADER_BYTES) : short,
  );
  return box && TYPE.test(box.type) ? box : undefined;
}

/** Moves to the next `moof` or `moov` box. */
export function findLandmark(reader: ByteReader): Promise<boolean> {
  return reader.find(
    LANDMARK_BYTES,
    (bytes, at) =>
      bytes[at + 4] === 0x6d && bytes[at + 5] === 0x6f &&
      /^(moofmfhd|moov(mvhd|cmov))$/
        .test(fourCcAt(bytes, at + 4) + fourCcAt(bytes, at + 12)),
  );
}

export class Mp4Demuxer implements Demuxer {
  /** Where the fragment of the last sample can be entered, if that was its first. */
  entered: Place | undefined;
  readonly #reader: ByteReader;
  readonly #context: DemuxContext;
  readonly #sound: SoundReader | undefined;
  #movie: Movie;
  #sample: number;
  #time: number;
  /** Where the next box is, and where it is if `mdat` is larger than its samples by mistake. */
  #next: number;
  #samplesEnd = Infinity;
  #records: Generator<SampleRecord, number> | undefined;
  /** The part of the file in which the fragment's samples must lie. */
  #media = { start: 0, end: Infinity };
  /** Where the first sample was that lay outside the file. */
  #missing: number | undefined;
  #listedBytes = 0;
  #reached = 0;
  /** Whether the last box may be followed by an `mdat` that no fragment describes. */
  #expectsMedia: boolean;

  constructor(reader: ByteReader, place: Place, context: DemuxContext) {
    this.#reader = reader;
    this.#context = context;
    this.#movie = place.movie;
    this.#sample = place.sample;
    this.#next = place.position;
    this.#time = place.time;
    this.#expectsMedia = place.movie.video!.table.count > 0;
    const [{ sound }, { onAudio }] = [place.movie, context];
    this.#sound = sound && onAudio && new SoundReader(reader, sound, onAudio);
  }

  async next(): Promise<Sample | undefined> {
    const reader = this.#reader;
    this.entered = undefined;
    for (let record; (record = this.#listed() ?? await this.#fragmented());) {
      const { offset, size, time, duration, key, entry } = record;
      this.#count(record);
      if (offset + size > (reader.size ?? Infinity) || size === 0) {
        if (size > 0) this.#missing ??= offset;
        this.#context.spend(UNIT_WORK);
        await reader.pace();
        continue;
      }
      if (this.#missing !== undefined) {
        reader.damage.note(offset, "its index points past its end");
        this.#missing = undefined;
      }
      if (this.#sound) {
        await this.#sound.readUpTo(
          offset,
          microsOf(this.#movie.video!.timing, time ?? 0),
        );
      }
      reader.position = offset;
      const data = await reader.readFrame(size);
      if (reader.damage.cut) {
        // A stream has ended. If a wrong size led there, fragments are left.
        if (!this.#records || !await this.#recover(offset)) return undefined;
        continue;
      }
      if (!data) continue;
      const { entries, timing } = this.#movie.video!;
      const { id, codec, description, presentation } = entries[entry - 1] ??
        entries[0];
      if (!codec && this.#context.headBytes !== 0) throw unsupportedCodec(id);
      const timestamp = microsOf(timing, time ?? NaN);
      return {
        data,
        timestamp: Number.isSafeInteger(timestamp) ? timestamp : undefined,
        duration: Math.round(duration / timing.scale * 1e6) || undefined,
        key,
        description,
        codec,
        presentation,
      };
    }
    reader.damage.cut ||= this.#missing !== undefined;
    return undefined;
  }

  #count({ offset, size }: SampleRecord): void {
    const { size: length = Infinity } = this.#reader;
    this.#reached = Math.max(this.#reached, Math.min(offset + size, length));
    if (offset + size <= length) this.#listedBytes += size;
    if (this.#listedBytes > MAX_REUSE * this.#reached + 2 ** 16) {
      throw new DecodeError(
        "invalid",
        "The MP4 file's index lists many more frames than the file holds",
      );
    }
  }

  #listed(): SampleRecord | undefined {
    if (this.#sample === Infinity) return undefined;
    const { table } = this.#movie.video!;
    const { size = Infinity, damage } = this.#reader;
    // Each sample takes a byte, so no more can follow in the file.
    if (this.#sample < Math.min(table.count, table.placed, size)) {
      return table.at(this.#sample++);
    }
    if (table.isShort && this.#sample <= table.count) {
      damage.note(this.#next, "the tables of its index disagree");
    }
    this.#sample = Infinity;
  }

  async #fragmented(): Promise<SampleRecord | undefined> {
    const reader = this.#reader;
    for (;;) {
      const result = this.#records?.next();
      if (result && !result.done) {
        if (await this.#isInMedia(result.value)) return result.value;
        const detail = "a fragment's samples lie outside it";
        reader.damage.note(reader.mark, detail);
      }
      if (result?.done) this.#time = result.value;
      this.#records = undefined;
      if (this.#sound) await this.#sound.readUpTo(Infinity, Infinity);
      if (!this.#movie.defaults || !await this.#readBox()) return undefined;
    }
  }

  async #isInMedia({ offset, size }: SampleRecord): Promise<boolean> {
    const reader = this.#reader;
    // A fragment may have an `mdat` box for each track.
    while (offset >= this.#media.end) {
      reader.position = this.#media.end;
      const box = await peekBox(reader);
      if (box?.type !== "mdat") return false;
      this.#enterMedia(box);
    }
    const { start, end } = this.#media;
    if (offset < start || offset + size > end) return false;
    // Past the end of a file, the rest of the fragment is missing too.
    if (offset + size > (reader.size ?? Infinity)) {
      this.#records = undefined;
    }
    return true;
  }

  #enterMedia({ head, size }: BoxHeader): void {
    const { position } = this.#reader;
    this.#media = { start: position + head, end: position + size };
    this.#next = position + size;
  }

  /** Reads the next box at the top level. False at the end. */
  async #readBox(): Promise<boolean> {
    const reader = this.#reader;
    if (this.#samplesEnd < this.#next && this.#samplesEnd >= reader.position) {
      reader.position = this.#samplesEnd;
      const type = (await peekBox(reader))?.type ?? "";
      const rest = reader.held.subarray(
        0,
        Math.min(8, this.#next - reader.position),
      );
      if (/^(moof|styp|sidx|mfra)$/.test(type)) this.#next = this.#samplesEnd;
      else if (rest.some((byte) => byte !== 0)) {
        reader.damage.note(reader.mark, "a fragment's samples do not fill it");
      }
    }
    this.#samplesEnd = Infinity;
    if (this.#next === Infinity) return false;
    const start = reader.position = this.#next;
    const box = await peekBox(reader);
    const isRead = box?.type === "moof" || box?.type === "moov";
    if (!box || isRead && box.size > MAX_MOOF_BYTES) {
      return await this.#recover(start);
    }
    reader.mark = start;
    this.#next = start + box.size;
    reader.position += box.head;
    if (box.type === "moof") return await this.#readFragment(box, start);
    if (box.type === "moov") {
      // A live stream that is joined, or starts again, has another initialisation segment.
      const movie = await readMovie(reader, this.#next, this.#context);
      if (movie?.video && movie.defaults) this.#movie = movie;
      else reader.damage.note(start, "a further index cannot be read");
    } else if (box.type === "mdat" && box.size > box.head) {
      if (!this.#expectsMedia) {
        reader.damage.note(start, "no fragment describes the data there");
      }
    }
    return true;
  }

  async #readFragment(moof: BoxHeader, start: number): Promise<boolean> {
    const reader = this.#reader;
    const body = await reader.read(moof.size - moof.head);
    let box;
    while ((box = await peekBox(reader)) && box.type !== "mdat") {
      if (box.type === "moof" || box.size === Infinity) break;
      reader.position += box.size;
    }
    let fragment = parseFragment(body, start, this.#movie);
    if (box?.type !== "mdat") {
      const isEmpty = !fragment.damaged && fragment.runs.length === 0;
      if (isEmpty && (box || reader.position === start + moof.size)) {
        this.#next = reader.position;
        return true;
      }
      return await this.#recover(start, true);
    }
    this.#enterMedia(box);
    const { start: first, end } = this.#media;
    // Files that are joined end to end still have their own offsets.
    const isMoved = fragment.start < first || fragment.start >= end;
    if (isMoved) fragment = parseFragment(body, start, this.#movie, true);
    const { sound, defaults } = this.#movie;
    if (sound) {
      this.#sound?.enter(
        sound,
        parseFragment(body, start, { defaults, video: sound }, isMoved).runs,
      );
    }
    const isUnused = fragment.runs.length === 0 && end > first &&
      (fragment.start > first || fragment.end < end);
    if (fragment.damaged || isUnused) reader.damage.note(start);
    const time = fragment.runs[0]?.time ?? this.#time;
    const place = { movie: this.#movie, sample: Infinity, position: start };
    this.entered = { ...place, time };
    this.#records = recordsOf(fragment.runs, time);
    this.#samplesEnd = Math.max(fragment.end, first);
    // The data of other tracks may follow in boxes of their own.
    this.#expectsMedia = fragment.end > end;
    return true;
  }

  /** Goes on at the next fragment, which a wrong size may have passed. False at the end. */
  async #recover(start: number, isLacking = false): Promise<boolean> {
    const reader = this.#reader;
    const { damage } = reader;
    const within = await reader.isWithin();
    const left = (await reader.peek(8)).length;
    const mayEnd = within && left % 8 === 0 && !isLacking && !damage.cut;
    if (mayEnd && !await reader.skipZeros()) return false;
    reader.backTo(Math.min(reader.mark, start) + 1);
    reader.mark = Infinity;
    const found = await findLandmark(reader);
    this.#next = found ? reader.mark = reader.position : Infinity;
    this.#records = this.#missing = undefined;
    this.#samplesEnd = Infinity;
    damage.cut = !found && (damage.cut || left < 8);
    if (!damage.cut) damage.note(start);
    return found;
  }
}
