/** The NAL units of packets, as containers, RTP and WebCodecs give them. @module */
import { CODECS } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import type { Packet } from "../process/packet.ts";
import type { Ending } from "../process/process.ts";
import { Queue } from "../queue.ts";
import {
  type Configuration,
  type NalSyntax,
  nalTooLong,
  type NalUnit,
} from "./nal.ts";
import {
  findStartCode,
  opensWithStartCode,
  splitAtStartCodes,
} from "./start_codes.ts";

/**
 * Parses the headers that a container keeps apart, and keeps no view of them.
 *
 * @throws {DecodeError} If they are not the codec's record, nor Annex B.
 */
export function parseDescription<Unit extends NalUnit>(
  syntax: NalSyntax<Unit>,
  bytes: Uint8Array,
): Configuration<Unit> {
  if (bytes[0] !== 0 || bytes[1] !== 0) return syntax.parseRecord(bytes);
  const units = [...unitsOf(bytes, 0)];
  if (!units.some((unit) => unit[0] < 0x80)) {
    throw new DecodeError(
      "invalid",
      `The description is neither an ${
        CODECS[syntax.codec].configBox
      } record nor NAL units with start codes`,
    );
  }
  const parameterSets = units.map((unit) => syntax.makeNal(unit.slice()));
  return { lengthSize: 0, parameterSets };
}

/** The NAL units of a packet, each from its header on. */
export function* unitsOf(
  data: Uint8Array,
  declaredLengthSize: number,
): Generator<Uint8Array, undefined> {
  const lengthSize = lengthSizeIn(data, declaredLengthSize);
  if (lengthSize === 0) {
    return yield* splitAtStartCodes(data.subarray(findStartCode(data, 0) + 1));
  }
  for (let at = 0; at + lengthSize < data.length;) {
    const length = lengthAt(data, at, lengthSize);
    const unit = data.subarray(at += lengthSize, at += length);
    // Some phones put several units with start codes behind one length.
    yield* splitAtStartCodes(unit);
  }
}

/**
 * The size of the lengths in a packet, or 0 for start codes. Some muxers write
 * the one although their track says the other, or has no record to say it.
 */
function lengthSizeIn(data: Uint8Array, declared: number): number {
  if (declared > 0) {
    return opensWithStartCode(data.subarray(0, 4)) && !addsUp(data, declared)
      ? 0
      : declared;
  }
  return lengthAt(data, 0, 4) > 1 && addsUp(data, 4) ? 4 : 0;
}

/** Whether a packet's lengths run past its end. */
export function overruns(data: Uint8Array, declared: number): boolean {
  return lengthSizeIn(data, declared) > 0 && !addsUp(data, declared || 4);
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
    if (data.length > this.#maxUnitBytes) throw nalTooLong(this.#maxUnitBytes);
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
