/**
 * Cleans an MPEG transport stream (ITU-T H.222.0) for mediabunny, which gives
 * up at a lost sync byte, at a second program and at audio that is damaged or
 * never comes. What it gets is one program map, and the packets of one video.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { noVideo, unsupportedCodec } from "./refusals.ts";
import {
  type ByteSource,
  type CheckedSource,
  sizedSource,
} from "../sources/source.ts";

const PACKET_BYTES = 188;
/** Plain, with a time code (Blu-ray, AVCHD), and with error correction. */
const STRIDES = [PACKET_BYTES, 192, 204];
const SYNC = 0x47;
const NULL_PID = 0x1fff;
/** Slots after a slot that must be at hand to find the packet in it. */
const LOOKAHEAD = 3;
/** A broadcast repeats its program maps at least twice a second. */
const MAX_SEARCH_BYTES = 8 * 2 ** 20;
const SEARCH_SLOTS = 32;

const H264 = 0x1b;
/** The other video among the stream types of Table 2-34, and Blu-ray's VC-1. */
const OTHER_VIDEO: Record<number, string> = {
  0x01: "mpeg1",
  0x02: "mpeg2",
  0x10: "mp4v",
  0x24: "hevc",
  0x33: "vvc",
  0xea: "vc-1",
};

/**
 * The cleaned stream. It can seek if `source` can.
 *
 * @throws {DecodeError} If it has no H.264 video.
 */
export async function cleanTransportStream(
  source: ByteSource,
): Promise<CheckedSource> {
  const aligner = new Aligner(await source.read(0, 1024));
  const pid = await findVideo(source, aligner);
  const { stride } = aligner;
  const map = programMap(pid);
  const close = (): void => source.close();
  if (source.size === undefined) {
    let cut = false;
    const stream = (): ReadableStream<Uint8Array> =>
      cleanInOrder(source.stream(), aligner, map, pid, (tail) => {
        cut = endsInPacket(tail, stride);
      });
    const read = source.read.bind(source);
    const isCut = (): Promise<boolean> => Promise.resolve(cut);
    return { size: undefined, read, stream, close, isCut };
  }
  const tailStart = Math.max(0, source.size - (LOOKAHEAD + 1) * stride);
  const isCut = async (): Promise<boolean> =>
    endsInPacket(await source.read(tailStart, Infinity), stride);
  // Packet 0 is the map, and packet n + 1 is from slot n.
  const size = (Math.floor(source.size / stride) + 1) * PACKET_BYTES;
  const cleaned = sizedSource(size, async (start, end) => {
    const first = Math.floor(start / PACKET_BYTES);
    const slot = Math.max(first - 1, 0);
    const stop = Math.ceil(end / PACKET_BYTES) - 1;
    const bytes = await source.read(slot * stride, (stop + LOOKAHEAD) * stride);
    const packets = aligner.align(bytes, stop - slot, pid);
    return (first === 0 ? concat(map, packets) : packets)
      .subarray(start - first * PACKET_BYTES, end - first * PACKET_BYTES);
  }, close);
  return { ...cleaned, isCut };
}

/** Whether the last bytes of a stream end with a part of a packet. */
function endsInPacket(tail: Uint8Array, stride: number): boolean {
  const phase = findSync(tail, 0, stride, LOOKAHEAD + 1);
  const part = (tail.length - phase) % stride;
  return phase >= 0 && part > 0 && part < PACKET_BYTES;
}

function cleanInOrder(
  stream: ReadableStream<Uint8Array>,
  aligner: Aligner,
  map: Uint8Array,
  pid: number,
  onEnd: (tail: Uint8Array) => void,
): ReadableStream<Uint8Array> {
  const reader = stream.getReader();
  let rest: Uint8Array = new Uint8Array(0);
  return new ReadableStream({
    start: (controller) => controller.enqueue(map),
    async pull(controller): Promise<void> {
      for (let slots = 0; slots <= 0;) {
        const { done, value } = await reader.read();
        if (value) rest = concat(rest, value);
        else onEnd(rest);
        slots = Math.floor(rest.length / aligner.stride) -
          (done ? 0 : LOOKAHEAD);
        if (slots > 0) {
          controller.enqueue(aligner.align(rest, slots, pid));
          rest = rest.slice(slots * aligner.stride);
        }
        if (done) return controller.close();
      }
    },
    cancel: (reason) => reader.cancel(reason),
  }, { highWaterMark: 0 });
}

/**
 * Cuts the input into slots of one stride, and finds the packet that begins in
 * each. So a position in the output tells the position in the input, even after
 * bytes were lost.
 */
class Aligner {
  readonly stride: number;
  /** Where in its slot the last packet began. */
  #phase: number;

  constructor(head: Uint8Array) {
    const phaseFor = (stride: number): number => findSync(head, 0, stride, 5);
    this.stride = STRIDES.find((stride) => phaseFor(stride) >= 0) ??
      PACKET_BYTES;
    this.#phase = Math.max(0, phaseFor(this.stride));
  }

