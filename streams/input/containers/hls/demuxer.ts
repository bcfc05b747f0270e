/** Passes over the samples of a playlist. @module */
import { AudioShifter } from "../../../../core/audio.ts";
import { DecodeError } from "../../../../core/errors.ts";
import { unwrap } from "../../../../core/framing/picture_clock.ts";
import { unsupportedCodec } from "../../codec_names.ts";
import type {
  Container,
  DemuxContext,
  Demuxer,
  Sample,
  TrackContext,
} from "../../container.ts";
import { tailOf } from "../../measure.ts";
import type { ByteSource } from "../../sources/source.ts";
import { lastWhere } from "../search.ts";
import { NAME, type Playlist, WRAP } from "./playlist.ts";
import type { Rendition } from "./rendition.ts";
import type { Run } from "./run.ts";
import { type Placed, SegmentCursor } from "./segments.ts";

/** Sound of another playlist is read so far ahead, to cover the last picture and its B pictures. */
const AUDIO_LEAD = 5e5;

/** Segments that go on from one another, as one file. */
export interface OpenRun {
  readonly first: Placed;
  readonly run: Run;
  readonly source: ByteSource;
  /** Absent if the run has nothing to read. */
  readonly container: Container | undefined;
}

/** What the passes over one playlist share. */
export interface Listing {
  readonly playlist: Playlist;
  readonly segments: readonly Placed[];
  readonly openRun: (
    cursor: SegmentCursor,
    context: TrackContext,
  ) => Promise<OpenRun>;
}

/** Gives the samples of one run after another, on the playlist's clock. */
export class HlsDemuxer implements Demuxer {
  /** What is added to the segments' own times, since the last discontinuity. */
  shift: number | undefined;
  /** Whether the times of the open run have jumped with no discontinuity. */
  jumped = false;
  /** The sound, if the segments have none of their own. */
  rendition: Rendition | undefined;
  /** The discontinuities so far. */
  #period = 0;
  readonly #listing: Listing;
  readonly #cursor: SegmentCursor;
  readonly #context: DemuxContext;
  #open: OpenRun | undefined;
  #samples: Demuxer | undefined;
  #peeked: Sample | undefined;
  readonly #audio = new AudioShifter();
  #time = 0;
  /** Whether `shift` has been held against the open run's first time. */
  #checked = false;

  constructor(
    listing: Listing,
    cursor: SegmentCursor,
    context: DemuxContext,
    open?: OpenRun,
  ) {
    this.#listing = listing;
    this.#cursor = cursor;
    this.#context = context;
    this.#open = open;
    if (open && open.first.time > 0) this.#noteMissing();
  }

  async next(): Promise<Sample | undefined> {
    const sample = await this.peek();
    this.#peeked = undefined;
    return sample;
  }

  async peek(): Promise<Sample | undefined> {
    const { damage } = this.#context;
    while (!this.#peeked) {
      if (!this.#open && !await this.#cursor.peek()) {
        damage.cut ||= this.#cursor.stalled;
        return undefined;
      }
      const open = this.#open ??= await this.#begin();
      const { container } = open;
      const video = container?.video;
      if (video && !video.codec) throw unsupportedCodec(video.id);
      const onAudio = this.#context.onAudio && this.#audio.push;
      if (video) {
        this.#samples ??= container.demux({ ...this.#context, onAudio });
      }
      const sample = await this.#samples?.next();
      if (sample) {
        const { codec = video!.codec, presentation = video!.presentation } =
          sample;
        const timestamp = this.#timeOf(sample, open.first);
        this.#peeked = { ...sample, codec, presentation, timestamp };
        if (this.rendition && sample.timestamp !== undefined) {
          await this.rendition.readUpTo(
            this.#period,
            sample.timestamp + AUDIO_LEAD,
            timestamp!,
            this.#audio.push,
          );
        }
      } else {
        if (!container || open.run.lostSegment || damage.cut) {
          this.#noteMissing();
        }
        damage.cut = false;
        this.close();
      }
      this.#time = this.#peeked?.timestamp ?? this.#time;
      for (const packet of this.#audio.release(this.shift ?? 0, this.#time)) {
        this.#context.onAudio!(packet);
      }
    }
    return this.#peeked;
  }

