/** The HEVC streams that damage starts from. @module */
import { isSegment, makeNal, NalType } from "../../../core/hevc/nal.ts";
import { SegmentReader } from "../../../core/hevc/segment_reader.ts";
import type { DamageSource } from "../h26x/inputs.ts";
import { recipeOf } from "./generate/recipe.ts";
import { buildStream } from "./generate/stream.ts";

/** A seed stream is cut to about this many blocks of 8x8, to keep inputs cheap. */
const BLOCKS = 300;

export const HEVC_SOURCE: DamageSource = {
  codec: "hevc",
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
  record: Uint8Array.from(
    { length: 23 },
    (_, i) => i === 0 ? 1 : i === 21 ? 3 : 0,
  ),
  generate(seed) {
    const recipe = recipeOf(seed);
    const most = Math.max(2, Math.floor(BLOCKS / recipe.columns / recipe.rows));
    return buildStream({
      ...recipe,
      pictures: Math.min(recipe.pictures, most, 12),
    }).bytes;
  },
  fixtures: ["hevc/open-gop.265", "hevc/hdr.265", "hevc/refresh.265"],
};
