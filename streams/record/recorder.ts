/** Gathers packets into the fragments of one file. Times are in microseconds. @module */
import { type AudioPacket, durationOf } from "../../core/audio.ts";
import { DecodeError } from "../../core/errors.ts";
import type { EventSink } from "../../core/events.ts";
import type { Packet } from "../../core/process/packet.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { AccessUnit, ReceivedUnit } from "../../core/rtp/types.ts";
import { joined } from "../input/containers/joined.ts";
import { SHOWING } from "../input/track.ts";
import { packetOf } from "../rtp/unit_decoder.ts";
import { fragmentOf } from "./fragment.ts";
import { type Picture, Timing } from "./timing.ts";
import { VideoTrack } from "./video_track.ts";

/** What can be recorded: the output of `RtspStream`, `AccessUnitStream` or `readPackets`. */
export type MediaPacket = AccessUnit | Packet | AudioPacket;

/** A viewer is this far behind, and a program that is killed loses this much. */
const FRAGMENT = 500_000;
/** The header waits so long for the first sound, and for B pictures to show. */
const FIRST_FRAGMENT = 1e6;
/** These end a fragment whose times stand still, and bound the sound that waits. */
const MAX_SAMPLES = 4096;
const MAX_BYTES = 16 * 2 ** 20;
/** No picture is reordered by so much, so the clock has been set back. */
const MAX_STEP_BACK = 2e6;
/** The longest wait for a key frame without a warning, and for the last sound. */
const MAX_WAIT = 10e6;
const LEADING = "Frames before the first key frame are left out";

type Turn = Partial<Pick<StreamInfo, "rotation" | "flip" | "pixelAspectRatio">>;

export class Recorder {
  /** Whether the duration is full. */
  done = false;
  readonly #write: (bytes: Uint8Array<ArrayBuffer>) => void;
  readonly #onEvent: EventSink | undefined;
  readonly #duration: number;
  readonly #timing = new Timing();
  readonly #warned = new Set<string>();
  #track: VideoTrack | undefined;
  #turn: Turn = {};
  /** Why the latest key frame was no start. */
  #refusal: DecodeError | undefined;
  /** Whether it copies a file. What is left out at a camera's start needs no warning. */
  #isFile = false;
  #firstTimestamp: number | undefined;
  /** The timestamp that is time 0, and the latest time so far. */
  #origin = 0;
  #latest = -Infinity;
  /** What `#latest` was before. A B picture lies between the two, so it is no step back. */
  #floor = 0;
  /** Pictures that are shown before this lack the pictures that they refer to. */
  #entry = 0;
  #pictures: Picture[] = [];
  /** The timestamp of the last of them, until it is written. */
  #open: number | undefined;
  #bytes = 0;
  #sound: AudioPacket[] = [];
  /** The sound that the header describes. */
  #audio: AudioPacket["audio"] | undefined;
  /** The sound that the input holds back for now. */
  #pending: AudioPacket["audio"] | undefined;
  /** The timestamp at which the latest sound ends. */
  #heard: number | undefined;
  /** Whether the duration is full of pictures, and only their sound is waited for. */
  #full = false;
  /** Whether that sound is still coming, but has not come up to the end. */
  #lags = false;
  #fragments = 0;

  constructor(
    write: (bytes: Uint8Array<ArrayBuffer>) => void,
    duration: number,
    onEvent?: EventSink,
  ) {
    this.#write = write;
    this.#duration = duration;
    this.#onEvent = onEvent;
  }

