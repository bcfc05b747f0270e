import { NalType } from "../../h264/nal.ts";
import {
  forEachAggregated,
  FU_START,
  hasStartCode,
  PacketType,
  unitsIn,
} from "./payload.ts";

/** How much a payload looks like H.264, from least to most. */
export const Likeness = {
  None: 0,
  Possible: 1,
  Slice: 2,
  /** It has the head of an IDR picture. */
  Idr: 3,
  /** It has the head of an SPS, which other data hardly has by chance. */
  Sps: 4,
} as const;

const PROFILES = [44, 66, 77, 88, 100, 110, 122, 244];

/** Judges a payload by its first bytes. */
export function likenessToH264(payload: Uint8Array): number {
  const type = payload[0] & 31;
  if (payload[0] & 0x80 || payload.length < 2) return Likeness.None;
  if (hasStartCode(payload, 0)) {
    return Math.max(
      0,
      ...unitsIn(payload.subarray(0, 256)).map(ofNal),
    );
  }
  if (type < PacketType.StapA) return ofNal(payload);
  if (type < PacketType.FuA) {
    let most: number = Likeness.None;
    const fits = forEachAggregated(payload, (nal) => {
      most = Math.max(most, ofNal(nal));
    });
    return fits ? most : Likeness.None;
  }
  if (type > PacketType.FuB) return Likeness.None;
  const body = payload[1] & FU_START
    ? payload.subarray(type === PacketType.FuA ? 2 : 4)
    : undefined;
  return ofUnit(payload[1] & 31, body);
}

function ofNal(nal: Uint8Array): number {
  // A DTMF event has four bytes, and its digit may read as a slice's type.
  if (nal.length === 4 && nal[0] < 16) return Likeness.Possible;
  return ofUnit(nal[0] & 0x9f, nal.subarray(1));
}

/** `body` is what follows the unit's header, if the payload has that part. */
function ofUnit(type: number, body: Uint8Array | undefined): number {
  if (type === NalType.IdrSlice && body && body[0] & 0x80) return Likeness.Idr;
  if (type === NalType.Slice || type === NalType.IdrSlice) {
    return Likeness.Slice;
  }
  if (
    type === NalType.Sps && body && PROFILES.includes(body[0]) &&
    (body[1] & 3) === 0 && body[2] >= 9 && body[2] <= 62
  ) return Likeness.Sps;
  const known = type >= NalType.Sei && type <= NalType.SubsetSps || type === 20;
  return known ? Likeness.Possible : Likeness.None;
}
