/** What damaging a stream needs to know of H.264. @module */
import { makeNal, NalType } from "../../../../core/h264/nal.ts";
import { SliceReader } from "../../../../core/h264/slice_reader.ts";
import type { UnitSyntax } from "../../h26x/units.ts";

export const H264_UNITS: UnitSyntax = {
  headerBytes: 1,
  kindOf([header]) {
    const type = header & 31;
    if (type >= NalType.Slice && type <= NalType.IdrSlice) return "slice";
    return type === NalType.Sps
      ? "sps"
      : type === NalType.Pps
      ? "pps"
      : undefined;
  },
  drawHeader: (
    dice,
    [header],
  ) => [dice.below(4) << 5 | dice.pick([header & 31, 1, 5, dice.below(32)])],
  seiHeader: [NalType.Sei],
  seiTypes: [1, 4, 5, 6, 45, 47, 137, 144],
  createReader(onDamage) {
    const slices = new SliceReader(({ type }) =>
      type === "damage" && onDamage()
    );
    return (data) => {
      slices.read(makeNal(data));
      // Only slices with CAVLC wait for partitions, and may come in numbers.
      let slice;
      for (let next; (next = slices.take());) slice = next;
      return slice?.header.pps.cabac ? "ones" : undefined;
    };
  },
};
