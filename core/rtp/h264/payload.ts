/** The layout of H.264 payloads (RFC 6184, 5), and how they are recognised. @module */
import { H264_SYNTAX } from "../../framing/h264_syntax.ts";
import { NalType } from "../../h264/nal.ts";
import {
  type AggregateLayout,
  forEachAggregated,
  FU_START,
  hasStartCode,
  leadingUnits,
} from "../h26x/payload.ts";
import { Likeness, type Recognition } from "../likeness.ts";

/** The packet types that are not NAL unit types (Table 1). */
export const PacketType = {
  StapA: 24,
  StapB: 25,
  Mtap16: 26,
  Mtap24: 27,
  FuA: 28,
  FuB: 29,
} as const;

/** By the type of an aggregation packet (5.7). */
export const LAYOUTS: Readonly<Record<number, AggregateLayout>> = {
  [PacketType.StapA]: { start: 1, before: 0, after: 0 },
  [PacketType.StapB]: { start: 3, before: 0, after: 0 },
  [PacketType.Mtap16]: { start: 3, before: 0, after: 3 },
  [PacketType.Mtap24]: { start: 3, before: 0, after: 4 },
};

/** See `Recognition`. */
export const H264_RECOGNITION: Recognition = {
  judge(payload): number {
    const type = payload[0] & 31;
    if (payload[0] & 0x80 || payload.length < 2) return Likeness.None;
    if (hasStartCode(payload, 0)) {
      return Math.max(0, ...leadingUnits(payload).map(ofNal));
    }
    // A DTMF event has four bytes, and its digit may read as a slice's type.
    if (payload.length === 4 && payload[0] < 16) return Likeness.Possible;
    if (type < PacketType.StapA) return ofNal(payload);
    if (type < PacketType.FuA) {
      let most: number = Likeness.None;
      const fits = forEachAggregated(payload, LAYOUTS[type], (nal) => {
        most = Math.max(most, ofNal(nal));
      });
      return fits ? most : Likeness.None;
    }
    if (type > PacketType.FuB) return Likeness.None;
    const start = type === PacketType.FuA ? 2 : 4;
    const end = payload[1] & FU_START ? start + 4 : start;
    return ofNal(
      Uint8Array.of(payload[1] & 31, ...payload.subarray(start, end)),
    );
  },
  suffices: ({ packets, possible, typical }) =>
    possible >= 0.8 * packets && typical >= packets / 4,
};

function ofNal(nal: Uint8Array): number {
  const type = nal[0] & 0x9f;
  if (type === NalType.IdrSlice && nal[1] & 0x80) return Likeness.Key;
  if (type === NalType.Slice || type === NalType.IdrSlice) {
    return Likeness.Typical;
  }
  if (H264_SYNTAX.opensSequence(nal)) return Likeness.Proof;
  const known = type >= NalType.Sei && type <= NalType.SubsetSps || type === 20;
  return known ? Likeness.Possible : Likeness.None;
}
