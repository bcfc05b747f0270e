/**
 * AVI, after Microsoft's AVI RIFF File Reference and the OpenDML extensions.
 * Lists are entered and their sizes ignored, so a recording that was never
 * finished, or one in several RIFF parts, reads like any other.
 *
 * @module
 */
import type { Bitstream } from "../../codecs.ts";
import { viewOf } from "../mp4_index.ts";
import { noVideo, unsupportedCodec } from "../refusals.ts";
import { type Chunk, fourCcAt, type Grammar } from "./reader.ts";
import type { Sample, SampleParser } from "./samples.ts";

/** By biCompression. */
const BITSTREAMS: readonly (readonly [RegExp, Bitstream])[] = [
  [/^(mjp[ga]|jpeg|jpgl|ijpg|avrn|avdj|dmb1|acdv|qivg|slmj)$/i, "jpeg"],
  [/^([hxtlmus]263|vx1k)$/i, "h263"],
  [/^flv1$/i, "sorenson"],
  [/^([hxqv]264|avc1|davc|smv2|vssh|gavc|umsv)$/i, "h264"],
];

const LISTS = /^(RIFF|LIST)$/;
const STREAM_DATA = /^\d\d(d[bc]|wb|tx|pc)$/;
const HEADERS = /^(strh|strf|vprp)$/;
/** AVISTREAMHEADER up to dwLength, and BITMAPINFOHEADER. */
const STRH_BYTES = 36;
const STRF_BYTES = 40;
const DEFAULT_FRAME_TIME = 40_000;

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

/** Takes the first video stream in a codec that can be decoded. */
export class AviParser implements SampleParser {
  readonly grammar = GRAMMAR;
  frameTime = DEFAULT_FRAME_TIME;
  pixelAspectRatio: readonly [number, number] | undefined;
  hasVideo = false;
  /** The stream whose headers are being read, and whether it is a candidate. */
  #stream = -1;
  #isCandidate = false;
  #chosen:
    | { readonly stream: number; readonly bitstream: Bitstream }
    | undefined;
  #record: Uint8Array | undefined;
  #otherCodec: string | undefined;
  /** dwStart and dwLength, and the chunks so far. */
  #start = 0;
  #length = 0;
  #count = 0;

  get duration(): number | undefined {
    return Math.round(this.#length * this.frameTime) || undefined;
  }

  get lacksSamples(): boolean {
    return this.#count < this.#length;
  }

  read({ head, data }: Chunk): Sample | undefined {
    const id = fourCcAt(head, 0);
    if (HEADERS.test(id) && this.#count === 0) this.#readHeader(id, data);
    if (!STREAM_DATA.test(id)) return undefined;
    if (!this.#chosen) {
      throw this.#otherCodec === undefined
        ? noVideo(GRAMMAR.name)
        : unsupportedCodec(this.#otherCodec);
    }
    const { stream, bitstream } = this.#chosen;
    if (parseInt(id) !== stream || id[2] !== "d") return undefined;
    const timestamp = Math.round(
      (this.#start + this.#count++) * this.frameTime,
    );
    // An empty chunk keeps the place of a dropped frame.
    if (data.length === 0) return undefined;
    // Of H.264's key frames only IDR pictures count. Any other may be shown after
    // B frames that a seek drops, and would take their time.
    return { bitstream, data, timestamp, key: false, record: this.#record };
  }

  #readHeader(id: string, data: Uint8Array): void {
    const word = (at: number): number => viewOf(data).getUint32(at, true);
    if (id === "strh") {
      this.#stream++;
      this.#isCandidate = !this.#chosen && data.length >= STRH_BYTES &&
        fourCcAt(data, 0) === "vids";
      if (!this.#isCandidate) return;
      const [scale, rate] = [word(20), word(24)];
      this.frameTime = scale && rate ? 1e6 * scale / rate : DEFAULT_FRAME_TIME;
      [this.#start, this.#length] = [word(28), word(32)];
      this.hasVideo = true;
    } else if (!this.#isCandidate) return;
    else if (id === "strf" && data.length >= STRF_BYTES) {
      const codec = word(16) === 0 ? "uncompressed" : fourCcAt(data, 16);
      const bitstream = BITSTREAMS.find(([known]) => known.test(codec))?.[1];
      if (!bitstream) return void (this.#otherCodec ??= codec);
      this.#chosen = { stream: this.#stream, bitstream };
      // An avcC record, or NAL units with start codes.
      const extra = data.slice(STRF_BYTES);
      if (extra.length >= 7 && extra[0] <= 1) this.#record = extra;
    } else if (id === "vprp" && data.length >= 32) {
      // dwFrameAspectRatio is that of the whole frame.
      const across = (word(20) >>> 16) * word(28);
      const down = (word(20) & 0xffff) * word(24);
      if (across === 0 || down === 0 || across === down) return;
      const divisor = gcd(across, down);
      this.pixelAspectRatio = [across / divisor, down / divisor];
    }
  }
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
