/**
 * The table of codecs: what containers, SDP and messages call each one. It is
 * data only, so that knowing of a codec loads none of it.
 *
 * @module
 */
import { DecodeError } from "./errors.ts";

/** A codec that can be decoded. */
export type Codec =
  | "h264"
  | "hevc"
  | "vp8"
  | "vp9"
  | "av1"
  | "jpeg"
  | "h263"
  | "theora";

/** A codec, or a variant of one that only its container tells apart. */
export type Bitstream = Codec | "sorenson";

/** One row of the table. */
export interface CodecFacts {
  /** The codec that a user is told. */
  readonly codec: Codec;
  /** What to call it in a message. */
  readonly title: string;
  /** Its sample entries in MP4, CodecIDs in Matroska, and FourCCs elsewhere. */
  readonly containerIds: RegExp;
  /** The box of an MP4 sample entry that holds `TrackConfig.description`. */
  readonly configBox?: string;
  /** Its stream_type in MPEG transport and program streams. */
  readonly streamType?: number;
  /** Its CodecID in a tag of FLV that has no FourCC. */
  readonly flvId?: number;
  /** Whether it codes still pictures, which beside a video are mere previews. */
  readonly stills?: boolean;
  /** Whether it cannot state its colours, so that a container's come first. */
  readonly assumesColor?: boolean;
}

/** Where a source offers several codecs, the earlier row is preferred. */
export const CODECS: Readonly<Record<Bitstream, CodecFacts>> = {
  h264: {
    codec: "h264",
    title: "H.264",
    containerIds:
      /^(avc[1-4]|dva[1v]|ai[15][2356pq]|aivx|[hxqv]264|davc|smv2|vssh|gavc|umsv|V_MPEG4\/ISO\/AVC)$/i,
    configBox: "avcC",
    streamType: 0x1b,
    flvId: 7,
  },
  hevc: {
    codec: "hevc",
    title: "HEVC",
    containerIds: /^(hvc1|hev[1c]|dvh[1e]|[hx]265|V_MPEGH\/ISO\/HEVC)$/i,
    configBox: "hvcC",
    streamType: 0x24,
    flvId: 12,
  },
  vp8: {
    codec: "vp8",
    title: "VP8",
    containerIds: /^(vp80|vp08|V_VP8)$/i,
    assumesColor: true,
  },
  vp9: {
    codec: "vp9",
    title: "VP9",
    containerIds: /^(vp09|VP90|V_VP9)$/i,
    configBox: "vpcC",
  },
  av1: {
    codec: "av1",
    title: "AV1",
    containerIds: /^(av01|V_AV1)$/i,
    configBox: "av1C",
  },
  jpeg: {
    codec: "jpeg",
    title: "JPEG",
    containerIds:
      /^(mjp[ga]|jpeg|jpgl|ijpg|avrn|avdj|dmb1|acdv|qivg|slmj|V_MJPEG)$/i,
    stills: true,
  },
  h263: {
    codec: "h263",
    title: "H.263",
    containerIds: /^([sHhXxTtLlMmUu]263|VX1K|vx1k)$/,
  },
  sorenson: {
    codec: "h263",
    title: "Sorenson Spark",
    containerIds: /^(FLV1|flv1|S263)$/,
    flvId: 2,
  },
  theora: {
    codec: "theora",
    title: "Theora",
    containerIds: /^(theo|V_THEORA)$/i,
  },
};

/** What a `description` is taken to be for, if the option `codec` is not given. */
export const DEFAULT_CODEC: Codec = "h264";

const BITSTREAMS = Object.keys(CODECS) as Bitstream[];

/** Every codec, in the order of the table. */
export const CODEC_NAMES: readonly Codec[] = BITSTREAMS
  .filter((id): id is Codec => CODECS[id].codec === id);

/** The first row that passes `test`. */
export function findCodec(
  test: (facts: CodecFacts) => boolean,
): Bitstream | undefined {
  return BITSTREAMS.find((id) => test(CODECS[id]));
}

/** The error for video that is not decoded, such as `"MPEG-2 video"`. */
export function unsupportedFormat(name: string): DecodeError {
  const titles = CODEC_NAMES.map((codec) => CODECS[codec].title);
  const known = `${titles.slice(0, -1).join(", ")} or ${titles.at(-1)}`;
  return new DecodeError(
    "unsupported",
    `Cannot decode ${name}: expected ${known}`,
  );
}