  close(): void {
    this.#open?.source.close();
    this.#open = this.#samples = undefined;
    this.#checked = false;
  }

  #begin(): Promise<OpenRun> {
    const { discontinuity, missed } = this.#cursor.listed!;
    if (discontinuity && this.shift !== undefined) this.#period++;
    if (discontinuity) this.shift = undefined;
    if (missed) this.#noteMissing();
    return this.#listing.openRun(this.#cursor, this.#context);
  }

  /** The segments' times are exact, and the playlist's tell where they have jumped. */
  #timeOf({ timestamp }: Sample, first: Placed): number | undefined {
    if (timestamp === undefined) return undefined;
    if (this.#checked) return timestamp + this.shift!;
    // Old playlists round each duration to a second.
    const slack = 5e5 + first.time / (first.duration % 1e6 === 0 ? 10 : 200);
    const stated = first.time - timestamp;
    const shift = Math.round(unwrap(this.shift ?? stated, stated, WRAP));
    this.jumped = Math.abs(shift - stated) >= slack;
    this.shift = this.jumped ? stated : shift;
    this.#checked = true;
    return timestamp + this.shift!;
  }

  #noteMissing(): void {
    const reason =
      `A segment of the ${NAME} is missing or cut short, and frames are lost`;
    this.#context.damage.add(new DecodeError("missing-slice", reason));
  }
}

/** Starts passes within a playlist that has ended. */
export class Seeks {
  readonly #listing: Listing;
  /** By the index of a segment with a discontinuity, or 0. */
  readonly #shifts = new Map<number, number | undefined>();
  /** Whether times jump where the playlist does not say so. Only reading on is exact then. */
  #irregular = false;

  constructor(listing: Listing) {
    this.#listing = listing;
  }

  from(index: number, context: DemuxContext): HlsDemuxer {
    const { playlist, segments } = this.#listing;
    const cursor = new SegmentCursor(playlist, segments, index, context);
    return new HlsDemuxer(this.#listing, cursor, context);
  }

  async find(
    time: number,
    after: number,
    context: DemuxContext,
  ): Promise<Demuxer | undefined> {
    const { segments } = this.#listing;
    let index = lastWhere(segments.length, (i) => segments[i].time <= time);
    // A segment may begin a little later than the playlist says.
    for (
      ;
      index > 0 && segments[index].time > after && !this.#irregular;
      index--
    ) {
      const demuxer = this.from(index, context);
      demuxer.shift = await this.#shiftAt(index, context);
      const first = await demuxer.peek();
      this.#irregular = demuxer.jumped;
      if (first?.timestamp! <= time && !demuxer.jumped) return demuxer;
      demuxer.close();
    }
  }

  /** When the last frame ends, unless the last segment cannot tell. */
  async end(context: DemuxContext): Promise<number | undefined> {
    try {
      const last = this.#listing.segments.length === 1
        ? this.from(0, context)
        : await this.find(Infinity, -Infinity, context);
      const tail = last && await tailOf(last, 0, context);
      return tail?.end! > 0 ? Math.round(tail!.end) : undefined;
    } catch (error) {
      // Whoever plays the segment will come to the same fault.
      const isBad = error instanceof DecodeError && error.code !== "limit";
      if (!isBad && (error as Error)?.name !== "NetworkError") throw error;
    }
  }

  /** The shift that reading from the start would have at a segment. */
  async #shiftAt(
    index: number,
    context: DemuxContext,
  ): Promise<number | undefined> {
    const { segments } = this.#listing;
    let first = index;
    while (first > 0 && !segments[first].discontinuity) first--;
    if (first < index && !this.#shifts.has(first)) {
      const demuxer = this.from(first, context);
      await demuxer.peek().finally(() => demuxer.close());
      this.#shifts.set(first, demuxer.shift);
    }
    return this.#shifts.get(first);
  }
}
