/** The table of how each codec goes into an MP4 file. @module */
import type { VideoCodec } from "mediabunny";
import type { Bitstream } from "../../core/codecs.ts";
import type { NalSyntax, NalUnit } from "../../core/h26x/nal.ts";

export interface VideoFormat {
  /** What mediabunny is told. */
  readonly name: VideoCodec;
  /** For a codec that mediabunny lacks, the sample entry that replaces ProRes's, which is as bare. */
  readonly entry?: string;
  /** Present if its samples are NAL units. */
  readonly loadSyntax?: () => Promise<NalSyntax<NalUnit>>;
  /** Takes from a packet what a sample must not have. */
  readonly trim?: (data: Uint8Array) => Uint8Array;
}

export const VIDEO_FORMATS: Partial<Record<Bitstream, VideoFormat>> = {
  h264: {
    name: "avc",
    loadSyntax: async () =>
      (await import("../../core/h264/nal_syntax.ts")).H264_NALS,
  },
  hevc: {
    name: "hevc",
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
