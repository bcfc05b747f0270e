/**
 * The payload formats: which there are, and how each is recognised.
 *
 * @module
 */
import type { Codec } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import { H263Depacketizer } from "./h263/depacketizer.ts";
import { parseRfc2190, parseRfc4629 } from "./h263/payloads.ts";
import { H264Depacketizer } from "./h264/depacketizer.ts";
import { Likeness, likenessToH264 } from "./h264/likeness.ts";
import { JpegDepacketizer } from "./jpeg/depacketizer.ts";
import { int32, type RtpPacket } from "./packet.ts";
import type { Depacketizer, RtpTrack, UnitSink } from "./types.ts";

/** How one codec is put into packets. */
interface PayloadFormat {
  readonly codec: Codec;
  /** Makes the depacketizer of one source. */
  create(track: RtpTrack, emit: UnitSink): Depacketizer;
}

const RFC_4629: PayloadFormat = {
  codec: "h263",
  create: (_, emit) => new H263Depacketizer(parseRfc4629, emit),
};

/** By the encoding name of a track. */
export const PAYLOAD_FORMATS: ReadonlyMap<string, PayloadFormat> = new Map<
  string,
  PayloadFormat
>([
  ["h264", {
    codec: "h264",
    create: (track, emit) => new H264Depacketizer(track, emit),
  }],
  ["jpeg", {
    codec: "jpeg",
    create: (track, emit) => new JpegDepacketizer(track, emit),
  }],
  ["h263", {
    codec: "h263",
    create: (_, emit) => new H263Depacketizer(parseRfc2190, emit),
  }],
  ["h263-1998", RFC_4629],
  ["h263-2000", RFC_4629],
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
  #rfc4629 = 0;
  #h263Pictures = 0;

  add({ payloadType, payload }: RtpPacket): void {
    // Padding alone, as WebRTC sends to probe the bandwidth.
    if (payload.length === 0) return;
    this.packets++;
    this.#payloadType = payloadType;
    const likeness = likenessToH264(payload);
    if (likeness >= Likeness.Possible) this.#h264++;
    if (likeness >= Likeness.Slice) this.#slices++;
    this.#proof ||= likeness === Likeness.Sps;
    if (isLikeH265(payload)) this.#h265++;
    // No reserved bit is set; and P, no extra header, and a picture's start.
    if (payload[0] < 8) this.#rfc4629++;
    if ((int32(payload, 0) & 0xfffffc03) === 0x04008002) this.#h263Pictures++;
  }

  /** The video codec, if it shows. At the `end`, less evidence has to do. */
  codec(end: boolean): string | undefined {
    const { packets } = this;
    const type = this.#payloadType;
    const enough = packets >= (end ? 2 : ENOUGH_PACKETS);
    if (type < FIRST_FREE_TYPE) return enough ? STATIC_VIDEO[type] : undefined;
    if (this.#proof && this.#h264 >= packets / 2) return "h264";
    if (!enough) return undefined;
    if (this.#h263Pictures > 0 && this.#rfc4629 === packets) return "h263-1998";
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
