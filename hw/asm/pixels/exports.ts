/**
 * The pixel module. Each kernel makes one row, so that its operands stay in the
 * first-level cache. It works in whole vectors: the host pads every buffer, and
 * discards what lands in the padding.
 *
 * @module
 */
export {
  deepToRgb,
  deepToTerms,
  narrow,
  toGray,
  toRgb,
  toTerms,
} from "./convert.ts";
export { jfifToRgb, upsample } from "./jfif.ts";
export { mix, unlift, widen } from "./mix.ts";
export { interleave, packRgb } from "./pack.ts";
export { filterAcross, filterDown, filterWordsDown } from "./scale.ts";
export { toneMap } from "./tone_map.ts";
