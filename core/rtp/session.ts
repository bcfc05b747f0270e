import type { DecodeError } from "../errors.ts";
import type { AudioConfig, AudioPacket } from "../audio.ts";
import { AudioStream } from "../mpeg/audio_stream.ts";
import type { TrackInfo } from "../process/stream_info.ts";
import {
  AudioReceiver,
  type AudioTrack,
  configOfTrack,
  infoOfTrack,
} from "./audio.ts";
import { MediaClock } from "./clock.ts";
import { type DescribedTrack, hostOf } from "./described_tracks.ts";
import { PAYLOAD_FORMATS } from "./formats.ts";
import { OrientationTracker } from "./orientation.ts";
import { isRtcp, parsePacket, type RtpPacket } from "./packet.ts";
import { type PacketSink, ReorderBuffer, type WaitLimits } from "./reorder.ts";
import { senderReportsOf } from "./rtcp.ts";
import { SourceSelector } from "./sources.ts";
import type {
  Counters,
  Depacketizer,
  ReceivedUnit,
  RtpOptions,
  RtpTrack,
} from "./types.ts";
import { UnitQueue } from "./unit_queue.ts";

/** About a minute and a half of sound may wait for a reader. */
const MAX_AUDIO_PACKETS = 4096;

/** What a `RtpSession` needs besides the user's options. */
export interface SessionSettings {
  /** Whether the input is all traffic of a network, and not one session. */
  readonly capture?: boolean;
  readonly maxQueue?: number;
  /** Told once, if sound within the video's packets is wanted and cannot be given. */
  readonly warn?: (message: string) => void;
  /** Milliseconds. */
  readonly now: () => number;
}

/**
 * From datagrams to access units: it picks a source, puts its packets in order,
 * has its payload format join them, and gives the units their times.
 */
export class RtpSession {
  readonly counters: Counters = {
    packets: 0,
    lost: 0,
    duplicates: 0,
    late: 0,
    timeJumps: 0,
    dropped: 0,
  };
  readonly clock: MediaClock;
  /** How many units have been put together, with those that were dropped. */
  assembled = 0;
  /** The tracks of sound that `push` looks for, beside the video and from its host. */
  offered: readonly AudioTrack[] = [];
  /** The first of them that came, whether or not it can be copied. */
  heard: {
    readonly track: AudioTrack;
    readonly flow: string;
    readonly ssrc: number;
  } | undefined;
  /** Whether sound within the video's own packets is wanted, as an MPEG stream has it. */
  takesMuxedAudio = false;
  /** Set by `listenTo`. */
  audio: AudioReceiver | undefined;
  /** The sound that waits for a reader. */
  readonly audioPackets: AudioPacket[] = [];
  /** How many of a source's first units may be dropped for a point of recovery. */
  leadIn = 0;
  #tracks: readonly RtpTrack[] = [];
  readonly #settings: SessionSettings;
  readonly #queue: UnitQueue;
  #selector: SourceSelector;
  #source: { reorder: ReorderBuffer; depacketizer: Depacketizer } | undefined;
  #gaveUnit = false;
  #warned = false;
  #pendingAudio: AudioConfig | undefined;

  /** @throws {DecodeError} If there are tracks, but none that can be read. */
  constructor(options: RtpOptions, settings: SessionSettings) {
    this.#settings = settings;
    this.clock = new MediaClock(this.counters, settings.now);
    this.#queue = new UnitQueue(settings.maxQueue ?? Infinity, this.counters);
    this.#selector = this.#createSelector(options);
  }

  /** The source that is being received. */
  get ssrc(): number | undefined {
    return this.#source && this.clock.ssrc;
  }

  /** The sound that has come, beside the video or within its packets. */
  get sound(): TrackInfo | undefined {
    if (this.heard) return infoOfTrack(this.heard.track);
    const codec = this.#source?.depacketizer.audioCodec;
    return codec === undefined ? undefined : { type: "audio", codec };
  }

