/**
 * Reads the video and sound of Dahua's recorders (`.dav`). There is no public standard. A
 * frame is a header, extension fields, the payload and a trailer, little endian:
 *
 * | Offset | Header |
 * | --- | --- |
 * | 0 | "DHAV" |
 * | 4, 6 | type, channel |
 * | 12 | the length of the whole frame (32 bits) |
 * | 16 | the date, to the second (32 bits) |
 * | 20 | milliseconds that wrap (16 bits) |
 * | 22 | the length of the extension fields |
 * | 23 | the sum of the bytes before it |
 *
 * The trailer is "dhav" and the length again.
 *
 * @module
 */
import type { Bitstream } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import { ByteWindow } from "../framing/byte_window.ts";
import { ElementaryStream } from "../framing/elementary_stream.ts";
import type { StreamDemuxer, StreamEntry } from "../framing/stream_demuxer.ts";
import { MPEG_4, NoVideo, UndecodedVideo } from "../framing/undecoded.ts";
import { TICKS_PER_SECOND, unwrap } from "../framing/picture_clock.ts";
import { AudioStream } from "../mpeg/audio_stream.ts";

const NAME = "DHAV file";
const HEADER_BYTES = 24;
const TRAILER_BYTES = 8;
/** "DHAV" and "dhav". */
const MAGIC = 0x56414844;
const TRAILER_MAGIC = 0x76616864;
/** P, I and B pictures. */
const VIDEO_TYPES = [0xfc, 0xfd, 0xfe];
/** Sound, data such as motion, and snapshots. */
const OTHER_TYPES = [0xf0, 0xf1, 0xfb];
const CODEC_FIELD = 0x81;
/** The extension fields of 8 bytes. Others have 4. */
const LONG_FIELDS = [
  0x82,
  0x88,
  0x8c,
  0x91,
  0x92,
  0x93,
  0x95,
  0x9a,
  0x9b,
  0xb3,
];
/** The table of codec numbers. Content tells those that are not here. */
const CODEC_NUMBERS: Readonly<Record<number, Bitstream>> = {
  2: "h264",
  3: "jpeg",
  4: "h264",
  8: "h264",
};
const MPEG_4_NUMBER = 1;
const AUDIO_TYPE = 0xf0;
/** Both have the channels, the codec and the rate: one from byte 1, one from byte 2. */
const AUDIO_FIELD = 0x83;
const LONG_AUDIO_FIELD = 0x8c;
// deno-fmt-ignore
const SAMPLE_RATES = [8000, 4000, 8000, 11025, 16000, 20000, 22050, 32000, 44100, 48000, 96000, 192000, 64000];
const AUDIO_NUMBERS: Readonly<Record<number, string>> = {
  0x0a: "pcm_mulaw",
  0x0e: "pcm_alaw",
  0x10: "pcm",
  0x16: "pcm_mulaw",
  0x1a: "aac",
  0x1f: "mp2",
  0x21: "mp3",
};
const MAX_SEARCH_BYTES = 8 * 2 ** 20;

/** See `StreamDemuxer`. */
export class DhavDemuxer implements StreamDemuxer {
  readonly video: ElementaryStream;
  audio: AudioStream | undefined;
  readonly others: StreamEntry[] = [];
  readonly #maxBytes: number;
  readonly #input: ByteWindow;
  /** Of the first picture. Both times are in milliseconds. */
  #first: { date: number; counter: number } | undefined;
  /** Whether a frame has ended here, so that another should begin. */
  #inStep = false;
  /** By how much the sum of the first frame was off, until the second has come. */
  #firstError = 0;
  #channel: number | undefined;
  /** Whether headers have their sums, which not every writer fills in. */
  #checks: boolean | undefined;

  /** `offset` is the place in the input of the first byte that it gets. */
  constructor(maxBytes: number, offset: number = 0) {
    this.#maxBytes = maxBytes;
    this.video = new ElementaryStream(maxBytes);
    this.#input = new ByteWindow(offset);
  }

