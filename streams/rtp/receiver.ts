import type { AudioPacket } from "../../core/audio.ts";
import type { TrackInfo } from "../../core/process/stream_info.ts";
import { infoOfTrack, preferredAudio } from "../../core/rtp/audio.ts";
import { pictureLossIndication } from "../../core/rtp/rtcp.ts";
import { RtpSession } from "../../core/rtp/session.ts";
import type { AccessUnit, RtpOptions, RtpStats } from "../../core/rtp/types.ts";
import { checkOptions } from "../decode/option_rules.ts";
import { toBytes } from "../decode/options.ts";
import { RTP_RULES, type RtpReceiverOptions } from "./options.ts";

/** The inside of each receiver, for the streams that are built on one. */
export const SESSIONS: WeakMap<RtpReceiver, RtpSession> = new WeakMap();

/**
 * Turns RTP packets into access units, synchronously and without a socket.
 *
 * @example Receive a picture
 * ```ts
 * import assert from "node:assert/strict";
 * import { RtpReceiver } from "@framepipe/decoder/rtp";
 *
 * const tracks = [{ codec: "h264", payloadType: 96 }];
 * const receiver = new RtpReceiver({ tracks, reorderWindow: 0 });
 * const header = [0x80, 0x80 | 96, 0, 1, 0, 0, 0, 0, 0, 0, 0, 7];
 * receiver.push(Uint8Array.of(...header, 0x65, 0x88, 0x84));
 * assert.equal(receiver.next()?.key, true);
 * ```
 */
export class RtpReceiver {
  readonly #session: RtpSession;
  readonly #options: RtpOptions;
  #ownSsrc: number | undefined;

  /**
   * Makes a receiver.
   *
   * @throws {DecodeError} If `options.tracks` has no video that can be decoded.
   */
  constructor(options: RtpReceiverOptions = {}) {
    checkOptions(options, RTP_RULES);
    this.#options = options;
    this.#session = new RtpSession(options, {
      maxQueue: options.maxQueue,
      now: () => performance.now(),
      warn: (message) => options.onEvent?.({ type: "warning", message }),
    });
    this.#session.takesMuxedAudio = options.audio === true;
    SESSIONS.set(this, this.#session);
  }

  /** A snapshot of the counts. */
  get stats(): RtpStats {
    return { ...this.#session.counters };
  }

  /**
   * The sound that has come, also within an MPEG stream, or else that which `tracks`
   * offers. It is told whether or not it can be copied.
   */
  get audioTrack(): TrackInfo | undefined {
    const { sound, offered } = this.#session, track = preferredAudio(offered);
    return sound ?? (track && infoOfTrack(track));
  }

  /** Takes an RTP or RTCP packet, and ignores all else. Its buffer may be reused. */
  push(packet: Uint8Array): void {
    const plain = packet?.constructor === Uint8Array;
    this.#session.push(plain ? packet : toBytes(packet, "a packet"));
  }

  /**
   * The next access unit in decoding order, if one is whole.
   *
   * @throws {DecodeError} If the only video is in a codec that is not decoded.
   */
  next(): AccessUnit | undefined {
    return this.#session.next();
  }

  /**
   * The next frame of sound, if `tracks` has a track of AAC, G.711 or Opus, or with
   * `audio`. The first waits up to 3.5 s for the sender's reports.
   */
  nextAudio(): AudioPacket | undefined {
    return this.#session.audioPackets.shift();
  }

  /** Stops waiting for missing packets, so that `next` gives all there is. */
  flush(): void {
    this.#session.flush();
  }

  /**
   * Flushes, and begins a new session, as after a reconnection. `changes` apply
   * on top of the first options. Times and counts go on.
   *
   * @throws {DecodeError} If `changes.tracks` has no video that can be decoded.
   */
  restart(changes: RtpOptions = {}): void {
    checkOptions(changes, RTP_RULES);
    this.#session.restart({ ...this.#options, ...changes });
  }

  /**
   * The sender's time of day at the `timestamp` of a unit or a frame, in
   * milliseconds since 1970. It is unknown until a sender report has come.
   */
  wallClock(timestamp: number): number | undefined {
    return this.#session.clock.wallClock(timestamp);
  }

  /** An RTCP packet (a PLI) that asks the source, if any, for a key frame. */
  keyFrameRequest(): Uint8Array | undefined {
    const { ssrc } = this.#session;
    if (ssrc === undefined) return undefined;
    this.#ownSsrc ??= crypto.getRandomValues(new Uint32Array(1))[0];
    return pictureLossIndication(this.#ownSsrc, ssrc);
  }
}
