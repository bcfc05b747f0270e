/** Coded pictures, as containers, RTP and WebCodecs give them. @module */
import type { Codec } from "../codecs.ts";
import type { DecodeError } from "../errors.ts";

/** What a decoder must know before it can read the packets of a track. */
export interface TrackConfig {
  /** The codec. `"sorenson"` is the variant of H.263 that FLV has. */
  readonly codec: Codec | "sorenson";
  /**
   * The headers that the container keeps apart, such as an avcC record. Without
   * them, NAL units have start codes.
   */
  readonly description?: Uint8Array;
}

/** One coded picture. */
export interface Packet {
  /** The same object from packet to packet, until the configuration changes. */
  readonly config: TrackConfig;
  /** The bytes as the container has them. Nothing changes them later. */
  readonly data: Uint8Array;
  /** A second coded picture, whose luma is this one's alpha, as WebM has it. */
  readonly alpha?: Uint8Array;
  /** When the picture is shown, in microseconds. */
  readonly timestamp: number;
  /** For how many microseconds it is shown, if the container says. */
  readonly duration?: number;
  /** Whether it is marked as a key frame. Some muxers mark every packet. */
  readonly key: boolean;
  /** Why packets may be missing before it. */
  readonly loss?: DecodeError;
}

/**
 * How decoding can start at a packet: at once, or with whole pictures only after
 * a gradual refresh.
 */
export type Entry = "intra" | "refresh";

/** What the headers of a packet tell a seek. */
export interface Inspection {
  /** When its own headers say to show it, in a codec whose raw streams have times. */
  readonly ownTime?: number;
  /** Whether it has any coded picture data. */
  readonly hasPicture: boolean;
  /** Whether it has none and is not well formed either, as where a container's index is wrong. */
  readonly isMalformed?: boolean;
  /** Absent if it depends on earlier pictures. */
  readonly entry?: Entry;
  /** Whether a later picture may need it. If in doubt, it does. */
  readonly reference: boolean;
  /** Whether it brings parameter sets. Absent for a codec that has none. */
  readonly parameterSets?: boolean;
  /** Whether it may be shown before an earlier packet, as a B picture is, where headers tell that cheaply. */
  readonly bidirectional?: boolean;
}

/** Judges packets by their headers, with no module. Damage does not throw. */
export type Inspector = (packet: Packet) => Inspection;

/** No frame is reordered by more than 16 frames, which may be 32 packets. */
export const MAX_REORDERED_PACKETS = 32;
