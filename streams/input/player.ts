/** Decodes a track: its edits in order, and as little as a seek needs. @module */
import { DecodeError } from "../../core/errors.ts";
import {
  type Inspection,
  type Inspector,
  MAX_REORDERED_PACKETS,
  type Packet,
} from "../../core/process/packet.ts";
import type { ContainerFormat } from "../../core/signatures.ts";
import { loadKit, openEngine } from "../codecs/kits.ts";
import type { DecoderContext } from "../decode/context.ts";
import type { Engine } from "../decode/engine.ts";
import { EventLog } from "../decode/event_log.ts";
import type { DecodedFrame, Frame } from "../frame/frame.ts";
import { Pacer, workOfBytes } from "../stage/pacer.ts";
import { DisplayTimes } from "./display_times.ts";
import { openTrack } from "./open.ts";
import type { ByteSource, SourceOptions } from "./sources/source.ts";
import type { Track } from "./track.ts";

/** Reading on for so many microseconds is cheaper than a look in the index. */
const MIN_SKIP = 2e6;
/** How much is kept undecoded, in the hope of a later key frame. */
const MAX_QUEUED_BYTES = 16 * 2 ** 20;
/** In a transport stream each field may be a packet, with a time of its own. */
const FIELD_MARGIN = 50_000;

/** A tiny index can list billions of empty samples. */
const MAX_EMPTY_PACKETS = 4096;

type Inspected = Packet & Inspection;

/** The outcome of a seek. */
export interface Target {
  /** The wanted frame is the first with this timestamp or a later one. */
  readonly timestamp: number;
  /** Whether the video is known to end before the time that was asked for. */
  readonly pastEnd: boolean;
  /** Whether the container has that frame, and not as its last. */
  readonly listed?: boolean;
  /** Microseconds that are known to pass before there is another key frame. */
  readonly keyless?: number;
}

/** Opens a container. The player closes `source`, and so does a failure. */
export async function openPlayer(
  source: ByteSource,
  format: ContainerFormat,
  context: DecoderContext,
  { fetch, signal }: SourceOptions = {},
): Promise<Player> {
  const { limits, spend } = context;
  try {
    const track = await openTrack(source, format, {
      limits,
      spend,
      fetch,
      signal,
    });
    const { codec } = track.config;
    const [engine, kit] = await Promise.all([
      openEngine(codec, context),
      loadKit(codec),
    ]);
    return new Player(track, engine, kit.createInspector(), context);
  } catch (error) {
    source.close();
    throw error;
  }
}

/** Gives the frames of a track. One call must settle before the next. */
export class Player {
  readonly #track: Track;
  readonly #decoder: Engine;
  readonly #inspect: Inspector;
  readonly #events: EventLog;
  readonly #displayTimes: DisplayTimes | undefined;
  readonly #pacer = new Pacer();
  #work = 0;
  #editIndex = -1;
  /** Packets that are read and not yet decoded. */
  #queue: Inspected[] = [];
  /** The packet that the decoder got last. It may not have read all of it. */
  #pushed: Packet | undefined;
  #queuedBytes = 0;
  /** The latest time among the packets read, and among those to be shown. */
  #latest = -Infinity;
  #latestShown = -Infinity;
  /** The times of the last few key frames that were read. */
  #keys: number[] = [];
  /** Packets in a row that lie after the end of the edit. */
  #overrun = 0;
  #emptyPackets = 0;
  #packetsEnded = false;
  #flushed = false;
  /** No frame before this time is wanted. */
  #wantedFrom = -Infinity;
  #keysOnly = false;
  /** What ended the packets. It is thrown after the frames before it. */
  #failure: { readonly error: unknown } | undefined;
  #truncation: DecodeError | undefined;
  #gaveFrame = false;
  #hidFrame = false;
  #closed = false;

  constructor(
    track: Track,
    decoder: Engine,
    inspect: Inspector,
    { options, counters }: DecoderContext,
  ) {
    this.#track = track;
    this.#decoder = decoder;
    this.#inspect = inspect;
    if (track.decodingTimes) this.#displayTimes = new DisplayTimes();
    this.#events = new EventLog(options, counters);
  }

  /** In microseconds, if the container tells. */
  duration(): Promise<number | undefined> {
    return this.#track.duration();
  }