  async push(input: MediaPacket): Promise<void> {
    if ("audio" in input) return await this.#pushAudio(input);
    this.#isFile = "config" in input;
    const { continues, discontinuity, pendingAudio } = input as ReceivedUnit;
    this.#pending = pendingAudio;
    if (this.#full) return this.#passOver(input.timestamp - this.#origin);
    const packet = "config" in input ? input : packetOf(input);
    const { key, timestamp, loss } = packet;
    const { presentation, edits, isPhoto } = SHOWING.get(packet.config) ?? {};
    if (isPhoto) {
      throw new DecodeError(
        "unsupported",
        "Cannot record a photo, as it is no video",
      );
    }
    if (
      !this.#track && !await this.#begin(packet, presentation ?? input as Turn)
    ) return;
    if (
      edits &&
      (edits.length > 1 || timestamp < edits[0].from ||
        timestamp >= edits[0].to)
    ) {
      this.#warn(
        "The file's edit list is not applied, so the copy shows all of its frames",
      );
    }
    if (loss) this.#onEvent?.({ type: "damage", error: loss });
    if (packet.alpha) this.#warn("Transparency is left out");
    if (discontinuity && this.#latest >= 0) {
      this.#warn("The video has a break, so frames may be missing");
    }
    if (continues && timestamp === this.#open && this.#bytes < MAX_BYTES) {
      return this.#extend(this.#track!.sampleOf(packet));
    }
    let time = timestamp - this.#origin;
    if (time < this.#floor - MAX_STEP_BACK || key && time < this.#latest) {
      await this.#cut();
      time = Math.round(this.#latest + this.#timing.step);
      this.#origin = timestamp - time;
    }
    if (key && discontinuity) this.#entry = time;
    const isFirst = this.#fragments === 0 && this.#entry === 0;
    if (time < 0 && isFirst && this.#track!.canLead(packet)) {
      this.#startEarlier(-time);
      time = 0;
    }
    if (time < this.#entry) {
      return this.#isFile ? this.#warn(LEADING) : undefined;
    }
    const follows = time > this.#latest;
    if (follows && time >= this.#duration) return this.#passOver(time);
    const data = this.#track!.sampleOf(packet);
    const span = time - (this.#pictures[0]?.time ?? time);
    const isLong = this.#fragments > 0
      ? key || span >= FRAGMENT
      : span >= FIRST_FRAGMENT;
    const isFull = this.#pictures.length >= MAX_SAMPLES ||
      this.#bytes >= MAX_BYTES;
    if (follows && isLong || isFull) await this.#cut(time);
    this.#pictures.push({ data, key, time });
    this.#open = timestamp;
    this.#bytes += data.length;
    if (follows) {
      [this.#floor, this.#latest] = [Math.max(this.#latest, 0), time];
    }
  }

  /** Writes what is held. @throws {DecodeError} If there has been no key frame. */
  async finish(): Promise<void> {
    if (this.#pending || this.#lags && this.done) {
      this.#warn("The last sound is left out, as it did not come in time");
    }
    if (this.#track) return await this.#cut(undefined, this.#duration);
    throw this.#refusal ??
      new DecodeError("truncated", "The input ends before its first key frame");
  }

  /** Takes the time of a picture past the duration. Sound often comes after its pictures. */
  #passOver(time: number): void {
    const waits = this.#heard === undefined
      ? this.#fragments === 0 && time < FIRST_FRAGMENT
      : this.#lacksSound;
    this.#full = true;
    this.done = !waits && !this.#pending ||
      Math.abs(time - this.#duration) > MAX_WAIT;
  }

  get #lacksSound(): boolean {
    return this.#heard! - this.#origin < this.#duration;
  }

  /** Moves time 0 back, before anything has been written. */
  #startEarlier(by: number): void {
    this.#origin -= by;
    this.#latest += by;
    this.#pictures = this.#pictures.map((one) => ({
      ...one,
      time: one.time + by,
    }));
  }

