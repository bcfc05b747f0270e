/** Reads the video of an MPEG program stream (ITU-T H.222.0, 2.5). @module */
import { DecodeError } from "../errors.ts";
import { ByteWindow } from "../framing/byte_window.ts";
import { ElementaryStream } from "../framing/elementary_stream.ts";
import type { StreamDemuxer, StreamEntry } from "../framing/stream_demuxer.ts";
import { ENCRYPTED, NoVideo, UndecodedVideo } from "../framing/undecoded.ts";
import { findStartCode, opensWithStartCode } from "../h26x/start_codes.ts";
import { AudioStream } from "./audio_stream.ts";
import { LengthPrefixes } from "./length_prefixes.ts";
import {
  isVideoPes,
  PES_PREFIX_BYTES,
  readMpeg1PesHeader,
  readPesHeader,
} from "./pes.ts";
import { codecOfType, entryOf, refusalOfType } from "./stream_types.ts";

const NAME = "program stream";
// Start codes. NAL units have none from the first of these on.
const PROGRAM_END = 0xb9;
const PACK = 0xba;
const SYSTEM_HEADER = 0xbb;
const STREAM_MAP = 0xbc;
/** The first of the 32 for MPEG audio. */
const AUDIO_IDS = 0xc0;
/** The header of a pack, without its stuffing. */
const PACK_BYTES = 14;
/** Hikvision's recorders put such a header in front, also of joined files. */
const IMKH = "IMKH";
const MAX_SEARCH_BYTES = 8 * 2 ** 20;
/** By so many packets of the video, any other video has begun too. */
const SETTLED_PACKETS = 4;
/** Fewer scrambled packets in a row are taken for damage. */
const MAX_SCRAMBLED = 2;

/** See `StreamDemuxer`. */
export class ProgramDemuxer implements StreamDemuxer {
  readonly video: ElementaryStream;
  audio: AudioStream | undefined;
  #audioId: number | undefined;
  readonly #maxBytes: number;
  readonly #input: ByteWindow;
  /** The stream_id of the first video. */
  #id: number | undefined;
  /** The stream_type of each stream_id, by the program stream map. */
  readonly #types = new Map<number, number>();
  readonly #entries = new Map<number, StreamEntry>();
  /** What the bytes up to the next start code are. */
  #between: "header" | "nothing" | "video" = "header";
  /** The stream_ids that a header or a map has listed, or that have come. */
  readonly #ids = new Set<number>();
  #isListed = false;
  #packets = 0;
  #scrambled = 0;
  readonly #prefixes = new LengthPrefixes();

  /** `offset` is the place in the input of the first byte that it gets. */
  constructor(maxBytes: number, offset: number = 0) {
    this.#maxBytes = maxBytes;
    this.video = new ElementaryStream(maxBytes);
    this.#input = new ByteWindow(offset);
  }

