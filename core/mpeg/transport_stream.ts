/** Reads the video of an MPEG transport stream (ITU-T H.222.0, 2.4). @module */
import { DecodeError } from "../errors.ts";
import { ByteWindow } from "../framing/byte_window.ts";
import { ElementaryStream } from "../framing/elementary_stream.ts";
import type { StreamDemuxer, StreamEntry } from "../framing/stream_demuxer.ts";
import { ENCRYPTED, UndecodedVideo } from "../framing/undecoded.ts";
import type { AudioStream } from "./audio_stream.ts";
import { isVideoPes, PES_PREFIX_BYTES, readPesHeader } from "./pes.ts";
import { pidAt, Programs } from "./programs.ts";
import { codecOfType, refusalOfType } from "./stream_types.ts";
import { payloadStart, TransportAudio } from "./transport_audio.ts";
import { TRANSPORT_STREAM, VideoChoice } from "./video_choice.ts";

export const PACKET_BYTES = 188;
export const SYNC = 0x47;
/** Plain, with a time code (Blu-ray, AVCHD), and with error correction. */
const STRIDES = [PACKET_BYTES, 192, 204];
/** So many sync bytes in a row are no chance. */
const SYNC_COUNT = 4;
/** Fewer scrambled packets in a row are taken for damage. */
const MAX_SCRAMBLED = 16;

/** See `StreamDemuxer`. */
export class TransportDemuxer implements StreamDemuxer {
  readonly video: ElementaryStream;
  audio: AudioStream | undefined;
  readonly #maxBytes: number;
  readonly #input: ByteWindow;
  /** 0 while the packets' places are not known. */
  #stride = 0;
  /** Bytes behind the last packet that are still to be passed over. */
  #padding = 0;
  readonly #programs = new Programs();
  readonly #sound = new TransportAudio(this.#programs);
  #types = this.#programs.types;
  /** Present at the start, and once the tables have dropped the video's PID. */
  #choice: VideoChoice | undefined = new VideoChoice(this.#programs);
  #pid = -1;

  /** continuity_counter of the video's last packet, or -1; and its last bytes. */
  #counter = -1;
  #fingerprint = 0;
  #sawTables = false;
  #scrambled = 0;
  /** Whether a PES packet has begun, and what has come of a header that is cut. */
  #inPes = false;
  readonly #header = new ByteWindow();
  /** What PES_packet_length still promises. */
  #owed = 0;

  /** `offset` is the place in the input of the first byte that it gets. */
  constructor(maxBytes: number, offset: number = 0) {
    this.#maxBytes = maxBytes;
    this.video = new ElementaryStream(maxBytes);
    this.#input = new ByteWindow(offset);
  }

