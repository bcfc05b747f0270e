/**
 * The layout of H.264 payloads (RFC 6184, 5).
 *
 * @module
 */
import { splitAtStartCodes } from "../../h26x/start_codes.ts";
import { uint16 } from "../packet.ts";

/** The packet types that are not NAL unit types (Table 1). */
export const PacketType = {
  StapA: 24,
  StapB: 25,
  Mtap16: 26,
  Mtap24: 27,
  FuA: 28,
  FuB: 29,
} as const;

/** Bits of the FU header (5.8). */
export const FU_START = 0x80;
/** Bits of the FU header (5.8). */
export const FU_END = 0x40;

/** A payload is cut into no more units than this, which bounds what it costs. */
const MAX_UNITS = 512;

/** Whether a nal_unit_type is that of a slice or a partition. */
export function isSlice(type: number): boolean {
  return type >= 1 && type <= 5;
}

/** Whether a start code, or padding before one, lies at `offset`. */
export function hasStartCode(bytes: Uint8Array, offset: number): boolean {
  return bytes[offset] === 0 && bytes[offset + 1] === 0 &&
    bytes[offset + 2] <= 1;
}

/**
 * Visits the units of an aggregation packet (5.7), each with the offset of the
 * fields between its size and itself. False if one overruns the packet.
 */
export function forEachAggregated(
  payload: Uint8Array,
  visit: (nal: Uint8Array, fields: number) => void,
): boolean {
  const type = payload[0] & 31;
  const fieldBytes = type < PacketType.Mtap16 ? 0 : type - 23;
  let at = type === PacketType.StapA ? 1 : 3;
  // Some cameras pad the packet with zeros.
  for (let size, count = 0; (size = uint16(payload, at)) > 0; count++) {
    const start = at + 2 + fieldBytes;
    if (start + size > payload.length || count === MAX_UNITS) return false;
    visit(payload.subarray(start, start + size), at + 2);
    at = start + size;
  }
  return true;
}

/** The units of bytes that may have start codes, as some cameras send them. */
export function unitsIn(bytes: Uint8Array): Uint8Array[] {
  return [...splitAtStartCodes(bytes, MAX_UNITS)];
}
