/** FLV, after Annex E of Adobe's Flash Video File Format Specification 10.1. @module */
import { viewOf } from "../mp4_index.ts";
import { unsupportedCodec } from "../refusals.ts";
import { type Chunk, fourCcAt, type Grammar } from "./reader.ts";
import type { Sample, SampleParser } from "./samples.ts";

// TagType (E.4.1), and the Filter bit beside it.
const AUDIO = 8;
const VIDEO = 9;
const SCRIPT = 18;
const ENCRYPTED = 0x20;
const TAG_HEADER_BYTES = 11;

// Frame Type, CodecID and AVCPacketType (E.4.3.1).
const KEY_FRAME = 1;
const COMMAND_FRAME = 5;
const SORENSON = 2;
const AVC = 7;
const SEQUENCE_HEADER = 0;
const NAL_UNITS = 1;
const OTHER_CODECS: Readonly<Record<number, string>> = {
  3: "Screen Video",
  4: "vp6",
  5: "vp6",
  6: "Screen Video 2",
  12: "hevc",
};

function isTag(bytes: Uint8Array, at: number): boolean {
  const type = bytes[at] & ~ENCRYPTED;
  // StreamID is always 0.
  return (type === AUDIO || type === VIDEO || type === SCRIPT) &&
    bytes[at + 8] === 0 && bytes[at + 9] === 0 && bytes[at + 10] === 0;
}

function sizeAt(bytes: Uint8Array, at: number): number {
  return bytes[at + 1] << 16 | bytes[at + 2] << 8 | bytes[at + 3];
}

const GRAMMAR: Grammar = {
  name: "FLV file",
  headerBytes: TAG_HEADER_BYTES,
  // PreviousTagSize follows the file's header, and each tag.
  header(bytes) {
    if (isTag(bytes, 0)) {
      return { head: TAG_HEADER_BYTES, size: sizeAt(bytes, 0), tail: 4 };
    }
    if (bytes.length < 9 || fourCcAt(bytes, 0) !== "FLV\x01") return undefined;
    return { head: 9, size: Math.max(bytes[8] - 9, 0), tail: 4 };
  },
  isLandmark(bytes, at) {
    // A coded picture can look like a tag's header, but seldom with a small size.
    const size = sizeAt(bytes, at);
    return isTag(bytes, at) && size > 0 && size < 2 ** 20 &&
      bytes[at + 7] < 0x80;
  },
  confirms: (tail, { head, size }) =>
    tail.length === 4 && viewOf(tail).getUint32(0) === head + size,
};

/** Takes Sorenson's H.263, or H.264. */
export class FlvParser implements SampleParser {
  readonly grammar = GRAMMAR;
  duration: number | undefined;
  frameRate: number | undefined;
  hasVideo = false;
  #record: Uint8Array | undefined;
  /** Once there is one, a tag in another codec is taken for damage. */
  #codecId: number | undefined;

  read({ head, data }: Chunk): Sample | undefined {
    if (head.length < TAG_HEADER_BYTES) this.hasVideo = (head[4] & 1) !== 0;
    else if (head[0] === SCRIPT) this.#readMetadata(data);
    if ((head[0] & ~ENCRYPTED) !== VIDEO || data.length < 2) return undefined;
    const [frameType, codecId] = [data[0] >> 4, data[0] & 15];
    if (frameType === COMMAND_FRAME) return undefined;
    if (this.#codecId === undefined) {
      if (head[0] & ENCRYPTED) throw unsupportedCodec("encv");
      // Enhanced RTMP sets the top bit, and names its codec by four characters.
      if (frameType >= 8) throw unsupportedCodec(fourCcAt(data, 1));
      if (codecId !== SORENSON && codecId !== AVC) {
        throw unsupportedCodec(OTHER_CODECS[codecId] ?? `FLV codec ${codecId}`);
      }
      this.#codecId = codecId;
    }
    // Further tracks of Enhanced RTMP, beside the plain one.
    if (frameType >= 8) return undefined;
    const key = frameType === KEY_FRAME;
    const timestamp = 1000 * (head[7] << 24 | sizeAt(head, 3));
    if (this.#codecId === SORENSON) {
      return { bitstream: "sorenson", data: data.subarray(1), timestamp, key };
    }
    if (data.length <= 5) return undefined;
    if (data[1] === SEQUENCE_HEADER) this.#record = data.slice(5);
    if (data[1] !== NAL_UNITS) return undefined;
    const compositionTime = sizeAt(data, 1) << 8 >> 8;
    return {
      bitstream: "h264",
      data: data.subarray(5),
      timestamp: timestamp + 1000 * compositionTime,
      key,
      record: this.#record,
    };
  }

  /** onMetaData (E.5). A live stream gives its duration as 0. */
  #readMetadata(script: Uint8Array): void {
    const seconds = numberIn(script, "duration");
    this.duration ??= seconds && Math.round(seconds * 1e6);
    this.frameRate ??= numberIn(script, "framerate");
  }
}

/** The value of a property, if that is a number above 0. */
function numberIn(script: Uint8Array, name: string): number | undefined {
  // The name with its length, and the marker of a number (E.4.4).
  const key = `\0${String.fromCharCode(name.length)}${name}\0`;
  const text = String.fromCharCode(...script.subarray(0, 4096));
  const at = text.indexOf(key) + key.length;
  if (at < key.length || at + 8 > script.length) return undefined;
  const value = viewOf(script).getFloat64(at);
  return value > 0 && value < 1e9 ? value : undefined;
}
