/** The HEVC streams that damage starts from. @module */
import type { DamageSource } from "../h26x/inputs.ts";
import { recipeOf } from "./generate/recipe.ts";
import { buildStream } from "./generate/stream.ts";
import { HEVC_UNITS } from "./generate/unit_syntax.ts";

/** A seed stream is cut to about this many blocks of 8x8, to keep inputs cheap. */
const BLOCKS = 300;

export const HEVC_SOURCE: DamageSource = {
  codec: "hevc",
  ...HEVC_UNITS,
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
