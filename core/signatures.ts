/** The first bytes of every format that is known, whether or not it is read. @module */
import type { Bitstream } from "./codecs.ts";

/** The containers that can be read. */
export type ContainerFormat =
  | "mp4"
  | "heif"
  | "matroska"
  | "mpeg-ts"
  | "mpeg-ps"
  | "dhav"
  | "hls"
  | "avi"
  | "flv"
  | "ivf"
  | "ogg";

/** What an input is, if it can be read. */
export type Format =
  | { readonly kind: "container"; readonly container: ContainerFormat }
  | { readonly kind: "capture" }
  | { readonly kind: "raw"; readonly codec: Bitstream };

/** One known format. */
export interface Signature {
  /** What to call an input of this format in a message. */
  readonly name: string;
  readonly format: Format | "other-video" | "not-video";
  readonly matches: Test;
}

type Test = (head: Uint8Array) => boolean;

/** Enough for most signatures. */
export const SIGNATURE_BYTES = 12;
/** Enough for all: five transport stream packets, from any offset. */
export const HEAD_BYTES = 1024;

/** One of `choices` stands at `offset`. Each character of theirs is a byte. */
function at(offset: number, ...choices: string[]): Test {
  return (head) =>
    choices.some((text) =>
      [...text].every((char, i) => head[offset + i] === char.charCodeAt(0))
    );
}

function riff(form: string): Test {
  return (head) => at(0, "RIFF")(head) && at(8, form)(head);
}

/** Five sync bytes: 188 apart, 192 with time codes, or 204 with error correction. */
function isTransportStream(head: Uint8Array): boolean {
  const synchronised = (start: number, size: number, count: number): boolean =>
    Array.from({ length: count }).every((_, i) =>
      head[start + i * size] === 0x47
    );
  const whole = head.length / 188;
  if (Number.isInteger(whole) && whole >= 2 && synchronised(0, 188, whole)) {
    return true;
  }
  // One of the first six may be damaged.
  if ([0, 1, 2, 3, 4, 5].filter((i) => head[188 * i] === 0x47).length >= 5) {
    return true;
  }
  return [188, 192, 204].some((size) =>
    head.subarray(0, size)
      .some((byte, start) => byte === 0x47 && synchronised(start, size, 5))
  );
}

/** A pack's header and the start code after it, behind a recorder's own header. */
function hasPack(head: Uint8Array): boolean {
  return head.some((byte, i) =>
    byte === 0xba && at(i - 3, "\0\0\x01")(head) &&
    (head[i + 1] & 0xc4) === 0x44 &&
    at(i + 11 + (head[i + 10] & 7), "\0\0\x01")(head)
  );
}

/** A boundary or an HTTP header, and in that text "image/jp", or then a JPEG. */
function isMultipartJpeg(head: Uint8Array): boolean {
  return /^[\r\n]*(--|HTTP\/|[Cc]ontent-)[\t\r\n -~]*?(image\/jp|\n\xff\xd8\xff)/
    .test(String.fromCharCode(...head));
}

/** PSC, TR, and the two fixed bits of PTYPE. */
function isH263(head: Uint8Array): boolean {
  const start = head.findIndex((byte) => byte !== 0);
  return start >= 2 && head[start] >> 2 === 0x20 && (head[start + 1] & 3) === 2;
}

/** A temporal delimiter and a sequence header: with their sizes, or behind those of Annex B. */
function isAv1(head: Uint8Array): boolean {
  // deno-lint-ignore no-control-regex
  return /^(\x12\0\n|([\x80-\xff]{0,3}[\x01-\x7f]){2}(\x01\x10|\x02\x12\0)[\x03-\x7f][\x08\n])/
    .test(String.fromCharCode(...head.subarray(0, SIGNATURE_BYTES)));
}

/** A short length, and then the header of an SPS, an SEI or a delimiter. */
function isLengthPrefixed(head: Uint8Array): boolean {
  return at(0, "\0\0\0")(head) && head[3] > 1 &&
    [0x67, 0x27, 0x06, 0x09].includes(head[4]);
}

function container(
  name: string,
  id: ContainerFormat,
  matches: Test,
): Signature {
  return { name, format: { kind: "container", container: id }, matches };
}

function raw(name: string, codec: Bitstream, matches: Test): Signature {
  return { name, format: { kind: "raw", codec }, matches };
}

function otherVideo(name: string, matches: Test): Signature {
  return { name, format: "other-video", matches };
}

function notVideo(name: string, matches: Test): Signature {
  return { name, format: "not-video", matches };
}

const TRANSPORT_STREAM = container(
  "an MPEG transport stream",
  "mpeg-ts",
  isTransportStream,
);

/** One that does not open with a pack. Past the head, `StreamSearch` looks for one. */
export const PROGRAM_STREAM: Signature = container(
  "an MPEG program stream",
  "mpeg-ps",
  hasPack,
);

/** The length of the ID3 tag that `head` opens with, or 0. HLS puts them before video. */
export function tagLengthOf(head: Uint8Array): number {
  if (head.length < 10 || !at(0, "ID3\x02", "ID3\x03", "ID3\x04")(head)) {
    return 0;
  }
  const size = head.subarray(6, 10).reduce((sum, byte) =>
    sum << 7 | byte & 127
  );
  return size + (head[5] & 0x10 ? 20 : 10);
}

