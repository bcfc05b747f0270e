/** Finds the fragment for a time: by the file's own index, or else by walking it once. @module */
import { ByteReader, uintAt } from "../../byte_reader.ts";
import type { DemuxContext } from "../../container.ts";
import { timesOnly } from "../../measure.ts";
import type { ByteSource } from "../../sources/source.ts";
import { lastWhere, once } from "../search.ts";
import { boxesIn, wordAt } from "./boxes.ts";
import { Mp4Demuxer, peekBox, type Place } from "./demuxer.ts";
import { microsOf } from "./edits.ts";

const MAX_INDEX_BYTES = 4 * 2 ** 20;
/** A walk keeps no two fragments that are closer than so many microseconds. */
const MIN_DISTANCE = 1e6;

/** A fragment that opens with a key frame, and when that is shown. */
type Entry = readonly [timestamp: number, place: Place];

export class FragmentIndex {
  readonly #source: ByteSource;
  readonly #first: Place;
  readonly #stated = once((context: DemuxContext) => this.#readStated(context));
  readonly #walked: Entry[] = [];
  /** Where the next walk starts, and the latest time that any has seen. */
  #resume: Place | undefined;
  #latest = -Infinity;

  /** `first` is the place after the `moov` box. */
  constructor(source: ByteSource, first: Place) {
    this.#source = source;
    this.#first = this.#resume = { ...first, sample: Infinity };
  }

  /** The last entry up to `time`. */
  async find(time: number, context: DemuxContext): Promise<Entry | undefined> {
    let entries = await this.#stated(context);
    if (entries.length < 2) {
      await this.#walk(time, context);
      entries = this.#walked;
    }
    return entries[lastWhere(entries.length, (i) => entries[i][0] <= time)];
  }

  /** It reads the `moof` boxes alone, and stops for good where time goes back. */
  async #walk(time: number, parent: DemuxContext): Promise<void> {
    if (!this.#resume || this.#latest > time) return;
    const context = timesOnly(parent.damage, parent);
    const reader = new ByteReader(this.#source, context);
    const demuxer = new Mp4Demuxer(reader, this.#resume, context);
    // Another job may end the walk meanwhile.
    for (let sample; (sample = await demuxer.next()) && this.#resume;) {
      const { entered: place } = demuxer;
      const { timestamp = -Infinity, key } = sample;
      if (!place || place.position < this.#resume.position) continue;
      if (place.time < this.#resume.time) break;
      [this.#resume, this.#latest] = [place, timestamp];
      const last = this.#walked.at(-1)?.[0] ?? -Infinity;
      if (key && timestamp - last >= MIN_DISTANCE) {
        this.#walked.push([timestamp, place]);
      }
      if (timestamp > time) return;
    }
    this.#resume = undefined;
  }

  async #readStated(context: DemuxContext): Promise<Entry[]> {
    const { name } = context.damage;
    const reader = ByteReader.forHeaders(this.#source, context, name);
    const { id, timing } = this.#first.movie.video!;
    let points = await readSegmentIndex(reader, this.#first, id, timing.scale);
    if (points.length < 2) points = await readRandomAccess(reader, id);
    if (points.length < 2) return [];
    // In files that are joined end to end, the offsets are those of the last alone.
    // And a fragment that does not state its time can only be reached by a walk.
    const place = { ...this.#first, position: points.at(-1)![1], time: NaN };
    const trial = timesOnly({ name }, context);
    const demuxer = new Mp4Demuxer(
      new ByteReader(this.#source, trial),
      place,
      trial,
    );
    const sample = await demuxer.next();
    if (sample?.timestamp === undefined || trial.damage.any) return [];
    return points.map(([time, position]) => [
      microsOf(timing, time),
      { ...this.#first, position, time },
    ]);
  }
}

/** A time in the track's ticks, and a position. */
type Point = [time: number, position: number];

async function readBody(
  reader: ByteReader,
  type: string,
): Promise<Uint8Array | undefined> {
  const box = await peekBox(reader);
  if (box?.type !== type || box.size > MAX_INDEX_BYTES) return undefined;
  return (await reader.read(box.size)).subarray(box.head);
}

/** The `sidx` boxes right after the `moov` box (8.16.3). */
async function readSegmentIndex(
  reader: ByteReader,
  { position }: Place,
  track: number,
  scale: number,
): Promise<Point[]> {
  reader.position = position;
  for (let sidx; (sidx = await readBody(reader, "sidx"));) {
    if (wordAt(sidx, 4) !== track) continue;
    const field = sidx[0] === 1 ? 8 : 4;
    const ratio = scale / wordAt(sidx, 8);
    let time = uintAt(sidx, 12, field);
    let offset = reader.position + uintAt(sidx, 12 + field, field);
    const points: Point[] = [];
    for (let at = 16 + 2 * field; at + 12 <= sidx.length; at += 12) {
      points.push([Math.round(time * ratio), offset]);
      offset += wordAt(sidx, at) & 0x7fffffff;
      time += wordAt(sidx, at + 4);
    }
    return points;
  }
  return [];
}

/** The track's `tfra` box, in the `mfra` box whose size ends the file (8.8.9). */
async function readRandomAccess(
  reader: ByteReader,
  track: number,
): Promise<Point[]> {
  const size = reader.size!;
  reader.position = Math.max(size - 4, 0);
  reader.position = Math.max(size - wordAt(await reader.peek(4), 0), 0);
  const tfra = boxesIn(await readBody(reader, "mfra"))
    .find(({ type, body }) => type === "tfra" && wordAt(body, 4) === track)
    ?.body;
  if (!tfra) return [];
  const field = tfra[0] === 1 ? 8 : 4;
  const numbers = [4, 2, 0].map((shift) => (tfra[11] >> shift & 3) + 1);
  const stride = numbers.reduce((sum, length) => sum + length, 2 * field);
  const points: Point[] = [];
  for (let at = 16; at + stride <= tfra.length; at += stride) {
    points.push([uintAt(tfra, at, field), uintAt(tfra, at + field, field)]);
  }
  return points;
}
