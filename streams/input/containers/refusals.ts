/** The errors for containers without video that can be decoded. @module */
import { unsupportedFormat } from "../../../core/codecs.ts";
import { DecodeError } from "../../../core/errors.ts";

/** By mediabunny's name, MP4's sample entry, Matroska's CodecID or AVI's FourCC. */
const CODEC_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(hevc|hvc1|h265|dvh[1e])$/, "H.265 (HEVC)"],
  [/vvc|vvi1/, "H.266 (VVC)"],
  [/^(vp[689]|av1|vc-1)$/, ""],
  [/^vp09$/, "VP9"],
  [/^av01$/, "AV1"],
  [/^uncompressed$/, "uncompressed"],
  [/^prores$/, "ProRes"],
  [/mpeg1/, "MPEG-1"],
  [/mpeg2|m2v1/, "MPEG-2"],
  [/^(mp4v|xvid|divx|dx50|fmp4)$|mpeg4\/iso\/a?s?p/, "MPEG-4 Part 2"],
  [/^mjpb$/, "Motion JPEG B"],
  [/^encv$/, "encrypted"],
];

/** The error for a video track in the codec with the identifier `id`. */
export function unsupportedCodec(id: string): DecodeError {
  const known = CODEC_NAMES.find(([pattern]) => pattern.test(id.toLowerCase()));
  // The identifier is the file's own text, and may end up on a terminal.
  const name = known
    ? known[1] || id.toUpperCase()
    : `"${id.slice(0, 40).replace(/[^ -~]/g, "?")}"`;
  return unsupportedFormat(`${name} video`);
}

/** The error for a `container` that has audio or the like, but no video. */
export function noVideo(container: string): DecodeError {
  return new DecodeError("unrecognized", `The ${container} has no video track`);
}