  get others(): StreamEntry[] {
    return [...this.#programs.entries]
      .flatMap(([pid, entry]) => pid === this.#pid ? [] : entry);
  }

  fork(offset: number): StreamDemuxer {
    const fork = new TransportDemuxer(this.#maxBytes, offset);
    fork.#pid = this.#pid;
    fork.#choice = undefined;
    fork.video.declare(this.video.codec);
    return fork;
  }

  push(bytes: Uint8Array): void {
    this.#input.append(bytes);
    this.#read(false);
  }

  /** A payload holds whole packets, so none waits for the next one's sync byte. */
  pushPayload(bytes: Uint8Array, loss?: DecodeError): void {
    if (loss) this.video.lose(loss);
    for (let at = 0; at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
      if (bytes[at] === SYNC) this.#readPacket(bytes, at, 0);
    }
  }

  flush(): DecodeError | undefined {
    this.#read(true);
    this.#choose(true);
    if (this.#pid < 0) throw this.#choice!.refusal();
    const { bytes } = this.#input;
    const cut = this.#owed > 0 || this.#stride > 0 && bytes[0] === SYNC;
    const loss = this.video.flush();
    const reason = `The ${TRANSPORT_STREAM} is cut short`;
    return cut ? new DecodeError("truncated", reason) : loss;
  }

  #read(ended: boolean): void {
    const { bytes, offset } = this.#input;
    let at = this.#padding;
    while (at + PACKET_BYTES <= bytes.length) {
      if (this.#stride === 0 || bytes[at] !== SYNC) {
        at = this.#synchronise(bytes, at, ended);
        if (this.#stride === 0) break;
      }
      this.#readPacket(bytes, at, offset + at);
      at += this.#stride;
    }
    this.#padding = Math.max(0, at - bytes.length);
    this.#input.consume(at - this.#padding);
  }

  /** Where the next packet is, or else where the search must go on. */
  #synchronise(bytes: Uint8Array, from: number, ended: boolean): number {
    const end = bytes.length - (ended ? PACKET_BYTES : SYNC_COUNT * 204);
    const known = this.#stride;
    this.#stride = 0;
    let at = from;
    for (; at <= end; at++) {
      if (bytes[at] !== SYNC) continue;
      for (const stride of known ? [known, ...STRIDES] : STRIDES) {
        let count = 1;
        while (count < SYNC_COUNT && bytes[at + count * stride] === SYNC) {
          count++;
        }
        if (count < SYNC_COUNT && at + count * stride < bytes.length) continue;
        // A time code in front of the packets may itself have that value.
        const late = stride === 192 &&
          [4, 3, 2].find((by) =>
            [0, 1, 2].every((i) => bytes[at + by + i * stride] === SYNC)
          );
        if (at + (late || 0) > end) return at;
        this.#stride = stride;
        return at + (late || 0);
      }
    }
    return at;
  }

  /** 2.4.3.2. */
  #readPacket(bytes: Uint8Array, at: number, offset: number): void {
    const pid = pidAt(bytes, at + 1);
    const starts = (bytes[at + 1] & 0x40) !== 0;
    if (pid === this.#pid) {
      // A scan for times needs only the headers of PES packets.
      if (this.video.onTime && !starts && this.#header.length === 0) return;
      return this.#readVideo(bytes, at, offset);
    }
    if (this.audio) {
      this.#sound.read(bytes.subarray(at, at + PACKET_BYTES), this.audio);
    }
    if (!starts && !this.#choice && !this.#programs.awaits(pid)) return;
    const packet = bytes.subarray(at, at + PACKET_BYTES);
    const payload = packet.subarray(payloadStart(packet, 0));
    // An adaptation field may leave room for less than the start code.
    const isPes = pid !== 0 && payload.length > 0 &&
      payload.subarray(0, 3).every((byte, i) => byte === i >> 1);
    if (!isPes && payload.length > 0) this.#programs.read(pid, payload, starts);
    this.#sawTables ||= pid === 0 && payload[2] >> 4 === 0xb;
    const changed = this.#types !== this.#programs.types;
    if (changed) this.#followTables();
    if (!this.#choice) return;
    // Some muxers put video into a private stream.
    const video = starts && isPes &&
      (isVideoPes(payload, 0) || !!codecOfType(this.#types.get(pid)));
    this.#choice.add(pid, packet, offset, video);
    if (video || changed) this.#choose(false);
    if (!this.#choice?.exhausted) return;
    this.#choose(true);
    if (this.#pid < 0) throw this.#choice.refusal();
    if (this.#choice) this.#choice = new VideoChoice(this.#programs);
  }

  #followTables(): void {
    const before = this.#types.get(this.#pid);
    this.#types = this.#programs.types;
    const type = this.#types.get(this.#pid);
    if (type === before) return;
    if (codecOfType(type)) {
      this.#choice = undefined;
      if (before !== undefined) this.video.declare(codecOfType(type));
    } else if (before !== undefined) {
      this.#choice ??= new VideoChoice(this.#programs);
    }
  }

  #choose(ended: boolean): void {
    const chosen = this.#choice?.decide(ended);
    if (!chosen) return;
    this.#choice = undefined;
    this.#pid = chosen.pid;
    this.#counter = -1;
    this.video.restart();
    const type = this.#types.get(chosen.pid);
    this.video.declare(codecOfType(type), refusalOfType(type));
    for (const { bytes, offset } of chosen.held) {
      this.#readVideo(bytes, 0, offset);
    }
  }

  #readVideo(bytes: Uint8Array, at: number, offset: number): void {
    const flags = bytes[at + 3];
    if (bytes[at + 1] >= 0x80) return this.#lose(offset);
    if (!(flags & 0x10)) return;
    if (flags >= 0x80) return this.#noteScrambled(offset);
    const end = at + PACKET_BYTES;
    const start = payloadStart(bytes, at);
    if (start > end) return this.#lose(offset);
    if (hasFalseStuffing(bytes, at, start)) this.#lose(offset);
    const starts = (bytes[at + 1] & 0x40) !== 0;
    if (!this.#isNew(bytes, at, starts, offset)) return;
    let payload = bytes.subarray(start, end);
    // No NAL unit can begin as a PES packet does, so the flag is not relied on.
    if (starts || isVideoPes(payload, 0)) {
      if (this.#header.length > 0) this.#lose(offset);
      this.#header.consume(this.#header.length);
      this.#inPes = true;
    } else if (this.#header.length === 0) {
      this.#owed -= payload.length;
      if (this.#inPes) this.video.push(payload);
      return;
    }
    this.#header.append(payload);
    payload = this.#header.bytes;
    if (payload.length < 3) return;
    const valid = payload[0] === 0 && payload[1] === 0 && payload[2] === 1;
    const header = valid ? readPesHeader(payload) : undefined;
    if (valid && !header) return;
    this.#header.consume(payload.length);
    if (!header || header.isShort) this.#lose(offset);
    else if (header.scrambled) this.#noteScrambled(offset);
    else this.#scrambled = 0;
    this.#owed = (payload[4] << 8 | payload[5]) + PES_PREFIX_BYTES -
      payload.length;
    if (header) this.video.mark(header.time);
    this.video.push(payload.subarray(header?.length));
  }

  /** Checks continuity_counter (2.4.3.3). False for a packet that comes twice. */
  #isNew(
    bytes: Uint8Array,
    at: number,
    starts: boolean,
    offset: number,
  ): boolean {
    const counter = bytes[at + 3] & 15;
    const last = this.#counter;
    const sawTables = this.#sawTables;
    const before = this.#fingerprint;
    this.#counter = counter;
    this.#sawTables = false;
    this.#fingerprint = fingerprintOf(bytes, at);
    if (last < 0 || counter === (last + 1 & 15)) return true;
    // Some muxers never count.
    if (counter === last) return this.#fingerprint !== before;
    const announced = bytes[at + 3] & 0x20 && bytes[at + 4] > 0 &&
      bytes[at + 5] >= 0x80;
    // Files and segments that are joined each count from the start.
    const joined = starts && sawTables && counter <= 1 && this.#owed <= 0;
    if (!announced && !joined) this.#lose(offset);
    return true;
  }

  #noteScrambled(offset: number): void {
    if (++this.#scrambled > MAX_SCRAMBLED) throw new UndecodedVideo(ENCRYPTED);
    this.#lose(offset);
  }

  #lose(offset: number): void {
    this.#owed = 0;
    if (!this.#inPes) return;
    const reason = `The ${TRANSPORT_STREAM} has lost packets of its video`;
    const location = offset > 0 ? { byteOffset: offset } : {};
    this.video.lose(new DecodeError("invalid", reason, location));
  }
}

/** Whether stuffing lies where the payload should, or runs on into other bytes. */
function hasFalseStuffing(
  bytes: Uint8Array,
  at: number,
  start: number,
): boolean {
  const length = bytes[at + 4];
  if (bytes[at + 5] !== 0 || bytes[at + 6] !== 0xff || length < 2) return false;
  const end = at + 5 + length;
  const isPlain = bytes.subarray(at + 6, end).every((byte) => byte === 0xff);
  return start === end ? !isPlain : isPlain && length > 4 && length < 184;
}

/** Some bytes of a packet, but none of its PCR, which may differ in a duplicate. */
function fingerprintOf(bytes: Uint8Array, at: number): number {
  let sum = 0;
  for (let i = 16; i < PACKET_BYTES; i += i < 176 ? 20 : 1) {
    sum = Math.imul(sum, 257) + bytes[at + i] | 0;
  }
  return sum;
}
