/** Open bitstream units (5.3). @module */
import { DecodeError } from "../errors.ts";

// obu_type
export const OBU_SEQUENCE_HEADER = 1;
export const OBU_TEMPORAL_DELIMITER = 2;
export const OBU_FRAME_HEADER = 3;
export const OBU_TILE_GROUP = 4;
export const OBU_METADATA = 5;
export const OBU_FRAME = 6;
export const OBU_TILE_LIST = 8;

// Bits of the first byte.
export const FORBIDDEN_BIT = 0x80;
export const EXTENSION_FLAG = 4;
export const HAS_SIZE_FIELD = 2;

export interface Obu {
  readonly type: number;
  /** Absent without an extension header. */
  readonly layer?: { readonly temporalId: number; readonly spatialId: number };
  readonly payload: Uint8Array;
  /** Whether the data ends before the payload does. */
  readonly isCut: boolean;
}

/**
 * A leb128 number (4.10.5) and the index after it, or nothing if the bytes end
 * first. One that is too long is infinite.
 */
export function leb128At(
  bytes: Uint8Array,
  at: number,
): readonly [value: number, end: number] | undefined {
  let value = 0;
  for (let i = 0; i < 8; i++) {
    if (at + i >= bytes.length) return undefined;
    value += (bytes[at + i] & 127) * 2 ** (7 * i);
    if (bytes[at + i] < 128) return [value, at + i + 1];
  }
  return [Infinity, at + 8];
}

export function toLeb128(value: number): number[] {
  return value < 128 ? [value] : [value & 127 | 128, ...toLeb128(value >>> 7)];
}

export function typeOf(header: number): number {
  return header >> 3 & 15;
}

/** The bytes before the size field. */
export function headerSizeOf(header: number): number {
  return header & EXTENSION_FLAG ? 2 : 1;
}

/**
 * The units of a temporal unit. The last one may lack its size.
 *
 * @throws {DecodeError} At one whose header cannot be read.
 */
export function* obusOf(data: Uint8Array): Generator<Obu> {
  for (let at = 0; at < data.length;) {
    const header = data[at];
    // Some writers fill a packet up with zeros.
    if (header === 0) {
      at++;
      continue;
    }
    if (header & FORBIDDEN_BIT) {
      throw new DecodeError("invalid", "An OBU has its obu_forbidden_bit set");
    }
    const after = at + headerSizeOf(header);
    const [size, start] = header & HAS_SIZE_FIELD
      ? leb128At(data, after) ?? [0, Infinity]
      : [data.length - after, after];
    if (start > data.length) {
      throw new DecodeError("truncated", "A packet ends in an OBU's header");
    }
    const layer = header & EXTENSION_FLAG
      ? { temporalId: data[at + 1] >> 5, spatialId: data[at + 1] >> 3 & 3 }
      : undefined;
    at = start + size;
    const payload = data.subarray(start, at);
    yield { type: typeOf(header), layer, payload, isCut: at > data.length };
  }
}

/** Whether an operating point has a unit's layer. */
export function isInOperatingPoint({ layer }: Obu, idc: number): boolean {
  return idc === 0 || !layer ||
    (idc >> layer.temporalId & idc >> layer.spatialId + 8 & 1) === 1;
}