  /** Adds slices to the last picture. A player takes each sample for a whole one. */
  #extend(slices: Uint8Array): void {
    const last = this.#pictures.pop()!;
    this.#pictures.push({ ...last, data: joined([last.data, slices]) });
    this.#bytes += slices.length;
  }

  async #begin(
    packet: Packet,
    { rotation, flip, pixelAspectRatio }: Turn,
  ): Promise<boolean> {
    if (!packet.key) {
      const wait = packet.timestamp -
        (this.#firstTimestamp ??= packet.timestamp);
      if (this.#isFile) this.#warn(LEADING);
      else if (wait > MAX_WAIT) {
        this.#warn(
          "No key frame has come for 10 s, and a recording begins at one",
        );
      }
      return false;
    }
    try {
      this.#track = await VideoTrack.open(packet);
    } catch (error) {
      if (!(error instanceof DecodeError) || error.code === "unsupported") {
        throw error;
      }
      this.#refusal = error;
      this.#warn(`Waiting for a key frame that can be read: ${error.message}`);
      return false;
    }
    this.#origin = packet.timestamp;
    if (rotation || flip) this.#turn = { rotation, flip };
    if (pixelAspectRatio) this.#turn = { ...this.#turn, pixelAspectRatio };
    return true;
  }

  async #pushAudio(packet: AudioPacket): Promise<void> {
    this.#pending = undefined;
    if (this.#fragments > 0 && !this.#audio) {
      return this.#warn(
        "The sound is left out, as it began too long after the video",
      );
    }
    this.#heard = packet.timestamp + durationOf(packet);
    this.#lags = this.#full && this.#lacksSound;
    this.done = this.#full && !this.#lags;
    if (this.#sound.push(packet) < MAX_SAMPLES) return;
    // The video stands still, or has not begun.
    if (this.#track) await this.#cut(undefined, Infinity);
    else this.#sound.shift();
  }

  /** Writes the pictures before the one at `next`, and the sound up to `end`. */
  async #cut(
    next?: number,
    end: number = next ?? this.#latest + FRAGMENT,
  ): Promise<void> {
    const { format, info, key } = this.#track!;
    if (this.#fragments === 0) {
      const { headerOf } = await import("./header.ts");
      this.#audio = this.#sound[0]?.audio ?? this.#pending;
      this.#write(
        await headerOf(format, { ...info, ...this.#turn }, key, this.#audio),
      );
    }
    const pictures = this.#pictures.splice(0);
    const video = pictures.length > 0 ? this.#timing.video(pictures, next) : [];
    this.#open = undefined;
    this.#bytes = 0;
    const all = this.#sound.sort((a, b) => a.timestamp - b.timestamp);
    const due = all.splice(
      0,
      all.findLastIndex(({ timestamp }) => timestamp - this.#origin < end) + 1,
    );
    const fitting = due.filter(({ audio }) =>
      audio === this.#audio ||
      JSON.stringify(audio) === JSON.stringify(this.#audio)
    );
    if (fitting.length < due.length) {
      this.#warn("Sound is left out, as its format has changed");
    }
    // Sound is often muxed a little ahead of its video.
    if (this.#isFile && due[0]?.timestamp < this.#origin - FIRST_FRAGMENT) {
      this.#warn("Sound before the first key frame is left out");
    }
    const heard = fitting.map((packet) => ({
      ...packet,
      timestamp: packet.timestamp - this.#origin,
    }))
      .filter(({ timestamp }) => timestamp >= 0);
    for (const { timestamp } of heard.filter(({ loss }) => loss)) {
      const reason = `Sound is lost before ${(timestamp / 1e6).toFixed(3)} s`;
      this.#onEvent?.({
        type: "damage",
        error: new DecodeError("missing-slice", reason),
      });
    }
    const audio = this.#timing.audio(heard);
    // One or two overlap whenever the sound's clock has run ahead of the video's.
    if (audio.length < heard.length - 4) {
      this.#warn("Sound is left out, as its times go back");
    }
    if (video.length + audio.length > 0) {
      this.#write(fragmentOf(++this.#fragments, [video, audio]));
    }
  }

  #warn(message: string): void {
    if (this.#warned.has(message) || this.#warned.size > 16) return;
    this.#warned.add(message);
    this.#onEvent?.({ type: "warning", message });
  }
}
