/** The table of payload formats. @module */
import type { Codec } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import { AV1_RECOGNITION, Av1Depacketizer } from "./av1/depacketizer.ts";
import { H263Depacketizer } from "./h263/depacketizer.ts";
import {
  parseRfc2190,
  parseRfc4629,
  RFC_4629_RECOGNITION,
} from "./h263/payloads.ts";
import { H264Depacketizer, h264SizeOf } from "./h264/depacketizer.ts";
import { H264_RECOGNITION } from "./h264/payload.ts";
import {
  H265_RECOGNITION,
  H265Depacketizer,
  h265SizeOf,
} from "./h265/depacketizer.ts";
import { JpegDepacketizer } from "./jpeg/depacketizer.ts";
import type { Recognition } from "./likeness.ts";
import {
  MP2P_RECOGNITION,
  MP2T_RECOGNITION,
  MpegDepacketizer,
} from "./mpeg/depacketizer.ts";
import type { Depacketizer, RtpTrack, Size, UnitSink } from "./types.ts";
import { VpxDepacketizer } from "./vpx/depacketizer.ts";
import { VP8, VP9 } from "./vpx/descriptors.ts";

/** How one codec is put into packets. */
export interface PayloadFormat {
  /** Its row in the table of codecs. Absent if each unit names its own. */
  readonly codec?: Codec;
  /** Makes the depacketizer of one source. */
  create(track: RtpTrack, emit: UnitSink): Depacketizer;
  /** Absent for a format that only a static payload type or an SDP tells. */
  readonly recognition?: Recognition;
  /** An `a=fmtp` parameter that tells the format if `a=rtpmap` is missing. */
  readonly parameter?: string;
  /** The size that a track's parameters state. */
  sizeOf?(track: RtpTrack): Size | undefined;
}

const RFC_4629: PayloadFormat = {
  codec: "h263",
  create: (_, emit) => new H263Depacketizer(parseRfc4629, emit),
  recognition: RFC_4629_RECOGNITION,
};

/** By the encoding name of a track. Of several tracks, the earlier row is taken. */
export const PAYLOAD_FORMATS: ReadonlyMap<string, PayloadFormat> = new Map(
  Object.entries<PayloadFormat>({
    "h264": {
      codec: "h264",
      create: (track, emit) => new H264Depacketizer(track, emit),
      recognition: H264_RECOGNITION,
      parameter: "sprop-parameter-sets",
      sizeOf: h264SizeOf,
    },
    "h265": {
      codec: "hevc",
      create: (track, emit) => new H265Depacketizer(track, emit),
      recognition: H265_RECOGNITION,
      parameter: "sprop-sps",
      sizeOf: h265SizeOf,
    },
    "vp8": {
      codec: "vp8",
      create: (_, emit) => new VpxDepacketizer(VP8, emit),
      recognition: VP8,
    },
    "vp9": {
      codec: "vp9",
      create: (_, emit) => new VpxDepacketizer(VP9, emit),
      recognition: VP9,
    },
    "av1": {
      codec: "av1",
      create: (_, emit) => new Av1Depacketizer(emit),
      recognition: AV1_RECOGNITION,
    },
    "jpeg": {
      codec: "jpeg",
      create: (track, emit) => new JpegDepacketizer(track, emit),
    },
    "h263": {
      codec: "h263",
      create: (_, emit) => new H263Depacketizer(parseRfc2190, emit),
    },
    "h263-1998": RFC_4629,
    "h263-2000": RFC_4629,
    "mp2t": {
      create: (_, emit) => new MpegDepacketizer("transport", emit),
      recognition: MP2T_RECOGNITION,
    },
    "mp2p": {
      create: (_, emit) => new MpegDepacketizer("program", emit),
      recognition: MP2P_RECOGNITION,
    },
  }),
);

/** The video among the static payload types (RFC 3551, Table 5). */
export const STATIC_VIDEO: Readonly<Record<number, string>> = {
  26: "jpeg",
  31: "h261",
  32: "mpv",
  33: "mp2t",
  34: "h263",
};

const TITLES = new Map([
  ["h266", "H.266 (VVC)"],
  ["mp4v-es", "MPEG-4 Part 2"],
]);

/** Whether access units can have `codec`. */
export function isUnitCodec(codec: string): boolean {
  return [...PAYLOAD_FORMATS.values()].some((row) => row.codec === codec);
}

/**
 * The track to ask for.
 *
 * @throws {DecodeError} If none can be decoded.
 */
export function preferredTrack<T extends RtpTrack>(tracks: readonly T[]): T {
  for (const encoding of PAYLOAD_FORMATS.keys()) {
    const track = tracks.find(({ codec }) => codec === encoding);
    if (track) return track;
  }
  const video = tracks.find(({ type }) => type !== "audio");
  if (video) throw unsupportedCodec(video.codec);
  throw new DecodeError("unrecognized", "The SDP describes no video");
}

/** The error for video in a payload format that is not here. */
export function unsupportedCodec(codec: string): DecodeError {
  const title = TITLES.get(codec) ?? codec.toUpperCase();
  return new DecodeError(
    "unsupported",
    `Cannot decode ${title} video over RTP: set the sender to H.264 or H.265`,
  );
}