  fork(offset: number): StreamDemuxer {
    const fork = new DhavDemuxer(this.#maxBytes, offset);
    fork.#first = this.#first;
    fork.#channel = this.#channel;
    fork.video.declare(this.video.codec);
    return fork;
  }

  push(bytes: Uint8Array): void {
    this.#input.append(bytes);
    this.#read(false);
    if (!this.#first && this.#input.offset > MAX_SEARCH_BYTES) {
      throw new NoVideo(NAME);
    }
  }

  flush(): DecodeError | undefined {
    this.#read(true);
    if (this.#inStep && this.#input.bytes.some(Boolean)) this.#lose(0);
    if (!this.#first) throw new NoVideo(NAME);
    const loss = this.video.flush();
    const reason = `The ${NAME} is cut short, or damaged at its end`;
    return loss && new DecodeError("truncated", reason, loss.location);
  }

  #read(ended: boolean): void {
    const { bytes } = this.#input;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const length = view.getUint32(at + 12, true);
      const end = at + length;
      const plausible = view.getUint32(at, true) === MAGIC &&
        length >= HEADER_BYTES + bytes[at + 22] + TRAILER_BYTES &&
        length <= this.#maxBytes + 1024;
      if (plausible && end > bytes.length && !ended) break;
      if (
        plausible && end <= bytes.length &&
        (view.getUint32(end - 4, true) === length ||
          view.getUint32(end - TRAILER_BYTES, true) === TRAILER_MAGIC)
      ) {
        this.#readFrame(bytes.subarray(at, end), view, at);
        this.#inStep = true;
        at = end;
      } else {
        // Recorders fill the rest of a disk's block.
        if (this.#inStep && bytes[at] !== 0 && bytes[at] !== 0xff) {
          this.#lose(at);
          this.#inStep = false;
        }
        at++;
      }
    }
    this.#input.consume(at);
  }

  #readFrame(frame: Uint8Array, view: DataView, at: number): void {
    const sum = frame.subarray(0, HEADER_BYTES - 1).reduce((a, b) => a + b);
    const sumMatches = (sum & 255) === frame[HEADER_BYTES - 1];
    // If the second frame's sum is right, the first's may be off by a flipped bit.
    if (sumMatches && isOneBit(this.#firstError)) {
      [this.#checks, this.#channel] = [true, undefined];
      this.#lose(at);
    }
    this.#firstError = this.#checks === undefined
      ? sum - frame[HEADER_BYTES - 1]
      : 0;
    this.#checks ??= sumMatches;
    if (this.#checks && !sumMatches) this.#lose(at);
    const date = dateOf(view.getUint32(at + 16, true));
    const counter = view.getUint16(at + 20, true);
    const payload = frame.subarray(HEADER_BYTES + frame[22], -TRAILER_BYTES);
    // The date tells how often the counter has wrapped.
    const ticksFrom = (first: { date: number; counter: number }): number =>
      unwrap(counter - first.counter, date - first.date, 2 ** 16) *
      TICKS_PER_SECOND / 1000;
    if (frame[4] === AUDIO_TYPE) {
      const [channels, number, rate] =
        fieldOf(frame, AUDIO_FIELD)?.subarray(1) ??
          fieldOf(frame, LONG_AUDIO_FIELD)?.subarray(2) ?? [];
      const { codec } = this.others[0] ??= {
        type: "audio",
        codec: AUDIO_NUMBERS[number] ?? "unknown",
      };
      if (frame[6] === this.#channel && AudioStream.takes(codec)) {
        const format = {
          sampleRate: SAMPLE_RATES[rate],
          channels: channels || 1,
        };
        this.audio?.push(codec, payload, ticksFrom(this.#first!), format);
      }
    }
    if (OTHER_TYPES.includes(frame[4])) return;
    if (!VIDEO_TYPES.includes(frame[4])) return this.#lose(at);
    const first = this.#first ??= { date, counter };
    if (frame[6] !== (this.#channel ??= frame[6])) return;
    const number = this.video.codec ? 0 : fieldOf(frame, CODEC_FIELD)?.[2] ?? 0;
    if (number === MPEG_4_NUMBER) throw new UndecodedVideo(MPEG_4);
    if (CODEC_NUMBERS[number]) this.video.declare(CODEC_NUMBERS[number]);
    this.video.mark(ticksFrom(first));
    this.video.push(payload);
  }

  #lose(at: number): void {
    const reason = `The ${NAME} is damaged, and frames may be lost`;
    const byteOffset = this.#input.offset + at;
    this.video.lose(new DecodeError("invalid", reason, { byteOffset }));
  }
}

/** The frame from its extension field `tag` on. */
function fieldOf(frame: Uint8Array, tag: number): Uint8Array | undefined {
  for (let at = HEADER_BYTES; at < HEADER_BYTES + frame[22];) {
    if (frame[at] === tag) return frame.subarray(at);
    at += LONG_FIELDS.includes(frame[at]) ? 8 : 4;
  }
}

/** Milliseconds, from fields of 6, 4, 5, 5, 6 and 6 bits. */
function dateOf(word: number): number {
  const [month, day] = [word >> 22 & 15, word >> 17 & 31];
  const time = [word >> 12 & 31, word >> 6 & 63, word & 63];
  return Date.UTC(2000 + (word >>> 26), month - 1, day, ...time);
}

/** Whether one flipped bit can put a sum of bytes off by `error`. */
function isOneBit(error: number): boolean {
  return [error & 255, -error & 255].some((by) =>
    by > 0 && (by & by - 1) === 0
  );
}