/** What may lie behind ID3 tags. */
export const TAGGED_SIGNATURES: readonly Signature[] = [
  TRANSPORT_STREAM,
  notVideo("MP3 audio", () => true),
];

/** Those that the first few bytes prove. The first that matches holds. */
export const STRONG_SIGNATURES: readonly Signature[] = [
  // By the major brand. An image sequence has another, and is read as MP4.
  container(
    "a HEIC, HEIF or AVIF photo",
    "heif",
    at(4, "ftyphei", "ftypmif", "ftypmiaf", "ftypavif", "ftypavci", "ftypjpeg"),
  ),
  container(
    "an MP4, MOV or 3GP file",
    "mp4",
    at(4, ...[
      "ftyp",
      "styp",
      "moov",
      "moof",
      "mdat",
      "wide",
      "free",
      "skip",
      "pnot",
      "uuid",
      "sidx",
    ]),
  ),
  container("a Matroska or WebM file", "matroska", at(0, "\x1a\x45\xdf\xa3")),
  container("an MPEG program stream", "mpeg-ps", at(0, "\0\0\x01\xba", "IMKH")),
  container("a DHAV file", "dhav", at(0, "DHAV", "DAHUA", "DHII")),
  container("an AVI file", "avi", riff("AVI ")),
  container("an FLV file", "flv", at(0, "FLV\x01")),
  container("an IVF file", "ivf", at(0, "DKIF")),
  container("an Ogg file", "ogg", at(0, "OggS\0")),
  {
    name: "a packet capture",
    format: { kind: "capture" },
    // pcap, in its three forms and both byte orders, and pcapng.
    matches: at(
      0,
      ...["\xa1\xb2\xc3\xd4", "\xa1\xb2\x3c\x4d", "\xa1\xb2\xcd\x34"],
      ...["\xd4\xc3\xb2\xa1", "\x4d\x3c\xb2\xa1", "\x34\xcd\xb2\xa1"],
      "\n\r\r\n",
    ),
  },
  raw("a JPEG image or Motion JPEG", "jpeg", at(0, "\xff\xd8\xff")),
  raw("multipart Motion JPEG", "jpeg", isMultipartJpeg),
  raw("H.263 video", "h263", isH263),
  raw("AV1 video", "av1", isAv1),
  otherVideo("MPEG-1 or MPEG-2 video", at(0, "\0\0\x01\xb3")),
  otherVideo(
    "MPEG-4 Part 2 video",
    at(0, "\0\0\x01\xb0", "\0\0\x01\0\0\0\x01\x20"),
  ),
  otherVideo(
    "H.266 (VVC) video",
    (head) =>
      at(head[2] ? 0 : 1, ...[..."\x71\x79\xa1"].map((b) => `\0\0\x01\0${b}`))(
        head,
      ),
  ),
  otherVideo("an ASF or WMV file", at(0, "\x30\x26\xb2\x75")),
  otherVideo("an MXF file", at(0, "\x06\x0e\x2b\x34")),
  otherVideo("a RealMedia file", at(0, ".RMF")),
  otherVideo("a NUT file", at(0, "nut/multi")),
  otherVideo("a Y4M file", at(0, "YUV4MPEG")),
  container(
    "an HLS playlist",
    "hls",
    at(0, "#EXTM3U", "\xef\xbb\xbf#EXTM3U", "\n#EXTM3U", "\r\n#EXTM3U"),
  ),
];

/** Those that need the whole head, or that a joined stream may have by chance. */
export const WEAK_SIGNATURES: readonly Signature[] = [
  TRANSPORT_STREAM,
  PROGRAM_STREAM,
  raw("a JPEG image or Motion JPEG", "jpeg", at(0, "\xff\xd8")),
  otherVideo(
    "length-prefixed H.264 without its avcC record (the description option)",
    isLengthPrefixed,
  ),
  notVideo("a PNG image", at(0, "\x89PNG")),
  notVideo("a GIF image", at(0, "GIF8")),
  notVideo("a WebP image", riff("WEBP")),
  notVideo("a TIFF image or a raw photo", at(0, "II*\0", "MM\0*", "FUJIFILM")),
  notVideo("a JPEG XL image", at(4, "JXL \r\n")),
  notVideo("a JPEG 2000 image", at(4, "jP  \r\n")),
  notVideo("a Photoshop image", at(0, "8BPS")),
  notVideo(
    "a BMP image",
    (head) => at(0, "BM")(head) && at(6, "\0\0\0\0")(head),
  ),
  notVideo("WAV audio", riff("WAVE")),
  notVideo("FLAC audio", at(0, "fLaC")),
  notVideo(
    "the body of a form (multipart/form-data)",
    (head) =>
      /^\s*--(.+\r?\n)+content-disposition: *form-data/i.test(
        String.fromCharCode(...head),
      ),
  ),
  notVideo("a PDF document", at(0, "%PDF")),
  notVideo("a ZIP archive", at(0, "PK\x03\x04")),
  notVideo("a RAR or 7z archive", at(0, "Rar!\x1a", "7z\xbc\xaf")),
  notVideo("a tar archive", at(257, "ustar")),
  notVideo("gzip data", at(0, "\x1f\x8b\x08")),
  notVideo("a program", at(0, "\x7fELF", "MZ\x90\0")),
  notVideo("HTML or XML", at(0, "<!DOC", "<!doc", "<html", "<?xml", "<svg")),
];