  /** The next frame, or nothing at the end. By default the options say whether to `borrow` it. */
  async next(borrow?: boolean): Promise<Frame | undefined> {
    if (this.#editIndex < 0) await this.#enter(0);
    while (!this.#closed) {
      const pause = this.#pacer.pause(this.#work + this.#decoder.work);
      if (pause) {
        await pause;
        continue;
      }
      const result = this.#decode(borrow);
      if (typeof result === "object") {
        if (this.#present(result)) return result;
      } else if (result === "pending") await this.#decoder.wait();
      else if (!this.#flushed) await this.#supply();
      else if (this.#failure) throw this.#failure.error;
      else if (this.#editIndex + 1 < this.#track.edits.length) {
        await this.#enter(this.#editIndex + 1);
      } else return this.#finish();
    }
    return undefined;
  }

  /**
   * Lets `next` leave out what the frame `offset` microseconds after the first
   * does not need; with `key`, the key frame at or before that. Offsets must
   * not fall from call to call. Past the end, the last frame is kept.
   */
  async seek(offset: number, key: boolean): Promise<Target> {
    const { edits, start } = this.#track;
    const time = start + offset;
    this.#keysOnly = key;
    const found = edits.findIndex(({ to, shift }) => time < to + shift);
    const index = found < 0 ? edits.length - 1 : found;
    const { from, to, shift } = edits[index];
    const wanted = Math.max(from, this.#track.snap(time - shift));
    if (index < this.#editIndex) return { timestamp: time, pastEnd: false };
    const reachable = Math.min(wanted, to - 1);
    if (index > this.#editIndex) await this.#enter(index, reachable);
    else await this.#advance(reachable);
    // One more, to learn whether that was the last.
    if (this.#latest === reachable && !this.#packetsEnded) await this.#read();
    const keyTime = key && this.#keys.findLast((time) => time <= reachable);
    const timestamp = typeof keyTime === "number" ? keyTime : wanted;
    if (key) this.#wantedFrom = Math.min(this.#wantedFrom, timestamp);
    return {
      timestamp: timestamp + shift,
      keyless: Math.min(
        this.#latest,
        to,
        ...this.#keys.filter((time) => time > reachable),
      ) - reachable,
      listed: this.#latestShown > timestamp,
      pastEnd: found < 0 ||
        this.#packetsEnded && this.#latestShown < wanted &&
          index === edits.length - 1,
    };
  }

  close(): void {
    this.#closed = true;
    this.#queue = [];
    this.#decoder.dispose();
    this.#track.close();
  }

  #decode(borrow?: boolean): Frame | "needs-input" | "pending" {
    try {
      const frame = this.#decoder.next(borrow);
      if (typeof frame !== "object" || !this.#displayTimes) return frame;
      return Object.assign(frame, {
        timestamp: this.#displayTimes.take(frame),
      });
    } catch (error) {
      // A broken container explains why there was no picture.
      if (this.#gaveFrame || !this.#flushed) throw error;
      throw this.#failure ? this.#failure.error : this.#truncation ?? error;
    }
  }

  /** Closes a frame that the edit hides. */
  #present(frame: Frame): boolean {
    const { from, to, shift } = this.#track.edits[this.#editIndex];
    const time = frame.timestamp - shift;
    if (time < from || time >= to) {
      frame.close();
      this.#hidFrame = true;
      return false;
    }
    (frame as DecodedFrame).present(this.#track.presentation);
    return this.#gaveFrame = true;
  }

  #finish(): undefined {
    const error = this.#truncation;
    this.#truncation = undefined;
    if (this.#hidFrame && !this.#gaveFrame) {
      throw error ??
        new DecodeError("invalid", "The file's edit list hides every frame");
    }
    if (error) this.#events.emit({ type: "damage", error });
  }

  /** Begins an edit, at `time` within it. */
  async #enter(index: number, time?: number): Promise<void> {
    if (this.#editIndex >= 0) {
      this.#track.rewind!();
      this.#restart(this.#queue.length);
    }
    this.#editIndex = index;
    this.#latest = this.#latestShown = this.#wantedFrom = -Infinity;
    this.#keys = [];
    this.#overrun = 0;
    this.#packetsEnded = this.#flushed = false;
    await this.#read();
    await this.#advance(time ?? this.#track.edits[index].from);
  }

  /** Reads up to `time`, and drops the packets before the last way in. */
  async #advance(time: number): Promise<void> {
    if (
      !this.#packetsEnded && time - this.#latest > MIN_SKIP &&
      await this.#track.skipTowards?.(time, this.#inspect)
    ) this.#restart(this.#queue.length);
    this.#dropUnneeded(time);
    while (this.#latest < time && !this.#packetsEnded) {
      if (this.#queuedBytes > MAX_QUEUED_BYTES) await this.#decodeQueue(time);
      await this.#pacer.pause(this.#work + this.#decoder.work);
      if ((await this.#read())?.entry) this.#dropUnneeded(time);
    }
    // The last frame of an edit may be a B frame that comes after a hidden one.
    const { to } = this.#track.edits[this.#editIndex];
    while (this.#latest >= to && !this.#packetsEnded) await this.#read();
    this.#wantedFrom = Math.min(time, this.#latestShown);
  }

  /** Works off a long group of pictures, all of which lie before `time`. */
  async #decodeQueue(time: number): Promise<void> {
    this.#wantedFrom = Math.min(time, this.#latestShown);
    if (this.#keysOnly) {
      // Only the key frame at the head is wanted, and a few to push it out.
      for (const packet of this.#queue.splice(2 * MAX_REORDERED_PACKETS)) {
        this.#queuedBytes -= sizeOf(packet);
      }
      return;
    }
    // The last few stay, since the video may end with them.
    while (this.#queue.length > MAX_REORDERED_PACKETS && !this.#closed) {
      await this.#pacer.pause(this.#work + this.#decoder.work);
      const result = this.#decode(true);
      if (typeof result === "object") result.close();
      else if (result === "pending") await this.#decoder.wait();
      else await this.#supply();
    }
  }

  #dropUnneeded(time: number): void {
    let refreshes = 0;
    const index = this.#queue.findLastIndex(({ entry, timestamp }) =>
      timestamp <= time &&
      (entry === "intra" || entry === "refresh" && ++refreshes === 2)
    );
    if (index > 0) this.#restart(index);
  }

  /** Drops `count` packets and all pictures. */
  #restart(count: number): void {
    this.#decoder.reset();
    if (this.#pushed) this.#decoder.skip(this.#pushed);
    this.#pushed = undefined;
    for (let i = 0; i < count; i++) this.#decoder.skip(this.#dequeue()!);
    this.#displayTimes?.clear();
  }

  async #read(): Promise<Inspected | undefined> {
    let packet: Inspected | undefined;
    try {
      const next = await this.#track.next();
      packet = next && { ...next, ...this.#inspect(next) };
      if (packet?.hasPicture) this.#emptyPackets = 0;
      else if (packet && ++this.#emptyPackets > MAX_EMPTY_PACKETS) {
        packet = undefined;
        throw new DecodeError(
          "invalid",
          "The file lists frames that hold no picture",
        );
      }
      if (!packet) this.#truncation = await this.#track.truncation();
    } catch (error) {
      this.#failure = { error };
    }
    const { to } = this.#track.edits[this.#editIndex];
    const shown = packet !== undefined && packet.timestamp < to;
    this.#overrun = shown ? 0 : this.#overrun + 1;
    if (!packet || this.#overrun > MAX_REORDERED_PACKETS) {
      this.#packetsEnded = true;
      return undefined;
    }
    const { timestamp, entry } = packet;
    this.#latest = Math.max(this.#latest, timestamp);
    if (shown) this.#latestShown = Math.max(this.#latestShown, timestamp);
    if (entry) {
      this.#keys = [...this.#keys.slice(-2 * MAX_REORDERED_PACKETS), timestamp];
    }
    this.#queue.push(packet);
    this.#queuedBytes += sizeOf(packet);
    this.#work += workOfBytes(sizeOf(packet));
    return packet;
  }

  #dequeue(): Inspected | undefined {
    const packet = this.#queue.shift();
    if (!packet) return undefined;
    this.#queuedBytes -= sizeOf(packet);
    return packet;
  }

  async #supply(): Promise<void> {
    if (this.#queue.length === 0 && !this.#packetsEnded) await this.#read();
    if (this.#closed) return;
    const packet = this.#dequeue();
    if (!packet) {
      this.#flushed = true;
      return this.#decoder.flush();
    }
    const { timestamp, reference, loss } = packet;
    const margin = FIELD_MARGIN;
    const { to, shift } = this.#track.edits[this.#editIndex];
    const wanted = timestamp >= this.#wantedFrom - margin && timestamp < to;
    this.#displayTimes?.add(timestamp);
    this.#pushed = packet;
    if (wanted || reference || loss || this.#displayTimes) {
      this.#decoder.pushPacket({ ...packet, timestamp: timestamp + shift });
    } else this.#decoder.skip(packet);
  }
}

/** About what a packet takes in memory. */
function sizeOf({ data }: Packet): number {
  return 256 + data.length;
}
