/**
 * AVI, after Microsoft's AVI RIFF File Reference and the OpenDML extensions.
 * Lists are entered and their sizes ignored, so a recording that was never
 * finished, or one in several RIFF parts, reads like any other.
 *
 * @module
 */
import { type Bitstream, findCodec } from "../../../../core/codecs.ts";
import { viewOf } from "../mp4_index.ts";
import { noVideo, unsupportedCodec } from "../refusals.ts";
import { bitstreamIn } from "../signatures.ts";
import { type Chunk, fourCcAt, type Grammar } from "./reader.ts";
import type { Sample, SampleParser } from "./samples.ts";

const UNCOMPRESSED = "uncompressed";
const LISTS = /^(RIFF|LIST)$/;
const STREAM_DATA = /^\d\d(d[bc]|wb|tx|pc)$/;
const HEADERS = /^(strh|strf|vprp)$/;
/** AVISTREAMHEADER up to dwLength, and BITMAPINFOHEADER. */
const STRH_BYTES = 36;
const STRF_BYTES = 40;
const DEFAULT_FRAME_TIME = 40_000;
/** A writer that cannot go back to its header leaves such a dwLength there. */
const ENDLESS = 2 ** 30;

const GRAMMAR: Grammar = {
  name: "AVI file",
  headerBytes: 8,
  header(bytes) {
    const id = fourCcAt(bytes, 0);
    if (bytes.length < 8 || !/^\w[\w ]{3}$/.test(id)) return undefined;
    // The data of a list is here only its type.
    if (LISTS.test(id)) return { head: 8, size: 4, tail: 0 };
    const size = viewOf(bytes).getUint32(4, true);
    const opaque = /^(idx1|indx|ix\d\d|JUNK)$/.test(id);
    // Any other large chunk is more likely damage.
    const known = opaque || STREAM_DATA.test(id) || size < 2 ** 16;
    return known ? { head: 8, size, tail: size & 1, opaque } : undefined;
  },
  isLandmark(bytes, at) {
    const first = bytes[at];
    if (first === 0x69) return fourCcAt(bytes, at) === "idx1";
    return first === 0x30 && bytes[at + 7] === 0 &&
      STREAM_DATA.test(fourCcAt(bytes, at));
  },
};

/** What the headers of a video stream say. */
interface VideoStream {
  readonly number: number;
  readonly frameTime: number;
  /** dwStart and dwLength. */
  readonly start: number;
  readonly length: number;
  codec?: string;
  bitstream?: Bitstream;
  record?: Uint8Array;
  pixelAspectRatio?: readonly [number, number];
}

/** Takes the first video stream in a codec that can be decoded. */
export class AviParser implements SampleParser {
  readonly grammar = GRAMMAR;
  #streams = 0;
  /** The video stream whose headers came last. */
  #video: VideoStream | undefined;
  #chosen: VideoStream | undefined;
  /** Its chunks so far. */
  #count = 0;

  get hasVideo(): boolean {
    return this.#video !== undefined;
  }

  get frameTime(): number | undefined {
    return this.#chosen?.frameTime;
  }

  get pixelAspectRatio(): readonly [number, number] | undefined {
    return this.#chosen?.pixelAspectRatio;
  }

  get duration(): number | undefined {
    const { length = 0, frameTime = 0 } = this.#chosen ?? {};
    return Math.round(length * frameTime) || undefined;
  }

  get lacksSamples(): boolean {
    return this.#count < (this.#chosen?.length ?? 0);
  }

  read({ head, data }: Chunk): Sample | undefined {
    const id = fourCcAt(head, 0);
    if (HEADERS.test(id) && this.#count === 0) this.#readHeader(id, data);
    if (!STREAM_DATA.test(id)) return undefined;
    const video = this.#chosen;
    if (!video) throw noVideo(GRAMMAR.name);
    if (parseInt(id) !== video.number || id[2] !== "d") return undefined;
    const { start, frameTime, record } = video;
    const timestamp = Math.round((start + this.#count++) * frameTime);
    // An empty chunk keeps the place of a dropped frame.
    if (data.length === 0) return undefined;
    const { codec = "" } = video;
    if (codec !== UNCOMPRESSED) video.bitstream ??= bitstreamIn(data);
    const { bitstream } = video;
    if (!bitstream) throw unsupportedCodec(codec);
    // Of H.264's key frames only IDR pictures count. Any other may be shown after
    // B frames that a seek drops, and would take their time.
    return { bitstream, data, timestamp, key: false, record };
  }

  #readHeader(id: string, data: Uint8Array): void {
    const word = (at: number): number => viewOf(data).getUint32(at, true);
    if (id === "strh") {
      const number = this.#streams++;
      if (data.length < STRH_BYTES || fourCcAt(data, 0) !== "vids") return;
      const [scale, rate, start, length] = [20, 24, 28, 32].map(word);
      this.#video = {
        number,
        frameTime: scale && rate ? 1e6 * scale / rate : DEFAULT_FRAME_TIME,
        start,
        length: length < ENDLESS ? length : 0,
      };
    }
    const video = this.#video;
    if (video?.number !== this.#streams - 1) return;
    if (id === "strf" && data.length >= STRF_BYTES) {
      const codec = word(16) === 0 ? UNCOMPRESSED : fourCcAt(data, 16);
      video.codec = codec;
      video.bitstream = findCodec(({ containerIds }) =>
        containerIds.test(codec)
      );
      if (!this.#chosen || video.bitstream && !this.#chosen.bitstream) {
        this.#chosen = video;
      }
      // An avcC record, or NAL units with start codes.
      const extra = data.slice(STRF_BYTES);
      if (video.bitstream === "theora") video.record = laced(extra);
      else if (extra.length >= 7 && extra[0] <= 1) video.record = extra;
    } else if (id === "vprp" && data.length >= 32) {
      // dwFrameAspectRatio is that of the whole frame.
      const across = (word(20) >>> 16) * word(28);
      const down = (word(20) & 0xffff) * word(24);
      if (across === 0 || down === 0 || across === down) return;
      const divisor = gcd(across, down);
      video.pixelAspectRatio = [across / divisor, down / divisor];
    }
  }
}

/** Theora's headers as Matroska laces them. FFmpeg gives each a length of 16 bits. */
function laced(extra: Uint8Array): Uint8Array {
  if (extra[0] !== 0) return extra;
  const headers = [];
  for (let at = 0; headers.length < 3;) {
    const size = extra[at] << 8 | extra[at + 1];
    headers.push(extra.subarray(at + 2, at += 2 + size));
  }
  const sizes = headers.slice(0, 2).flatMap((
    { length },
  ) => [...Array(Math.floor(length / 255)).fill(255), length % 255]);
  return Uint8Array.from([2, ...sizes, ...headers.flatMap((h) => [...h])]);
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