  /** Takes RTP or RTCP, ignores all else, and keeps no view of `datagram`. */
  push(datagram: Uint8Array, flow: string = ""): void {
    if (isRtcp(datagram, this.#tracks)) {
      for (const report of senderReportsOf(datagram)) this.clock.report(report);
      return;
    }
    const packet = parsePacket(datagram);
    if (packet && !this.#takeAudio(packet, flow)) {
      this.#selector.push(packet, flow);
    }
    this.audio?.timing.release();
  }

  #takeAudio(packet: RtpPacket, flow: string): boolean {
    if (
      this.offered.length === 0 || this.ssrc === undefined ||
      packet.ssrc === this.ssrc
    ) return false;
    // Comfort noise and key tones have the sound's source, and other payload types.
    const { heard } = this;
    const track = heard?.ssrc === packet.ssrc
      ? heard.track
      : this.offered.find(({ payloadType }) =>
        payloadType === packet.payloadType
      );
    if (!track || hostOf(flow) !== hostOf(this.#selector.flow!)) return false;
    if (!this.heard && configOfTrack(track)) this.listenTo(track);
    if (flow !== (this.heard ??= { track, flow, ssrc: packet.ssrc }).flow) {
      return false;
    }
    this.audio?.push(packet);
    return true;
  }

  /** Takes the sound of `track` from now on, until a restart. */
  listenTo(track: AudioTrack): void {
    this.audio = new AudioReceiver(track, this.clock, this.#keepAudio);
  }

  readonly #keepAudio = (packet: AudioPacket): void => {
    if (this.audioPackets.push(packet) > MAX_AUDIO_PACKETS) {
      const [, next] = this.audioPackets.splice(0, 2);
      this.audioPackets.unshift({ ...next, loss: true });
    }
  };

  /** As `push`, for what comes to the sound's ports or channels. */
  pushAudio(datagram: Uint8Array): void {
    if (!this.audio) return;
    if (isRtcp(datagram, [this.audio.track])) return this.push(datagram);
    const packet = parsePacket(datagram);
    if (packet) this.audio.push(packet);
  }

  /** Takes the tracks of a description that a capture has on `flow`. */
  learn(tracks: readonly DescribedTrack[], flow: string): void {
    this.#selector.described.add(tracks, flow);
    this.#tracks = [...tracks, ...this.#tracks].slice(0, 256);
  }

  /** @throws {DecodeError} If the only video has shown itself to be unreadable. */
  next(): ReceivedUnit | undefined {
    if (this.takesMuxedAudio && !this.audio) this.#warnOfAudio();
    const unit = this.#queue.shift();
    const refusal = this.#selector.refusal ??
      (this.#gaveUnit ? undefined : this.#source?.depacketizer.refusal);
    // Sound that was held back is pending until the reader has taken it.
    const pendingAudio = this.#pendingAudio = this.audio?.timing.pending ??
      (this.audioPackets[0] && this.#pendingAudio);
    if (unit && pendingAudio) return { ...unit, pendingAudio };
    if (unit || !refusal) return unit;
    throw refusal;
  }

  flush(): void {
    this.#selector.flush();
    this.#flushSource();
    this.audio?.timing.release(true);
  }

  /** Ends the session, and begins another whose times go on from it. */
  restart(options: RtpOptions): void {
    const selector = this.#createSelector(options);
    this.flush();
    this.#selector = selector;
    this.#source = this.audio = this.heard = undefined;
    this.clock.forget();
  }

  /** The error for an input that gave no unit. */
  explainSilence(): DecodeError {
    return this.#source?.depacketizer.refusal ??
      this.#selector.explainSilence();
  }

  #warnOfAudio(): void {
    if (this.#warned || !this.#source) return;
    const { audioCodec: codec, dropsAudio } = this.#source.depacketizer;
    // The reader of a capture tells of a codec by its tracks.
    const isRefused = !this.#settings.capture && codec &&
      !AudioStream.takes(codec);
    if (!isRefused && !dropsAudio) return;
    this.#warned = true;
    this.#settings.warn?.(
      isRefused
        ? `The sound is left out, as ${codec} is not copied from an MPEG stream: set the sender to AAC or G.711`
        : "Sound is left out, as its times do not fit the video's",
    );
  }

  #flushSource(): void {
    this.#source?.reorder.flush();
    this.#source?.depacketizer.flush();
  }

  #createSelector(options: RtpOptions): SourceSelector {
    const { capture = false, now } = this.#settings;
    const { reorderWindow = 256, maxDelay = capture ? Infinity : 200 } =
      options;
    this.#tracks = options.tracks ?? [];
    this.offered = this.#tracks.filter(({ type }) => type === "audio");
    const limits = { window: reorderWindow, maxDelay, now };
    return new SourceSelector(options, capture, {
      begin: (ssrc, track) => this.#begin(ssrc, track, limits),
      rename: (ssrc) => this.clock.ssrc = ssrc,
      push: (packet) => this.#source!.reorder.push(packet),
      passOver: (sequence) => this.#source!.reorder.passOver(sequence),
    });
  }

  #begin(ssrc: number, track: RtpTrack, limits: WaitLimits): void {
    this.#flushSource();
    const format = PAYLOAD_FORMATS.get(track.codec)!;
    this.clock.begin(
      ssrc,
      format.codec ? track.clockRate || 90_000 : undefined,
    );
    let discontinuity = this.#gaveUnit;
    let { leadIn } = this;
    const orientation = new OrientationTracker(track);
    const depacketizer = format.create(track, (unit) => {
      this.assembled++;
      const turn = orientation.at(unit.timestamp);
      if (!unit.key && !unit.recovers && leadIn-- > 0) return false;
      leadIn = 0;
      const { codec = format.codec!, data, key, loss, continues } = unit;
      const timestamp = this.clock.stamp(unit.timestamp);
      this.#queue.push({
        codec,
        data,
        timestamp,
        key,
        loss,
        discontinuity,
        ...turn,
        ...continues && { continues },
        ...unit.recovers && !key && { recovers: true },
      });
      discontinuity = false;
      this.#gaveUnit = true;
      return true;
    });
    if (this.takesMuxedAudio) {
      depacketizer.listen?.((packet) => {
        const timestamp = this.clock.timeOf(packet.timestamp);
        if (!this.audio) this.#keepAudio({ ...packet, timestamp });
      });
    }
    const sink: PacketSink = {
      opens: (payload) => depacketizer.opens(payload),
      lose: () => depacketizer.lose(),
      push(packet): void {
        orientation.note(packet);
        depacketizer.push(packet);
      },
    };
    const reorder = new ReorderBuffer(sink, limits, this.counters);
    this.#source = { reorder, depacketizer };
  }
}
