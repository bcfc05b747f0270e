/** The NAL units of a sample of H.264, and what seeking needs of them. @module */
import { equalBytes } from "../../../core/h264/parameter_sets.ts";
import { isOfOldX264 } from "../../../core/h264/x264.ts";
import type { Packet } from "../../input/packet.ts";

// Table 7-1.
const SLICE = 1;
const IDR_SLICE = 5;
const SEI = 6;
const SPS = 7;
const PPS = 8;

function typeOf(unit: Uint8Array): number {
  return unit[0] & 31;
}

/** Whether a NAL unit has coded picture data. */
export function isSlice(unit: Uint8Array): boolean {
  return typeOf(unit) >= SLICE && typeOf(unit) <= IDR_SLICE;
}

/** Judges a sample by its slices and its SEI. */
export function packetOf(
  timestamp: number,
  units: readonly Uint8Array[],
  markedAsKey: boolean,
): Packet {
  const slices = units.filter(isSlice);
  // slice_type follows first_mb_in_slice, and 2 is I (Table 7-6).
  const intra = slices.length > 0 &&
    (typeOf(slices[0]) === IDR_SLICE ||
      markedAsKey && readCode(slices[0], 1, 1) % 5 === 2);
  const refresh = markedAsKey && units.some(hasRecoveryPoint);
  return {
    timestamp,
    units,
    entry: intra ? "intra" : refresh ? "refresh" : undefined,
    reference: slices.some((unit) => (unit[0] & 0x60) !== 0),
  };
}

/** 7.3.2.3.1. Emulation prevention is rare before a recovery point. */
function hasRecoveryPoint(unit: Uint8Array): boolean {
  if (typeOf(unit) !== SEI) return false;
  for (let at = 1; at < unit.length; at += unit[at] + 1) {
    if (unit[at++] === 6) return true;
    let size = 0;
    while (unit[at] === 255) size += unit[at++];
    if (size > 0) return false;
  }
  return false;
}

/** The Exp-Golomb code after `skip` others, within 32 bits from byte `at`. */
function readCode(unit: Uint8Array, at: number, skip = 0): number {
  let bits = unit[at] << 24 | unit[at + 1] << 16 | unit[at + 2] << 8 |
    unit[at + 3];
  for (;; skip--) {
    const length = 2 * Math.clz32(bits) + 1;
    if (length > 31) return -1;
    if (skip === 0) return (bits >>> 32 - length) - 1;
    bits <<= length;
  }
}

/**
 * The NAL units of a sample with lengths of `lengthSize` bytes, or with start
 * codes if that is 0. A wrong length spoils no other sample.
 */
export function splitUnits(data: Uint8Array, lengthSize: number): Uint8Array[] {
  const units: Uint8Array[] = [];
  if (lengthSize === 0) {
    let start = afterStartCode(data, 0);
    while (start < data.length) {
      const next = afterStartCode(data, start);
      let end = Math.min(next - 3, data.length);
      while (end > start && data[end - 1] === 0) end--;
      if (end > start) units.push(data.subarray(start, end));
      start = next;
    }
    return units;
  }
  for (let at = 0; at + lengthSize < data.length;) {
    let length = 0;
    for (let i = 0; i < lengthSize; i++) length = length * 256 + data[at++];
    if (length > 0) units.push(data.subarray(at, at += length));
  }
  return units;
}

function afterStartCode(data: Uint8Array, from: number): number {
  for (let at = from + 1; (at = data.indexOf(1, at + 1)) >= 0;) {
    if (data[at - 1] === 0 && data[at - 2] === 0) return at + 1;
  }
  return Infinity;
}

/** The latest parameter sets, which a decoder needs after any skipped packet. */
export class ParameterSets {
  /** Whether an old x264 has signed a packet since the SPS last changed. */
  oldX264 = false;
  readonly #sps = new Map<number, Uint8Array>();
  readonly #pps = new Map<number, Uint8Array>();
  #lastSps: Uint8Array = new Uint8Array();

  note({ units }: Packet): void {
    const before = this.#lastSps;
    let signed: boolean | undefined;
    for (const unit of units) {
      signed = isOfOldX264(unit) ?? signed;
      if (typeOf(unit) === SPS) {
        this.#sps.set(readCode(unit, 4) & 31, this.#lastSps = unit.slice());
      }
      if (typeOf(unit) === PPS) {
        this.#pps.set(readCode(unit, 1) & 255, unit.slice());
      }
    }
    this.oldX264 = signed ??
      (this.oldX264 && equalBytes(before, this.#lastSps));
  }

  get units(): Uint8Array[] {
    return [...this.#sps.values(), ...this.#pps.values()];
  }
}
