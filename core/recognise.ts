/**
 * Tells formats apart by their first bytes.
 *
 * @module
 */
import type { Codec } from "./process/simple_codec.ts";
import { DecodeError } from "./errors.ts";

/** Enough for every signature. */
const SIGNATURE_BYTES = 12;
/** Enough for five transport stream packets, from any offset. */
const HEAD_BYTES = 1024;

/** pcap, in its three forms and both byte orders, and pcapng. */
const CAPTURE = /^(a1b2(c3d4|3c4d|cd34)|(d4c3|4d3c|34cd)b2a1|0a0d0d0a)/;

const OGG = /^4f67675300/;

/** The containers that can be read. */
export type ContainerFormat =
  | "mp4"
  | "matroska"
  | "mpeg-ts"
  | "avi"
  | "flv"
  | "ogg";

/** Their signatures, which like all patterns match the head in hexadecimal. */
const CONTAINERS: readonly (readonly [RegExp, ContainerFormat])[] = [
  // A box named ftyp, styp, moov, moof, mdat, wide, free or skip.
  [
    /^.{8}(66747970|73747970|6d6f6f76|6d6f6f66|6d646174|77696465|66726565|736b6970)/,
    "mp4",
  ],
  [/^1a45dfa3/, "matroska"],
  [/^52494646.{8}41564920/, "avi"],
  [/^464c5601/, "flv"],
  // Sync bytes, 188 apart, or 192 with time codes, or 204 with error correction.
  [/^(..){0,187}(47.{374}){4}47/, "mpeg-ts"],
  [/^(..){0,191}(47.{382}){4}47/, "mpeg-ts"],
  [/^(..){0,203}(47.{406}){4}47/, "mpeg-ts"],
  [/^(47.{374}){2,4}$/, "mpeg-ts"],
];

const CONTAINER_NAMES: Record<ContainerFormat, string> = {
  "mp4": "an MP4, MOV or 3GP file",
  "matroska": "a Matroska or WebM file",
  "mpeg-ts": "an MPEG transport stream",
  "avi": "an AVI file",
  "flv": "an FLV file",
  "ogg": "an Ogg file",
};

/** A boundary or an HTTP header, and in that text "image/jp", or then a JPEG. */
const MULTIPART =
  /^(0d|0a)*(2d2d|485454502f|[46]36f6e74656e742d)(0[9ad]|[2-7].)*?(696d6167652f6a70|0affd8ff)/;

/** The codecs beside H.264, where they come without a container that can seek. */
const CODECS: readonly (readonly [RegExp, Codec, string])[] = [
  [/^ffd8/, "jpeg", "a JPEG image or Motion JPEG"],
  [
    MULTIPART,
    "jpeg",
    "multipart Motion JPEG",
  ],
  // PSC, TR, and the two fixed bits of PTYPE.
  [/^(00){2,}8[0-3].[26ae]/, "h263", "H.263 video"],
  [OGG, "theora", "an Ogg file"],
];

/** Video that is not decoded. */
const OTHER_VIDEO: readonly (readonly [RegExp, string])[] = [
  [/^000001ba/, "an MPEG program stream"],
  [/^000001b3/, "MPEG-1 or MPEG-2 video"],
  [/^000001(b0|0000000120)/, "MPEG-4 Part 2 video"],
  [/^(00)?00000100(71|79|a1)/, "H.266 (VVC) video"],
  [/^12000a/, "AV1 video"],
  [/^444b4946/, "an IVF file"],
  [/^3026b275/, "an ASF or WMV file"],
  [/^060e2b34/, "an MXF file"],
  [/^595556344d504547/, "a Y4M file"],
  [CAPTURE, "a packet capture"],
  [/^234558544d3355/, "an HLS playlist"],
  [
    /^000000(?!0[01])..(67|27|06|09)/,
    "length-prefixed H.264 without its avcC record (the description option)",
  ],
];