  /** A packet for each slot: a null packet if it has none, or not of `pid`. */
  align(bytes: Uint8Array, slots: number, pid?: number): Uint8Array {
    const packets = new Uint8Array(slots * PACKET_BYTES);
    for (let slot = 0; slot < slots; slot++) {
      const start = slot * this.stride;
      if (bytes[start + this.#phase] !== SYNC) {
        const phase = findSync(bytes, start, this.stride, LOOKAHEAD);
        if (phase >= 0) this.#phase = phase;
      }
      const at = start + this.#phase;
      const packet = bytes.subarray(at, at + PACKET_BYTES);
      const good = packet.length === PACKET_BYTES && packet[0] === SYNC &&
        (pid === undefined || pidOf(packet) === pid);
      packets.set(good ? packet : NULL_HEADER, slot * PACKET_BYTES);
    }
    return packets;
  }
}

const NULL_HEADER = Uint8Array.of(SYNC, NULL_PID >> 8, NULL_PID & 0xff, 0x10);

/** The first phase after `start` with `count` sync bytes in a row, or -1. */
function findSync(
  bytes: Uint8Array,
  start: number,
  stride: number,
  count: number,
): number {
  for (let phase = 0; phase < stride; phase++) {
    let found = 0;
    let at = start + phase;
    for (; found < count && bytes[at] === SYNC; at += stride) found++;
    if (found === count || found > 1 && at >= bytes.length) return phase;
  }
  return -1;
}

function pidOf(packet: Uint8Array): number {
  return (packet[1] & 0x1f) << 8 | packet[2];
}

/** The PID of the first H.264 stream in any program map. */
async function findVideo(
  source: ByteSource,
  aligner: Aligner,
): Promise<number> {
  const maps = new Set<string>();
  let otherCodec: string | undefined;
  for await (const [pid, section] of programMaps(source, aligner)) {
    // When a program comes again, all have been seen.
    const program = `${pid} ${section[3]} ${section[4]}`;
    if (maps.has(program)) break;
    maps.add(program);
    // 2.4.4.8: the streams follow the program's descriptors, up to the CRC.
    const skip = (at: number): number => at + 2 + lengthAt(section, at);
    for (let at = skip(10); at + 9 <= section.length; at = skip(at + 3)) {
      if (section[at] === H264) return pidOf(section.subarray(at));
      otherCodec ??= OTHER_VIDEO[section[at]];
    }
  }
  if (otherCodec) throw unsupportedCodec(otherCodec);
  if (maps.size > 0) throw noVideo("transport stream");
  throw new DecodeError("invalid", "The transport stream has no program map");
}

function lengthAt(section: Uint8Array, at: number): number {
  return (section[at] & 0x0f) << 8 | section[at + 1];
}

/** The program map sections near the start, each with its PID. */
async function* programMaps(
  source: ByteSource,
  aligner: Aligner,
): AsyncGenerator<[number, Uint8Array]> {
  const open = new Map<number, Uint8Array>();
  const { stride } = aligner;
  for (let at = 0; at < MAX_SEARCH_BYTES; at += SEARCH_SLOTS * stride) {
    const bytes = await source.read(
      at,
      at + (SEARCH_SLOTS + LOOKAHEAD) * stride,
    );
    if (bytes.length === 0) return;
    const packets = aligner.align(bytes, SEARCH_SLOTS);
    for (let i = 0; i < packets.length; i += PACKET_BYTES) {
      const packet = packets.subarray(i, i + PACKET_BYTES);
      const pid = pidOf(packet);
      const payload = packet.subarray(packet[3] & 0x20 ? 5 + packet[4] : 4);
      const section = packet[1] & 0x40
        ? payload.subarray(1 + payload[0])
        : open.has(pid) && concat(open.get(pid)!, payload);
      open.delete(pid);
      if (!section || section[0] !== 2) continue;
      const length = 3 + lengthAt(section, 1);
      if (section.length < length) open.set(pid, section);
      else if (hasValidCrc(section.subarray(0, length))) {
        yield [pid, section.subarray(0, length)];
      }
    }
  }
}

/** Annex A: the CRC over a section and its own CRC field is zero. */
function hasValidCrc(section: Uint8Array): boolean {
  let crc = -1;
  for (const byte of section) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) {
      crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
    }
  }
  return crc === 0;
}

/** A packet with a program of one H.264 stream. mediabunny checks no CRC. */
function programMap(pid: number): Uint8Array {
  const ownPid = pid === 32 ? 33 : 32;
  const video = [0xe0 | pid >> 8, pid & 0xff];
  const packet = new Uint8Array(PACKET_BYTES).fill(0xff);
  packet.set([
    ...[SYNC, 0x40, ownPid, 0x10, 0],
    ...[2, 0xb0, 18, 0, 1, 0xc1, 0, 0, ...video, 0xf0, 0],
    ...[H264, ...video, 0xf0, 0],
  ]);
  return packet;
}

function concat(first: Uint8Array, second: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}
