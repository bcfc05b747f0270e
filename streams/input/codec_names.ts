/** What the codecs that containers hold are called, whether or not they are decoded. @module */
import {
  type Bitstream,
  CODECS,
  findCodec,
  unsupportedFormat,
} from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";

/** The identifier to use for a track that is encrypted. */
export const ENCRYPTED = "encv";

/**
 * By sample entry, CodecID, FourCC or the name itself: the name, as FFmpeg has
 * it, and for video what a message says.
 */
// deno-fmt-ignore
const NAMES: readonly (readonly [ids: RegExp, name: string, title?: string])[] = [
  [/^(hevc|hvc1|hev1|h265|dvh[1e]|v_mpegh\/iso\/hevc)$/, "hevc", "H.265 (HEVC)"],
  [/vvc|vvi1/, "vvc", "H.266 (VVC)"],
  [/^(v_)?vp6/, "vp6", "VP6"],
  [/^(v_vp8|vp80?|vp08)$/, "vp8", "VP8"],
  [/^(v_vp9|vp90?|vp09)$/, "vp9", "VP9"],
  [/^(v_av1|av0?1)$/, "av1", "AV1"],
  [/^(vc-?1|wvc1|wmv3)$/, "vc1", "VC-1"],
  [/^(uncompressed|v_uncompressed|raw |2vuy|yuv2|v210|i420|yuy2|uyvy)$/, "rawvideo", "uncompressed"],
  [/prores|^ap(c[hnso]|4[hx])$/, "prores", "ProRes"],
  [/^(avd[hn])$/, "dnxhd", "DNxHD"],
  [/^(dv(sd|c |cp|pp|h.|5.))$/, "dvvideo", "DV"],
  [/^(v_)?ffv1$/, "ffv1", "FFV1"],
  [/^(v_)?mpeg1|^mpg1$/, "mpeg1video", "MPEG-1"],
  [/^(v_)?mpeg2|^(m2v1|mpg2|xdv.|hdv.)$/, "mpeg2video", "MPEG-2"],
  [/^(mpeg4|mp4v|xvid|divx|dx50|fmp4)$|^v_mpeg4\/iso\/a?s?p/, "mpeg4", "MPEG-4 Part 2"],
  [/^mjpb$/, "mjpegb", "Motion JPEG B"],
  [/^flashsv2?$/, "flashsv", "Screen Video"],
  [/^(encv|drmi)$/, "encrypted", "encrypted"],
  [/^(mp4a$|a_aac)/, "aac"],
  [/^(a_)?opus$/, "opus"],
  [/^a_vorbis$/, "vorbis"],
  [/^(a_)?flac$/, "flac"],
  [/^(a_)?alac$/, "alac"],
  [/^(\.mp3|a_mpeg\/l3)$/, "mp3"],
  [/^(\.mp2|a_mpeg\/l2)$/, "mp2"],
  [/^(ac-3|a_ac3.*)$/, "ac3"],
  [/^(ec-3|a_eac3)$/, "eac3"],
  [/^(dts[chle]$|a_dts)/, "dts"],
  [/^a_truehd$/, "truehd"],
  [/^samr$/, "amr_nb"],
  [/^sawb$/, "amr_wb"],
  [/^alaw$/, "pcm_alaw"],
  [/^ulaw$/, "pcm_mulaw"],
  [/^(sowt|twos|[lif]pcm|in24|in32|fl32|fl64|a_pcm.*)$/, "pcm"],
  [/^s_text\/utf8$/, "subrip"],
  [/^s_text\/(ass|ssa)$/, "ass"],
  [/webvtt|^wvtt$/, "webvtt"],
  [/^(tx3g|text)$/, "mov_text"],
];

/** The codec that a container calls `id`, if it can be decoded. */
export function bitstreamOf(id: string): Bitstream | undefined {
  return findCodec(({ containerIds }) => containerIds.test(id));
}

/** The codec of a first sample, for a container that does not name it plainly. */
export function bitstreamIn(data: Uint8Array): Bitstream | undefined {
  if (data[0] === 0xff && data[1] === 0xd8) return "jpeg";
  if (data[0] !== 0 || data[1] !== 0) return undefined;
  // The start code, with H.263's fixed bits or Sorenson's version 1.
  if (data[2] >> 2 === 0x20 && (data[3] & 3) === 2) return "h263";
  return data[2] >> 2 === 0x21 ? "sorenson" : undefined;
}

/** The `codec` of a `TrackInfo`. */
export function codecName(
  id: string,
  bitstream: Bitstream | undefined = bitstreamOf(id),
): string {
  if (bitstream) return CODECS[bitstream].codec;
  return rowOf(id)?.[1] ?? printable(id).trim();
}

/** The error for a video track in the codec with the identifier `id`. */
export function unsupportedCodec(id: string): DecodeError {
  return unsupportedFormat(`${rowOf(id)?.[2] ?? `"${printable(id)}"`} video`);
}

/** The error for a `container` that has audio or the like, but no video. */
export function noVideo(container: string): DecodeError {
  return new DecodeError("unrecognized", `The ${container} has no video track`);
}

function rowOf(id: string): typeof NAMES[number] | undefined {
  const lower = id.toLowerCase();
  return NAMES.find(([ids, name]) => name === lower || ids.test(lower));
}

/** An identifier is the file's own text, and may end up on a terminal. */
function printable(id: string): string {
  return id.slice(0, 40).replace(/[^ -~]/g, "?");
}
