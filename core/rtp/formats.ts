/**
 * The payload formats: which there are, and how each is recognised.
 *
 * @module
 */
import { DecodeError } from "../errors.ts";
import { H264Depacketizer } from "./h264/depacketizer.ts";
import { Likeness, likenessToH264 } from "./h264/likeness.ts";
import type { Packet } from "./packet.ts";
import type { Depacketizer, RtpTrack, UnitSink } from "./types.ts";

/** Makes the depacketizer of one source. */
type PayloadFormat = (track: RtpTrack, emit: UnitSink) => Depacketizer;

/** By codec. A further format is a line here, and a decoder in `streams/rtp/`. */
export const PAYLOAD_FORMATS: ReadonlyMap<string, PayloadFormat> = new Map([
  ["h264", (track, emit) => new H264Depacketizer(track, emit)],
]);

/** The video among the static payload types (RFC 3551, Table 5). */
export const STATIC_VIDEO: Readonly<Record<number, string>> = {
  26: "jpeg",
  31: "h261",
  32: "mpv",
  33: "mp2t",
  34: "h263",
};

/** Types below this are assigned. Some cameras count dynamic ones from here. */
const FIRST_FREE_TYPE = 35;
/** Packets that show a codec, when none of them is proof. */
const ENOUGH_PACKETS = 12;

const TITLES = new Map([
  ["h265", "H.265 (HEVC)"],
  ["h263", "H.263"],
  ["h263-1998", "H.263"],
  ["h263-2000", "H.263"],
  ["mp2t", "MPEG transport stream"],
  ["mp4v-es", "MPEG-4 Part 2"],
]);

/** The error for video in a payload format that is not here. */
export function unsupportedCodec(codec: string): DecodeError {
  const title = TITLES.get(codec) ?? codec.toUpperCase();
  return new DecodeError(
    "unsupported",
    `Cannot decode ${title} video over RTP: set the sender to H.264`,
  );
}

/** Tells the codec of one source and payload type from its packets. */
export class CodecGuess {
  packets = 0;
  #payloadType = 0;
  #h264 = 0;
  #slices = 0;
  #proof = false;
  #h265 = 0;

  add({ payloadType, payload }: Packet): void {
    // Padding alone, as WebRTC sends to probe the bandwidth.
    if (payload.length === 0) return;
    this.packets++;
    this.#payloadType = payloadType;
    const likeness = likenessToH264(payload);
    if (likeness >= Likeness.Possible) this.#h264++;
    if (likeness >= Likeness.Slice) this.#slices++;
    this.#proof ||= likeness === Likeness.Sps;
    if (isLikeH265(payload)) this.#h265++;
  }

  /** The video codec, if it shows. At the `end`, less evidence has to do. */
  codec(end: boolean): string | undefined {
    const { packets } = this;
    const type = this.#payloadType;
    const enough = packets >= (end ? 2 : ENOUGH_PACKETS);
    if (type < FIRST_FREE_TYPE) return enough ? STATIC_VIDEO[type] : undefined;
    if (this.#proof && this.#h264 >= packets / 2) return "h264";
    if (!enough) return undefined;
    if (this.#h265 >= 0.9 * packets) return "h265";
    const likely = this.#h264 >= 0.8 * packets && this.#slices >= packets / 4;
    return likely ? "h264" : undefined;
  }
}

/** A header of the base layer, with a type that is in use (RFC 7798, 1.1.4). */
function isLikeH265(payload: Uint8Array): boolean {
  if (payload[0] & 0x81 || !(payload[1] >= 1 && payload[1] <= 7)) return false;
  const type = payload[0] >> 1;
  return type <= 9 || type >= 16 && type <= 21 || type >= 32 && type <= 40 ||
    type === 48 || type === 49;
}
