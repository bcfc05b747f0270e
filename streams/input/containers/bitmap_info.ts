/** Windows' BITMAPINFOHEADER, by which AVI and Matroska describe video. @module */
import { CODECS } from "../../../core/codecs.ts";
import { fourCcAt, littleAt } from "../byte_reader.ts";
import { bitstreamOf } from "../codec_names.ts";
import type { PlayedVideo } from "../container.ts";
import { joined } from "./joined.ts";

const HEADER_BYTES = 40;

/** The codec and size, and the codec's own headers if they follow. */
export function parseBitmapInfo(
  bytes: Uint8Array,
): PlayedVideo & { readonly description?: Uint8Array } {
  const id = littleAt(bytes, 16, 4) ? fourCcAt(bytes, 16) : "uncompressed";
  const codec = bitstreamOf(id);
  const extra = new Uint8Array(bytes.subarray(HEADER_BYTES));
  // A record of version 1, or NAL units with start codes. Old encoders leave other data.
  const isRecord = codec && CODECS[codec].configBox && extra.length >= 7 &&
    extra[0] <= 1;
  const hasHeaders = extra[0] === 2 && extra[1] === 42;
  return {
    id,
    codec,
    width: littleAt(bytes, 4, 4),
    height: Math.abs(littleAt(bytes, 8, 4) | 0),
    description: isRecord || hasHeaders
      ? extra
      : extra[0] === 0 && extra[1] === 42
      ? laced(extra)
      : undefined,
  };
}

/**
 * Theora's three headers, of which the first has 42 bytes, as Matroska laces
 * them. FFmpeg gives each a length of 16 bits.
 */
function laced(extra: Uint8Array): Uint8Array {
  const headers = [];
  for (let at = 0; headers.length < 3;) {
    const size = extra[at] << 8 | extra[at + 1];
    headers.push(extra.subarray(at + 2, at += 2 + size));
  }
  const sizes = headers.slice(0, 2).flatMap((
    { length },
  ) => [...Array(Math.floor(length / 255)).fill(255), length % 255]);
  return joined([Uint8Array.of(2, ...sizes), ...headers]);
}

/** By the wFormatTag of a WAVEFORMATEX (RFC 2361). */
const WAVE_FORMATS: Readonly<Record<number, string>> = {
  0x01: "pcm",
  0x02: "adpcm_ms",
  0x03: "pcm",
  0x06: "pcm_alaw",
  0x07: "pcm_mulaw",
  0x11: "adpcm_ima_wav",
  0x50: "mp2",
  0x55: "mp3",
  0xff: "aac",
  0x161: "wmav2",
  0x1600: "aac",
  0x2000: "ac3",
  0x2001: "dts",
  0x566f: "vorbis",
  0xf1ac: "flac",
};

/** The name of the codec in a WAVEFORMATEX, which describes sound. */
export function waveCodec(bytes: Uint8Array): string {
  // WAVE_FORMAT_EXTENSIBLE has the tag at the start of its GUID.
  const tag = littleAt(bytes, littleAt(bytes, 0, 2) === 0xfffe ? 24 : 0, 2);
  return WAVE_FORMATS[tag] ?? `0x${tag.toString(16)}`;
}
