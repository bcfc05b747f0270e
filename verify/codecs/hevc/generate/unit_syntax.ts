/** What damaging a stream needs to know of HEVC. @module */
import { isSegment, makeNal, NalType } from "../../../../core/hevc/nal.ts";
import { SegmentReader } from "../../../../core/hevc/segment_reader.ts";
import type { UnitSyntax } from "../../h26x/units.ts";

export const HEVC_UNITS: UnitSyntax = {
  headerBytes: 2,
  kindOf(data) {
    const { type } = makeNal(data);
    if (isSegment(type)) return "slice";
    return type === NalType.Sps
      ? "sps"
      : type === NalType.Pps
      ? "pps"
      : undefined;
  },
  drawHeader(dice, [first, second]) {
    const type = dice.pick([
      first >> 1,
      dice.below(10),
      dice.between(16, 21),
      NalType.EndOfSequence,
      dice.below(64),
    ]);
    return [type << 1, dice.pick([second, 1, dice.below(16)])];
  },
  seiHeader: [NalType.PrefixSei << 1, 1],
  seiTypes: [1, 4, 5, 6, 6, 47, 137, 144, 147],
  createReader(onDamage) {
    const segments = new SegmentReader(({ type }) =>
      type === "damage" && onDamage()
    );
    return (data) => segments.read(makeNal(data)) && "stop-bit";
  },
};