const NOT_VIDEO: readonly (readonly [RegExp, string])[] = [
  [/^89504e47/, "a PNG image"],
  [/^47494638/, "a GIF image"],
  [/^52494646.{8}57454250/, "a WebP image"],
  [/^52494646.{8}57415645/, "WAV audio"],
  [/^4944330[2-4]/, "MP3 audio"],
  [/^25504446/, "a PDF document"],
  [/^504b0304/, "a ZIP archive"],
  [/^1f8b08/, "gzip data"],
  [/^3c(21444f43|21646f63|68746d6c|3f786d6c)/, "HTML or XML"],
];

/** The error for input that is video, but in the format `name`. */
export function unsupportedFormat(name: string): DecodeError {
  return new DecodeError(
    "unsupported",
    `Cannot decode ${name}: expected H.264, JPEG, H.263 or Theora`,
  );
}

/** The error for input without a byte. */
export function emptyInput(): DecodeError {
  return new DecodeError("unrecognized", "The input is empty");
}

/** Recognises an input from its head, however that is cut into chunks. */
export class FormatSniffer {
  #head = "";

  /** Looks at the next chunk, and keeps no view of it. */
  push(bytes: Uint8Array): void {
    for (const byte of bytes.subarray(0, HEAD_BYTES - this.#head.length / 2)) {
      this.#head += byte.toString(16).padStart(2, "0");
    }
  }

  /** Whether no byte has come yet. */
  get empty(): boolean {
    return this.#head === "";
  }

  /** Whether more input could not change the verdict. */
  get decided(): boolean {
    return this.#head.length === 2 * HEAD_BYTES || this.#opensWithSignature() ||
      MULTIPART.test(this.#head);
  }

  /** Whether the input is a packet capture, which `verdict` refuses. */
  get isCapture(): boolean {
    return CAPTURE.test(this.#head);
  }

  /** Whether the input is in Ogg, the one container that a codec reads itself. */
  get isOgg(): boolean {
    return OGG.test(this.#head);
  }

  /** The container that the input is in, which `verdict` refuses. */
  container(): ContainerFormat | undefined {
    const head = this.#evidence();
    return CONTAINERS.find(([pattern]) => pattern.test(head))?.[1];
  }

  /**
   * The codec. H.264 has no signature and may be joined at any byte, so it is
   * the answer for whatever has none.
   *
   * @param only The codec, if the reader knows but one.
   * @throws {DecodeError} If the input is empty or in another known format.
   */
  verdict(only?: "h264"): Codec {
    if (this.empty) throw emptyInput();
    const head = this.#evidence();
    const container = this.container();
    const [, codec, title] = CODECS.find(([pattern]) => pattern.test(head)) ??
      [];
    if (container || codec && only) {
      const name = container ? CONTAINER_NAMES[container] : title;
      throw new DecodeError(
        "unsupported",
        `Cannot decode ${name}: expected a raw H.264 stream`,
      );
    }
    if (codec) return codec;
    for (const [pattern, name] of OTHER_VIDEO) {
      if (pattern.test(head)) throw unsupportedFormat(name);
    }
    for (const [pattern, name] of NOT_VIDEO) {
      if (!pattern.test(head)) continue;
      throw new DecodeError("unrecognized", `The input is ${name}, not video`);
    }
    return "h264";
  }

  /** Whether the head is that of no known format, nor a start code. */
  protected get anonymous(): boolean {
    return !this.#opensWithSignature() &&
      [CONTAINERS, CODECS, OTHER_VIDEO, NOT_VIDEO].flat()
        .every(([pattern]) => !pattern.test(this.#head));
  }

  #evidence(): string {
    return this.#opensWithSignature()
      ? this.#head.slice(0, 2 * SIGNATURE_BYTES)
      : this.#head;
  }

  // A live stream's first picture may be tiny, and must not wait for more.
  #opensWithSignature(): boolean {
    return this.#head.length >= 2 * SIGNATURE_BYTES &&
      /^((00){2,}01|00008[0-3].[26ae]|ffd8ff|4f67675300)/.test(this.#head);
  }
}
