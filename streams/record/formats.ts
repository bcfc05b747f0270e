/** The table of how each codec goes into an MP4 file. @module */
import type { VideoCodec } from "mediabunny";
import type { Bitstream } from "../../core/codecs.ts";
import type { NalSyntax, NalUnit } from "../../core/h26x/nal.ts";
import { unitsOf } from "../../core/h26x/packet_reader.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";

export interface VideoFormat {
  /** What mediabunny is told. */
  readonly name: VideoCodec;
  /** For a codec that mediabunny lacks: it writes the plain entry of ProRes, which gets this type. */
  readonly entry?: string;
  /** Present if its samples are NAL units. */
  readonly loadSyntax?: () => Promise<NalSyntax<NalUnit>>;
  /** Makes the configuration record from a key frame with start codes, in mediabunny's place. */
  readonly record?: (key: Uint8Array, info: StreamInfo) => Uint8Array;
  /** Whether a picture that is shown before the `key` frame which it follows needs nothing earlier. */
  readonly leadsAlone?: (key: Uint8Array[], picture: Uint8Array[]) => boolean;
  /** Takes from a packet what a sample must not have. */
  readonly trim?: (data: Uint8Array) => Uint8Array;
}

/** ISO/IEC 14496-15, 5.3.3.1. mediabunny refuses an SPS whose VUI is garbled, as some cameras' is. */
function avcRecordOf(key: Uint8Array, { format }: StreamInfo): Uint8Array {
  const units = [...unitsOf(key, 0)].filter(({ length }) => length < 2 ** 16);
  const [sps, pps] = [7, 8].map((type) =>
    units.filter((unit) => (unit[0] & 31) === type).slice(
      0,
      type === 7 ? 31 : 255,
    )
  );
  const listed = (sets: Uint8Array[]): number[] =>
    sets.flatMap((set) => [set.length >> 8, set.length, ...set]);
  const [, profile, compatibility, level] = sps[0];
  const [, chroma = "420", depth = 8] = /^I(\d+)(?:P(\d+))?/.exec(format) ?? [];
  const bits = 0xf8 | Number(depth) - 8;
  return Uint8Array.from([
    ...[1, profile, compatibility, level, 0xff],
    ...[0xe0 | sps.length, ...listed(sps), pps.length, ...listed(pps)],
    ...profile >= 100
      ? [0xfc | ["400", "420", "422", "444"].indexOf(chroma), bits, bits, 0]
      : [],
  ]);
}

export const VIDEO_FORMATS: Partial<Record<Bitstream, VideoFormat>> = {
  h264: {
    name: "avc",
    record: avcRecordOf,
    // Nothing is predicted from before an IDR picture.
    leadsAlone: (key) => key.some(([header]) => (header & 31) === 5),
    loadSyntax: async () =>
      (await import("../../core/h264/nal_syntax.ts")).H264_NALS,
  },
  hevc: {
    name: "hevc",
    // RADL_N and RADL_R.
    leadsAlone: (_, picture) => picture.some(([header]) => header >> 2 === 3),
    loadSyntax: async () =>
      (await import("../../core/hevc/nal_syntax.ts")).HEVC_NALS,
  },
  vp8: { name: "vp8" },
  vp9: { name: "vp9" },
  // The temporal delimiter (AV1 Codec ISO Media File Format Binding, 2.4).
  av1: {
    name: "av1",
    trim: (data) => data.subarray(data[0] === 0x12 && data[1] === 0 ? 2 : 0),
  },
  jpeg: { name: "prores", entry: "jpeg" },
  h263: { name: "prores", entry: "h263" },
  sorenson: { name: "prores", entry: "FLV1" },
};
