/** Decodes a track: its edits in order, and as little as a seek needs. @module */
import { CODECS } from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";
import {
  type Inspector,
  MAX_REORDERED_PACKETS,
  type Packet,
} from "../../core/process/packet.ts";
import { loadPlugin, openEngine } from "../codecs/plugins.ts";
import type { DecoderContext } from "../decode/context.ts";
import type { Engine } from "../decode/engine.ts";
import { EventLog } from "../decode/event_log.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../decode/reduction.ts";
import type { DecodedFrame, Frame } from "../frame/frame.ts";
import type { Presentation } from "../frame/presentation.ts";
import { Pacer, UNIT_WORK } from "../stage/pacer.ts";
import type { Container, TrackContext } from "./container.ts";
import { readTrack } from "./container_track.ts";
import { DisplayTimes } from "./display_times.ts";
import { PacketQueue, type Queued } from "./packet_queue.ts";
import { MAX_WAIT, type Playback, type Target } from "./target.ts";
import { stepOf } from "./time_repair.ts";
import type { Track } from "./track.ts";

/** Reading on for so many microseconds is cheaper than a look in the index. */
const MIN_SKIP = 2e6;
/** How much is kept undecoded, in the hope of a later key frame. */
const MAX_QUEUED_BYTES = 16 * 2 ** 20;
/** So much of a track's start shows whether its times are in decoding order. */
const TELLING_PACKETS = 6;
const TELLING_BYTES = 128 * 1024;

/** Starts a player of its own on a container that others may be reading too. */
export async function playTrack(
  container: Container,
  context: DecoderContext,
  reading: TrackContext,
): Promise<Playback> {
  if (container.photo) {
    const { playPhoto } = await import("./photo/player.ts");
    return playPhoto(container.photo, context, reading);
  }
  const track = await readTrack(container, reading);
  const { codec } = track.config;
  const [engine, plugin] = await Promise.all([
    openEngine(codec, context),
    loadPlugin(codec),
  ]);
  return new Player(track, engine, plugin.createInspector(), context);
}

/** Gives the frames of a track. One call must settle before the next. */
export class Player implements Playback {
  readonly #track: Track;
  readonly #decoder: Engine;
  readonly #queue: PacketQueue;
  readonly #events: EventLog;
  readonly #spend: (work: number) => void;
  readonly #displayTimes = new DisplayTimes();
  readonly #pacer = new Pacer();
  #editIndex = -1;
  /** The packet that the decoder got last. It may not have read all of it. */
  #pushed: Packet | undefined;
  /** How to show the frames that are being decoded, each from a time on. */
  #presentations: (readonly [from: number, Presentation])[];
  #flushed = false;
  /** No frame before this time is wanted. */
  #wantedFrom = -Infinity;
  #keysOnly = false;
  readonly #controls: DecoderContext["controls"];
  /** The caller's `order`, and whether it picks frames rather than takes them in turn. */
  readonly #order: DecoderContext["controls"]["order"];
  readonly #picksFrames: boolean;
  /** About when the track ends, which tells `threads: "auto"` whether workers pay. */
  readonly #end: number | undefined;
  /** A sought key frame, which need not wait for the frames that are decoded after it. */
  #hurried: Queued | undefined;
  /** The packet that decoding started at, until a frame has come. */
  #entry: Queued | "passed" | undefined;
  /** The earliest time of a wanted picture since then that may need earlier ones. */
  #doubted = Infinity;
  readonly #counters: DecoderContext["counters"];
  #gaveFrame = false;
  #hidFrame = false;
  #closed = false;

