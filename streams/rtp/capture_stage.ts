/**
 * A packet capture as the input of `DecodeStream` and `probe`.
 *
 * @module
 */
import { DecodeError } from "../../core/errors.ts";
import type { Packet } from "../../core/process/packet.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import { STATIC_AUDIO } from "../../core/rtp/audio.ts";
import { RtpSession } from "../../core/rtp/session.ts";
import { Survey } from "../../core/rtp/survey.ts";
import type { AccessUnit, RtpOptions } from "../../core/rtp/types.ts";
import { loadPlugin } from "../codecs/plugins.ts";
import type { DecoderContext } from "../decode/context.ts";
import { checkOptions } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import type { CaptureOptions, DecoderOptions } from "../decode/options.ts";
import type { Stage } from "../stage/stage_stream.ts";
import { DatagramStage } from "./datagram_stage.ts";
import { RTP_RULES } from "./options.ts";
import { audioTracksOf, parseSdp } from "./sdp.ts";
import { packetOf, restate, UnitDecoder } from "./unit_decoder.ts";

/** Decodes the video of a capture. */
export function decodeCapture(
  context: DecoderContext,
  options: RtpOptions = {},
): Stage<Uint8Array, Frame> {
  const units = new CaptureStage(options, (error) => decoder.report(error));
  const decoder: UnitDecoder<Uint8Array> = new UnitDecoder(units, context);
  return decoder;
}

/** Describes the video of a capture, and adds all its RTP streams. */
export function probeCapture(
  options: DecoderOptions & CaptureOptions,
): Stage<Uint8Array, StreamInfo> {
  const { rtp = {} } = options;
  const survey = new Survey();
  const units = new CaptureStage(rtp, () => {}, survey);
  units.takeAudio();
  let video: Stage<Packet, StreamInfo> | undefined;
  let loading: Promise<void> | undefined;
  let info: StreamInfo | undefined;
  const describe = (): StreamInfo | "needs-input" | "pending" => {
    try {
      return video?.next() ?? (loading ? "pending" : "needs-input");
    } catch (error) {
      throw error instanceof DecodeError ? restate(error) : error;
    }
  };
  const load = async (unit: AccessUnit): Promise<void> => {
    const bare = { ...options, description: undefined };
    video = await (await loadPlugin(unit.codec)).createProbe(bare);
    video.push(packetOf(unit));
  };
  const step = (): StreamInfo | "needs-input" | "pending" => {
    const result = info ?? describe();
    if (result === "pending") return result;
    if (result !== "needs-input") info = result;
    // At its end, a capture without a unit throws.
    const unit = units.next();
    if (typeof unit === "object") {
      if (!video) loading = load(unit);
      else if (!info) video.push(packetOf(unit));
    } else if (unit === "pending" || !units.done) return unit;
    else if (!info) video!.flush();
    else {
      const { sound, ssrc } = units.session;
      const streams = survey.list(ssrc, rtp.tracks);
      const { codec, width, height } = info;
      const video = { type: "video", codec, width, height } as const;
      return { ...info, rtp: streams, ...sound && { tracks: [video, sound] } };
    }
    return "pending";
  };
  let failure: DecodeError | undefined;
  return {
    get work(): number {
      return units.work + (video?.work ?? 0);
    },
    push: (bytes) => units.push(bytes),
    flush: () => units.flush(),
    wait: () => video ? undefined : loading,
    next(): StreamInfo | "needs-input" | "pending" {
      try {
        if (!failure) return step();
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        failure = error;
      }
      // The streams of a capture that cannot be decoded are what tells why.
      if (!units.done) return units.skip();
      const streams = survey.list(units.session.ssrc, rtp.tracks);
      const codec = streams.find(({ codec }) => codec)?.codec ?? null;
      const known = {
        codec,
        tracks: [],
        duration: null,
        frameRate: null,
        hdr: false,
        rtp: streams,
        unsupported: failure.message,
      };
      throw streams.length > 0
        ? Object.assign(failure, { info: known })
        : failure;
    },
  };
}

/** From the bytes of a capture to the access units of its video. */
export class CaptureStage implements Stage<Uint8Array, AccessUnit> {
  /** Whether no more packets will come. */
  done = false;
  readonly session: RtpSession;
  readonly #datagrams = new DatagramStage();
  readonly #onDamage: (error: DecodeError) => void;
  readonly #survey: Survey | undefined;
  readonly #tracks: RtpOptions["tracks"];
  #takesAudio = false;
  #ended = false;
  #gaveUnit = false;
  /** What is wrong with the file. It is told after the units before it. */
  #fault: DecodeError | undefined;

  constructor(
    options: RtpOptions,
    onDamage: (error: DecodeError) => void,
    survey?: Survey,
  ) {
    checkOptions(options, RTP_RULES);
    // The pace at which a file is read says nothing about its packets.
    this.session = new RtpSession(
      { ...options, maxDelay: Infinity },
      {
        capture: true,
        now: () => this.#datagrams.time,
        warn: (message) => onDamage(new DecodeError("missing-slice", message)),
      },
    );
    this.#onDamage = onDamage;
    this.#survey = survey;
    this.#tracks = options.tracks;
  }

  /** Looks for sound too: that of the descriptions, and of the static payload types. */
  takeAudio(): void {
    this.#takesAudio = this.session.takesMuxedAudio = true;
    const known = Object.entries(STATIC_AUDIO).map(([type, codec]) => ({
      codec,
      payloadType: Number(type),
      clockRate: 8000,
    }));
    this.session.offered = [...this.session.offered, ...known];
  }

  /** Reads on for the survey alone. */
  skip(): "needs-input" | "pending" {
    return this.#read(false);
  }

  get work(): number {
    return this.#datagrams.work;
  }

  push(bytes: Uint8Array): void {
    if (!this.done) this.#datagrams.push(bytes);
  }

  flush(): void {
    this.#ended = true;
    this.#datagrams.flush();
  }

  next(): AccessUnit | "needs-input" | "pending" {
    const unit = this.session.next();
    this.#gaveUnit ||= unit !== undefined;
    if (unit) return unit;
    if (!this.done) return this.#read();
    const fault = this.#fault;
    this.#fault = undefined;
    if (!this.#gaveUnit) {
      const silence = this.session.explainSilence();
      if (silence.code === "unsupported") throw silence;
      throw this.#datagrams.fault ?? fault ?? silence;
    }
    if (fault) this.#onDamage(fault);
    return "needs-input";
  }

  #read(receives = true): "needs-input" | "pending" {
    try {
      const datagram = this.#datagrams.next();
      if (typeof datagram === "object") {
        for (const { text, flow } of datagram.descriptions ?? []) {
          this.session.learn(parseSdp(text).tracks, flow);
          if (this.#takesAudio) {
            this.session.offered = [
              ...audioTracksOf(text),
              ...this.session.offered,
            ].slice(0, 256);
          }
        }
        if (receives) this.session.push(datagram.payload, datagram.flow);
        this.#survey?.add(
          datagram.payload,
          datagram.flow,
          this.#datagrams.time,
          this.#tracks,
        );
      }
      if (datagram !== "needs-input") return "pending";
      if (!this.#ended) return datagram;
      if (this.#datagrams.cutShort) {
        this.#fault = new DecodeError("truncated", "The capture is cut short");
      }
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.#fault = error;
    }
    this.done = true;
    this.session.flush();
    return "pending";
  }
}
