/** What the payloads of H.264 (RFC 6184) and H.265 (RFC 7798) have in common. @module */
import { splitAtStartCodes } from "../../h26x/start_codes.ts";
import { uint16 } from "../packet.ts";

/** Bits of the FU header. */
export const FU_START = 0x80;
export const FU_END = 0x40;

/** A payload is cut into no more units than this, which bounds what it costs. */
const MAX_UNITS = 512;

/** Where the sizes of an aggregation packet lie. */
export interface AggregateLayout {
  /** The offset of the first. */
  readonly start: number;
  /** Bytes of other fields before each later one, and behind each. */
  readonly before: number;
  readonly after: number;
}

/**
 * Visits the units of an aggregation packet, each with the offset of its size.
 * False if one overruns the packet.
 */
export function forEachAggregated(
  payload: Uint8Array,
  { start, before, after }: AggregateLayout,
  visit: (nal: Uint8Array, sizeAt: number) => void,
): boolean {
  // Some cameras pad the packet with zeros, or leave a stray byte at its end.
  for (let at = start, count = 0; at + 2 <= payload.length; count++) {
    const size = uint16(payload, at);
    if (size === 0) break;
    const end = at + 2 + after + size;
    if (end > payload.length || count === MAX_UNITS) return false;
    visit(payload.subarray(end - size, end), at);
    at = end + before;
  }
  return true;
}

/** Whether a start code, or padding before one, lies at `offset`. */
export function hasStartCode(bytes: Uint8Array, offset: number): boolean {
  return bytes[offset] === 0 && bytes[offset + 1] === 0 &&
    bytes[offset + 2] <= 1;
}

/** The units of bytes that may have start codes, as some cameras send them. */
export function unitsIn(bytes: Uint8Array): Uint8Array[] {
  return [...splitAtStartCodes(bytes, MAX_UNITS)];
}

/** The first units of a payload that opens with a start code, unless it is MPEG's. */
export function leadingUnits(payload: Uint8Array): Uint8Array[] {
  const units = unitsIn(payload.subarray(0, 256));
  return units[0]?.[0] < 0x80 ? units : [];
}

/** The units of an `sprop` parameter. Some cameras put start codes around them. */
export function unitsOfParameter(value: string | undefined): Uint8Array[] {
  return (value?.split(",", MAX_UNITS) ?? []).flatMap((text) => {
    try {
      const binary = atob(text.replace(/["=\s]/g, ""));
      return unitsIn(Uint8Array.from(binary, (char) => char.charCodeAt(0)));
    } catch {
      return [];
    }
  });
}