  constructor(
    track: Track,
    decoder: Engine,
    inspect: Inspector,
    { options, counters, spend, controls }: DecoderContext,
  ) {
    this.#controls = controls;
    this.#counters = counters;
    this.#order = controls.order;
    this.#picksFrames = (options as ReducingOptions)[PLANS_BY_USE] ?? false;
    this.#end = options.threads === "auto" ? track.statedEnd : undefined;
    this.#track = track;
    this.#decoder = decoder;
    this.#events = new EventLog(options, counters);
    this.#queue = new PacketQueue(track, inspect, this.#events.emit);
    this.#spend = spend;
    this.#presentations = [[-Infinity, track.presentation]];
    const { profile, compatibility } = track.presentation.dolbyVision ?? {};
    if (compatibility !== 0) return;
    this.#events.emit({
      type: "warning",
      message:
        `The video is Dolby Vision profile ${profile}, whose colours are wrong without the metadata that is not applied`,
    });
  }

  /** When the first frame is shown. */
  get start(): number {
    return this.#track.start;
  }

  /** In microseconds. A stream that states none tells it once it is read to its end. */
  async duration(): Promise<number | undefined> {
    const { ended, latestShown, times } = this.#queue;
    const end = latestShown + (stepOf(times) ?? 0) +
      this.#track.edits.at(-1)!.shift;
    return await this.#track.duration() ??
      (ended && end > this.start ? end - this.start : undefined);
  }

  /** The next frame, or nothing at the end. By default the options say whether to `borrow` it. */
  async next(borrow?: boolean): Promise<Frame | undefined> {
    if (this.#editIndex < 0) await this.#enter(0);
    while (!this.#closed) {
      const pause = this.#pause();
      if (pause) {
        await pause;
        continue;
      }
      const result = this.#decode(borrow);
      if (typeof result === "object") {
        if (this.#present(result)) return result;
      } else if (result === "pending") await this.#decoder.wait();
      else if (!this.#flushed) await this.#supply();
      else if (this.#queue.failure) throw this.#queue.failure.error;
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
   *
   * @throws What kept it from reading as far as that.
   */
  async seek(offset: number, key: boolean): Promise<Target> {
    const queue = this.#queue;
    const { edits, start } = this.#track;
    const time = start + offset;
    this.#keysOnly = key;
    const found = edits.findIndex(({ to, shift }) => time < to + shift);
    const index = found < 0 ? edits.length - 1 : found;
    const { from, to, shift } = edits[index];
    const wanted = Math.max(from, this.#track.snap(time - shift));
    queue.work += UNIT_WORK;
    await this.#pause();
    if (index < this.#editIndex) {
      const current = edits[this.#editIndex];
      const steady = current.from + current.shift - time;
      return { timestamp: time, pastEnd: false, steady };
    }
    const reachable = Math.min(wanted, to - 1);
    if (index > this.#editIndex) await this.#enter(index, reachable);
    else await this.#advance(reachable);
    if (queue.failure && queue.latest < reachable) throw queue.failure.error;
    // One more, to learn whether that was the last.
    if (queue.latest === reachable && !queue.ended) await queue.read();
    const { timestamp, steady } = key
      ? this.#keyAt(reachable, wanted, to)
      : await this.#frameAt(wanted, from);
    this.#wantedFrom = Math.min(this.#wantedFrom, timestamp);
    // The frame may be a stand-in for one that is lost.
    for (const packet of queue.packets.slice(-2 * MAX_REORDERED_PACKETS)) {
      this.#tellLoss(packet);
    }
    const [head] = queue.packets;
    const isAlone = this.#picksFrames && head?.entry === "intra" &&
      head.timestamp === timestamp;
    // The pictures before a key frame would only hold surfaces.
    if (isAlone && this.#pushed) this.#restart(0);
    this.#hurried = isAlone ? head : undefined;
    const gap = from + shift - time;
    const isBeyond = queue.ended && queue.latestShown < wanted &&
      index === edits.length - 1;
    if (isBeyond && queue.truncation) this.#tellTruncation();
    return {
      timestamp: timestamp + shift,
      // All of a gap between two edits has the frame after it.
      steady: gap > 0 ? gap : steady,
      listed: isAlone || queue.latestShown > timestamp,
      pastEnd: found < 0 || isBeyond,
    };
  }

  close(): void {
    this.#closed = this.#queue.ended = true;
    this.#queue.take(Infinity);
    this.#decoder.dispose();
  }

  #keyAt(time: number, wanted: number, to: number): Omit<Target, "pastEnd"> {
    const { keys, latest, ended } = this.#queue;
    const known = ended ? to : Math.min(latest, to);
    return {
      timestamp: keys.findLast((key) => key <= time) ?? wanted,
      steady: Math.min(known, ...keys.filter((key) => key > time)) - time,
    };
  }

  /** The first frame from `time` on, or if that is far, the one that is on screen. */
  async #frameAt(time: number, from: number): Promise<Omit<Target, "pastEnd">> {
    const queue = this.#queue;
    const following = (): number =>
      Math.min(...queue.times.filter((other) => other >= time));
    // B frames that are shown sooner may yet come, until a second packet has
    // gone further than all before it.
    const isSettled = (): boolean => {
      const first = queue.times.find((other) => other >= time)!;
      return queue.ended || queue.latest > first;
    };
    for (let i = 0; i < MAX_REORDERED_PACKETS; i++) {
      if (following() - time <= MAX_WAIT || isSettled()) break;
      await queue.read();
    }
    const wait = following() - time;
    const shown = Math.max(...queue.times.filter((other) => other < time));
    return wait > MAX_WAIT && wait < Infinity && shown >= from &&
        shown > -Infinity
      ? { timestamp: shown, steady: wait - MAX_WAIT }
      : { timestamp: time };
  }

  #pause(): Promise<void> | undefined {
    return this.#pacer.pause(this.#queue.work + this.#decoder.work);
  }

  #decode(borrow?: boolean): Frame | "needs-input" | "pending" {
    const { rising, failure, truncation } = this.#queue;
    try {
      const frame = this.#decoder.next(borrow);
      if (typeof frame !== "object" || !rising) return frame;
      return Object.assign(frame, {
        timestamp: this.#displayTimes.take(frame),
      });
    } catch (error) {
      // A broken container explains why there was no picture.
      if (this.#gaveFrame || !this.#flushed) throw error;
      throw failure ? failure.error : truncation ?? error;
    }
  }

  /** Closes a frame that the edit hides. */
  #present(frame: Frame): boolean {
    const { from, to, shift } = this.#track.edits[this.#editIndex];
    const time = frame.timestamp - shift;
    const presentations = this.#presentations;
    while (presentations[1]?.[0] <= time) presentations.shift();
    if (time < from || time >= to) {
      frame.close();
      this.#hidFrame = true;
      return false;
    }
    const { assumesColor } = CODECS[this.#track.config.codec];
    (frame as DecodedFrame).present(presentations[0][1], assumesColor);
    if (this.#entry !== "passed") this.#tellLostStart(time);
    return this.#gaveFrame = true;
  }

  /** A decoder hides the frames that depend on pictures before a cut, although the file lists them. */
  #tellLostStart(time: number): void {
    const lost = (time - this.#doubted) / 1e6;
    const { damage, skipped } = this.#counters;
    this.#entry = "passed";
    if (lost <= 0 || damage > 0 || skipped > 0) return;
    this.#events.emit({
      type: "warning",
      message: `The video is cut between key frames, so ${
        lost.toFixed(3)
      } s at its start cannot be decoded`,
    });
  }

  #finish(): undefined {
    if (this.#hidFrame && !this.#gaveFrame) {
      throw this.#queue.truncation ??
        new DecodeError("invalid", "The file's edit list hides every frame");
    }
    this.#tellTruncation();
  }

  #tellTruncation(): void {
    const error = this.#queue.truncation;
    this.#queue.truncation = undefined;
    if (error) this.#events.emit({ type: "damage", error });
  }

  #tellLoss(packet: Queued): void {
    if (!packet.loss || packet.told) return;
    packet.told = true;
    this.#events.emit({ type: "damage", error: packet.loss });
  }

  /** Begins an edit, at `time` within it. */
  async #enter(index: number, time?: number): Promise<void> {
    const { from, to } = this.#track.edits[index];
    if (this.#editIndex >= 0) {
      this.#track.rewind();
      this.#restart(Infinity);
    }
    this.#editIndex = index;
    this.#wantedFrom = -Infinity;
    this.#flushed = false;
    this.#queue.begin(to);
    await this.#queue.read();
    await this.#advance(time ?? from);
  }

  /** Reads up to `time`, and drops the packets before the last way in. */
  async #advance(time: number): Promise<void> {
    const queue = this.#queue;
    const isFar = (): boolean => !queue.ended && time - queue.latest > MIN_SKIP;
    while (
      isFar() && queue.rising && queue.times.length < TELLING_PACKETS &&
      queue.packets.length < TELLING_PACKETS && queue.bytes < TELLING_BYTES
    ) await queue.read();
    const passed = isFar() &&
      await this.#track.skipTowards(time, queue.inspect);
    if (passed) {
      this.#restart(Infinity);
      for (const packet of passed) this.#skip(packet);
    }
    this.#dropUnneeded(time);
    while (queue.latest < time && !queue.ended) {
      if (queue.bytes > MAX_QUEUED_BYTES) await this.#decodeQueue(time);
      await this.#pause();
      if ((await queue.read())?.entry) this.#dropUnneeded(time);
    }
    // The last frame of an edit may be a B frame that comes after a hidden one.
    const { to } = this.#track.edits[this.#editIndex];
    for (let i = 0; i <= MAX_REORDERED_PACKETS && queue.latest >= to; i++) {
      if (!queue.ended) await queue.read();
    }
    this.#wantedFrom = Math.min(time, queue.latestShown);
  }

  /** Works off a long group of pictures, all of which lie before `time`. */
  async #decodeQueue(time: number): Promise<void> {
    const queue = this.#queue;
    this.#wantedFrom = Math.min(time, queue.latestShown);
    if (this.#keysOnly) {
      // Only the key frame at the head is wanted, and a few to push it out.
      for (const packet of queue.take(Infinity, 2 * MAX_REORDERED_PACKETS)) {
        this.#spend(workOfDropping(packet));
        this.#tellLoss(packet);
      }
      return;
    }
    // The last few stay, since the video may end with them.
    while (queue.packets.length > MAX_REORDERED_PACKETS && !this.#closed) {
      await this.#pause();
      const result = this.#decode(true);
      if (typeof result === "object") result.close();
      else if (result === "pending") await this.#decoder.wait();
      else await this.#supply();
    }
  }

  #dropUnneeded(time: number): void {
    let refreshes = 0;
    const index = this.#queue.packets.findLastIndex(({ entry, timestamp }) =>
      timestamp <= time &&
      (entry === "intra" || entry === "refresh" && ++refreshes === 2)
    );
    if (index > 0) this.#restart(index);
  }

  /** Drops `count` packets and all pictures. */
  #restart(count: number): void {
    this.#decoder.reset();
    if (this.#pushed) this.#decoder.skip(this.#pushed);
    this.#pushed = this.#entry = undefined;
    this.#doubted = Infinity;
    for (const packet of this.#queue.take(count)) {
      this.#tellLoss(packet);
      this.#skip(packet);
    }
    this.#displayTimes.clear();
    this.#presentations = this.#presentations.slice(-1);
  }

  #skip(packet: Packet): void {
    this.#spend(workOfDropping(packet));
    this.#decoder.skip(packet);
  }

  async #supply(): Promise<void> {
    const queue = this.#queue;
    if (queue.packets.length === 0 && !queue.ended) await queue.read();
    if (this.#closed) return;
    const [packet] = queue.take(1);
    if (!packet) {
      this.#flushed = true;
      return this.#decoder.flush();
    }
    const { timestamp, reference, loss, told, hasPicture } = packet;
    const { from, to, shift } = this.#track.edits[this.#editIndex];
    const { presentation = this.#track.presentation } = packet;
    const presentations = this.#presentations;
    if (presentation !== presentations.at(-1)![1]) {
      const count = presentations.push([timestamp, presentation]);
      if (count > 4 * MAX_REORDERED_PACKETS) presentations.shift();
    }
    const wanted = timestamp >= this.#wantedFrom && timestamp < to;
    // While times only rise, a B frame's is not known to be its own.
    const counts = queue.rising && packet.bidirectional !== false;
    this.#pushed = packet;
    if (this.#picksFrames) {
      this.#controls.order = packet === this.#hurried ? "decode" : this.#order;
    }
    if (!wanted && !reference && !loss && !counts) return this.#skip(packet);
    const entry = hasPicture ? this.#entry ??= packet : "passed";
    if (entry !== "passed" && wanted && timestamp >= from) {
      const leads = timestamp < entry.timestamp && this.#order !== "decode";
      if (leads || entry.entry !== "intra") {
        this.#doubted = Math.min(this.#doubted, timestamp);
      }
    }
    if (queue.rising && hasPicture) this.#displayTimes.add(timestamp + shift);
    const end = this.#picksFrames ? this.#wantedFrom : this.#end;
    this.#decoder.remaining = end! > timestamp ? end! - timestamp : undefined;
    if (told) this.#decoder.process.mark("loss");
    this.#decoder.pushPacket({
      ...packet,
      timestamp: timestamp + shift,
      loss: told ? undefined : loss,
    });
  }
}

/** A packet that is only read costs far less than one that is decoded. */
function workOfDropping({ data }: Packet): number {
  return 1 + data.length / 256;
}
