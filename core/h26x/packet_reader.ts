/** The NAL units of packets, as containers, RTP and WebCodecs give them. @module */
import type { Packet } from "../process/packet.ts";
import type { Ending } from "../process/process.ts";
import { pastLimit } from "../limits.ts";
import { Queue } from "../queue.ts";

/** The NAL units of a packet, each from its header on. */
export function* unitsOf(
  data: Uint8Array,
  declaredLengthSize: number,
): Generator<Uint8Array, undefined> {
  const lengthSize = lengthSizeIn(data, declaredLengthSize);
  if (lengthSize === 0) {
    return yield* splitAtStartCodes(data, findStartCode(data, 0) + 3);
  }
  for (let at = 0; at + lengthSize < data.length;) {
    const length = lengthAt(data, at, lengthSize);
    const unit = data.subarray(at += lengthSize, at += length);
    // Some phones put several units with start codes behind one length.
    yield* splitAtStartCodes(unit, 0);
  }
}

/**
 * The size of the lengths in a packet, or 0 for start codes. Some muxers write
 * the one although their track says the other, or has no record to say it.
 */
function lengthSizeIn(data: Uint8Array, declared: number): number {
  if (declared > 0) {
    return opensWithStartCode(data) && !addsUp(data, declared) ? 0 : declared;
  }
  return lengthAt(data, 0, 4) > 1 && addsUp(data, 4) ? 4 : 0;
}

function lengthAt(data: Uint8Array, at: number, lengthSize: number): number {
  let length = 0;
  for (let i = 0; i < lengthSize; i++) length = length * 256 + data[at + i];
  return length;
}

/** Whether lengths lead from the start of `data` exactly to its end. */
function addsUp(data: Uint8Array, lengthSize: number): boolean {
  let at = 0;
  while (at < data.length) at += lengthSize + lengthAt(data, at, lengthSize);
  return at === data.length;
}

function opensWithStartCode(data: Uint8Array): boolean {
  return findStartCode(data.subarray(0, 4), 0) <= 1 && data[0] === 0;
}

/** Where the next 00 00 01 begins, or else the end. */
function findStartCode(data: Uint8Array, from: number): number {
  for (let at = from + 1; (at = data.indexOf(1, at + 1)) >= 0;) {
    if (data[at - 1] === 0 && data[at - 2] === 0) return at - 2;
  }
  return data.length;
}

function* splitAtStartCodes(
  data: Uint8Array,
  start: number,
): Generator<Uint8Array, undefined> {
  for (let next; start < data.length; start = next + 3) {
    let end = next = findStartCode(data, start);
    while (end > start && data[end - 1] === 0) end--;
    if (end > start) yield data.subarray(start, end);
  }
}

/** Queues packets, and gives their units one by one. */
export class PacketReader<Unit> {
  /** Bytes in the length before each unit; 0 for start codes. */
  lengthSize = 0;
  /** Bytes of input that are used up. */
  offset = 0;
  readonly #makeUnit: (data: Uint8Array, timestamp?: number) => Unit;
  readonly #maxUnitBytes: number;
  #input = new Queue<Packet | "picture" | "end">();
  #units: Iterator<Uint8Array, undefined> | undefined;
  /** For the first unit of the open packet. */
  #timestamp: number | undefined;

  constructor(
    makeUnit: (data: Uint8Array, timestamp?: number) => Unit,
    maxUnitBytes: number,
  ) {
    this.#makeUnit = makeUnit;
    this.#maxUnitBytes = maxUnitBytes;
  }

  push(packet: Packet, ends: Ending): void {
    this.#input.push(packet);
    if (ends === "picture") this.#input.push(ends);
  }

  end(): void {
    this.#input.push("end");
  }

  reset(): void {
    this.#input = new Queue();
    this.#units = undefined;
  }

  /**
   * The next unit, or `"unit"` between two packets.
   *
   * @throws {DecodeError} If it is past `maxUnitBytes`.
   */
  next(): Unit | Ending | "end" | "needs-input" {
    const data = this.#units?.next().value;
    if (!data) return this.#open();
    if (data.length > this.#maxUnitBytes) {
      const subject = "The length in bytes of a NAL unit";
      throw pastLimit(subject, "maxUnitBytes", this.#maxUnitBytes);
    }
    const unit = this.#makeUnit(data, this.#timestamp);
    this.#timestamp = undefined;
    return unit;
  }

  #open(): Ending | "end" | "needs-input" {
    this.#units = undefined;
    const item = this.#input.shift() ?? "needs-input";
    if (typeof item === "string") return item;
    this.#units = unitsOf(item.data, this.lengthSize);
    this.#timestamp = item.timestamp;
    this.offset += item.data.length;
    return "unit";
  }
}