  get others(): StreamEntry[] {
    return [...this.#entries]
      .flatMap(([id, entry]) => id === this.#id ? [] : entry);
  }

  #readAudio(id: number, packet: Uint8Array): void {
    const codec = this.#entries.get(id)?.codec;
    const header = readPesHeader(packet);
    if (!header || !AudioStream.takes(codec) || id !== (this.#audioId ??= id)) {
      return;
    }
    this.audio!.push(codec!, packet.subarray(header.length), header.time);
  }

  fork(offset: number): StreamDemuxer {
    const fork = new ProgramDemuxer(this.#maxBytes, offset);
    fork.#id = this.#id;
    fork.video.declare(this.video.codec);
    return fork;
  }

  push(bytes: Uint8Array): void {
    this.#input.append(bytes);
    while (this.#seekStartCode(false) && this.#readPacket(false));
    if (this.#id === undefined && this.#input.offset > MAX_SEARCH_BYTES) {
      throw new NoVideo(NAME);
    }
  }

  pushPayload(bytes: Uint8Array, loss?: DecodeError): void {
    if (loss) {
      // What has come of the open packet is kept, and its length no longer holds.
      while (this.#seekStartCode(true)) this.#readPacket(true);
      this.#between = "header";
      this.video.lose(loss);
    }
    this.push(bytes);
  }

  flush(): DecodeError | undefined {
    let cut = false;
    while (this.#seekStartCode(true)) {
      cut = !this.#readPacket(true);
    }
    if (this.#id === undefined) throw new NoVideo(NAME);
    const loss = this.video.flush();
    const reason = `The ${NAME} is cut short`;
    return cut ? new DecodeError("truncated", reason) : loss;
  }

  /** Goes to the next start code of the system layer. False if none has come. */
  #seekStartCode(ended: boolean): boolean {
    const { bytes } = this.#input;
    // Audio may have any start code by chance, so a search looks for the surest.
    const lost = this.#between === "header";
    let at = findStartCode(bytes, 0) - 2;
    while (
      at + 3 < bytes.length &&
      (lost
        ? bytes[at + 3] !== PACK && !isVideoPes(bytes, at)
        : bytes[at + 3] < PROGRAM_END)
    ) at = findStartCode(bytes, at + 3) - 2;
    const found = at + 3 < bytes.length;
    if (!found) at = ended ? bytes.length : Math.max(0, bytes.length - 8);
    const passed = bytes.subarray(0, at);
    if (this.#between === "video") this.video.push(passed);
    else if (!lost && at > 0) this.#checkFiller(bytes, at);
    this.#input.consume(at);
    if (found) this.#between = "nothing";
    return found;
  }

  #checkFiller(bytes: Uint8Array, length: number): void {
    const at = bytes.subarray(0, length)
      .findIndex((byte) => byte !== 0 && byte !== 0xff);
    if (at < 0) return;
    this.#between = "header";
    if (String.fromCharCode(...bytes.subarray(at, at + 4)) !== IMKH) {
      this.#lose();
    }
  }

  /**
   * Reads a pack's header or a packet, if it has come or the input has `ended`.
   *
   * @returns Whether it was whole.
   */
  #readPacket(ended: boolean): boolean {
    const { bytes } = this.#input;
    const id = bytes[3];
    let length = PES_PREFIX_BYTES + (bytes[4] << 8 | bytes[5]);
    if (id === PROGRAM_END) length = 4;
    else if (id === PACK) {
      // Hikvision keeps a frame's number in the stuffing. MPEG-1 has none.
      length = bytes[4] >> 6 === 1 ? PACK_BYTES + (bytes[13] & 7) : 12;
    }
    // The id of the first packet was damaged, if it is not listed and the next is.
    const isOurs = this.#packets === 1 && this.#isListed && this.#ids.has(id) &&
      !this.#ids.has(this.#id!);
    if (isOurs && isVideoPes(bytes, 0)) this.#id = id;
    const isVideo = isVideoPes(bytes, 0) && id === (this.#id ?? id);
    // Some cameras leave the length open, as only a transport stream may.
    const open = isVideo && length === PES_PREFIX_BYTES;
    if (open) length = 9 + (bytes[8] ?? 0);
    if (bytes.length < length && !ended) return false;
    const pack = packWithin(bytes.subarray(0, length));
    const packet = bytes.subarray(0, pack ?? length);
    if (open) this.#between = "video";
    let used = packet.length;
    if (isVideo) used = this.#readVideo(packet);
    else if (id === STREAM_MAP) this.#readMap(packet);
    else if (id === SYSTEM_HEADER) {
      for (let at = 12; at < used; at += 3) this.#ids.add(packet[at]);
      // This id stands for all video.
      this.#isListed = used > 12 && !this.#ids.has(0xb9);
    } else if (id > PACK) this.#readOther(packet);
    if (pack) this.#lose();
    this.#input.consume(used);
    return bytes.length >= length || pack !== undefined;
  }

  #readOther(packet: Uint8Array): void {
    const id = packet[3];
    const isAudio = id >> 5 === AUDIO_IDS >> 5;
    const change = id ^ this.#id!;
    const payload = packet.subarray(readPesHeader(packet)?.length);
    const isNew = !this.#ids.has(id) &&
      (this.#isListed || this.#packets >= SETTLED_PACKETS);
    const one = findStartCode(payload, 0);
    const hasUnit = payload[one + 1] < 0x80 &&
      (isNew || opensWithStartCode(payload.subarray(0, 4)));
    // A NAL unit in a stream that can have none is ours, with one bit of its id
    // damaged. So is video that the system header does not list.
    const stray = (change & change - 1) === 0 &&
      (hasUnit && (isAudio || isNew) ||
        isNew && this.#isListed && isVideoPes(packet, 0));
    this.#ids.add(id);
    if (isAudio && !stray && this.audio) this.#readAudio(id, packet);
    if (stray) this.#lose();
    else if (isAudio && !this.#entries.has(id)) {
      this.#entries.set(id, { type: "audio", codec: "mp2" });
    }
  }

  /** @returns How many bytes are used up. */
  #readVideo(packet: Uint8Array): number {
    const header = packet[6] >> 6 === 2
      ? readPesHeader(packet)
      : readMpeg1PesHeader(packet);
    if (header?.scrambled && ++this.#scrambled > MAX_SCRAMBLED) {
      throw new UndecodedVideo(ENCRYPTED);
    }
    if (!header || header.scrambled || header.isShort) this.#lose();
    else this.#scrambled = 0;
    if (!header) {
      this.#between = "header";
      return 4;
    }
    const type = this.#types.get(packet[3]);
    if (codecOfType(type) || this.#id === undefined) {
      this.video.declare(
        codecOfType(type) ?? this.video.codec,
        refusalOfType(type),
      );
    }
    this.#id = packet[3];
    this.#packets++;
    const payload = packet.subarray(header.length);
    this.#prefixes.check(payload);
    this.video.mark(header.time);
    this.video.push(payload);
    return packet.length;
  }

  /** 2.5.4.1. Cameras write any CRC, or none. */
  #readMap(map: Uint8Array): void {
    const skip = (at: number): number => at + 2 + (map[at] << 8 | map[at + 1]);
    const end = Math.min(skip(skip(8)), map.length);
    for (let at = skip(8) + 2; at + 4 <= end; at = skip(at + 2)) {
      this.#ids.add(map[at + 1]);
      this.#types.set(map[at + 1], map[at]);
      const descriptors = map.subarray(at + 4, skip(at + 2));
      this.#entries.set(map[at + 1], entryOf(map[at], descriptors));
    }
  }

  #lose(): void {
    const reason = `The ${NAME} is damaged, and frames may be lost`;
    const byteOffset = this.#input.offset;
    this.video.lose(new DecodeError("invalid", reason, { byteOffset }));
  }
}

/** Where a pack begins inside a packet, whose length must then be damaged. */
function packWithin(packet: Uint8Array): number | undefined {
  for (let one = 3; (one = findStartCode(packet, one + 1)) < packet.length;) {
    // The marker bits of MPEG-2's header, or of MPEG-1's.
    const marked = (packet[one + 2] & 0xc4) === 0x44 ||
      (packet[one + 2] & 0xf1) === 0x21;
    if (packet[one + 1] === PACK && marked) return one - 2;
  }
}
