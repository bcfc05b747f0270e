import type { AudioConfig, AudioPacket } from "../audio.ts";
import type { Codec } from "../codecs.ts";
import type { DecodeError } from "../errors.ts";
import type { Packet } from "../process/packet.ts";
import type { RtpPacket } from "./packet.ts";

/** An access unit that is larger counts as lost. */
export const MAX_UNIT_BYTES = 32 * 2 ** 20;

/** One video format that a session description offers. */
export interface RtpTrack {
  /** Set for a track of sound, which `parseSdp` gives only if asked. */
  readonly type?: "audio";
  /** The encoding name in lower case, such as `"h264"`, `"h265"` or `"jpeg"`. */
  readonly codec: string;
  /** The payload type that its packets have. */
  readonly payloadType: number;
  /** Ticks of the RTP timestamp in a second. The default is 90000. */
  readonly clockRate?: number;
  /** The `a=fmtp` parameters, with their names in lower case. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** The ids of `a=extmap`, by their URIs. */
  readonly extensions?: Readonly<Record<string, number>>;
  /**
   * The size in pixels. JPEG needs it past 2040 pixels, unless the sender uses
   * ONVIF's header extension. Other codecs state their own.
   */
  readonly width?: number;
  /** See `width`. */
  readonly height?: number;
}

/** A size in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Which packets are the video, and how long a late one is waited for. */
export interface RtpOptions {
  /** The tracks of `parseSdp`. Without them, video is told by its content. */
  readonly tracks?: readonly RtpTrack[];
  /** Takes this source alone. By default the first, and then its successor. */
  readonly ssrc?: number;
  /**
   * How many places late a packet may come, up to 2048: 256 by default, 0 for
   * TCP.
   */
  readonly reorderWindow?: number;
  /**
   * How many milliseconds a missing packet may hold up later ones: 200 by
   * default, `Infinity` for a recording.
   */
  readonly maxDelay?: number;
}

/** A `Packet` as RTP gives it: all headers are in its data, so it needs only a codec. */
export interface AccessUnit extends Pick<Packet, "data" | "timestamp" | "key"> {
  /** The codec. */
  readonly codec: Codec;
  /**
   * H.264 and HEVC have start codes, and parameter sets wherever decoding can
   * begin. VP8, VP9 and AV1 are as in an IVF file. JPEG is a whole file, which
   * like a webcam's has no Huffman tables.
   */
  readonly data: Uint8Array;
  /** Microseconds from the first unit, by the sender's clock. */
  readonly timestamp: number;
  /** Whether it depends on no other picture. */
  readonly key: boolean;
  /** Whether data of it, or from just before it, is missing. */
  readonly loss: boolean;
  /** Whether it does not continue the unit before, so that decoding restarts. */
  readonly discontinuity: boolean;
  /** Degrees to turn it clockwise, if the sender tells its orientation. */
  readonly rotation?: 0 | 90 | 180 | 270;
  /** Whether to mirror it after that. */
  readonly flip?: boolean;
}

/** An access unit with what a receiver tells our own stages. These members are not public. */
export interface ReceivedUnit extends AccessUnit {
  /** Set if it is no key picture, but begins a gradual refresh that decoding can start at. */
  readonly recovers?: boolean;
  /** Set if it is only more slices of the picture before, as from a sender that marks each. */
  readonly continues?: boolean;
  /** Set while the session's first sound is held back, until its place is known. */
  readonly pendingAudio?: AudioConfig;
}

/** Counts since a receiver was made. */
export interface RtpStats {
  /** Packets of the video that were used. */
  readonly packets: number;
  /** Packets that did not come in time. */
  readonly lost: number;
  /** Packets that came twice. */
  readonly duplicates: number;
  /** Packets that came after they were given up. */
  readonly late: number;
  /** Steps of the timestamp by more than 1 s back or 10 s ahead. */
  readonly timeJumps: number;
  /** Access units that were dropped for a slow reader. */
  readonly dropped: number;
}

/** The counts as the parts of a receiver write them. */
export type Counters = { -readonly [Name in keyof RtpStats]: number };

/** An access unit as a payload format gives it. */
export interface Assembly
  extends
    Pick<ReceivedUnit, "data" | "key" | "loss" | "continues" | "recovers"> {
  /** Only of a format that carries several. */
  readonly codec?: Codec;
  /** In RTP ticks. */
  readonly timestamp: number;
}

/** Takes a unit, and says whether it is kept. If not, the next must stand in for it. */
export type UnitSink = (unit: Assembly) => boolean;

/** Turns the payloads of one source, in order, into access units. */
export interface Depacketizer {
  /** Whether a stream may well begin with this payload. It changes nothing. */
  opens(payload: Uint8Array): boolean;
  /** Why the latest packets give no unit, if they never will. */
  readonly refusal?: DecodeError;
  /** Takes the next packet, and keeps no view of it. */
  push(packet: RtpPacket): void;
  /** Notes that packets are missing before the next payload. */
  lose(): void;
  /** Gives out all that is held. */
  flush(): void;
  /** Of a format that has sound in its own packets, the codec of that. */
  readonly audioCodec?: string;
  /** Whether some of that sound has had times that cannot be the video's. */
  readonly dropsAudio?: boolean;
  /** Makes such a format give its sound. Timestamps are in the ticks of its units. */
  listen?(onAudio: (packet: AudioPacket) => void): void;
}

/** One RTP stream of a capture. */
export interface RtpStreamInfo {
  /** Its synchronisation source. */
  readonly ssrc: number;
  /** The payload type of most of its packets. */
  readonly payloadType: number;
  /** The encoding name of its video, or `null` for audio and for what is not recognised. */
  readonly codec: string | null;
  /** The sender's address and port. */
  readonly source: string;
  /** The receiver's address and port. */
  readonly destination: string;
  /** Packets in the capture, without duplicates. */
  readonly packets: number;
  /** Packets that are missing between the first and the last. */
  readonly lost: number;
  /** Bits of payload per second of the capture, or `null` if it takes no time. */
  readonly bitRate: number | null;
  /** The mean jitter of RFC 3550, 6.4.1, in milliseconds, or `null` if its clock is not known. */
  readonly jitter: number | null;
  /** The mean seconds from one key frame to the next, or `null` without two of them. */
  readonly keyFrameInterval: number | null;
}
