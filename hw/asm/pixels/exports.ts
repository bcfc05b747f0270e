/**
 * The pixel module. Each kernel makes one row, so that its operands stay in the
 * first-level cache. It works in whole vectors: the host pads every buffer, and
 * discards what lands in the padding.
 *
 * @module
 */
export { interleave, toGray, toRgb, toTerms } from "./convert.ts";
export { filterAcross, filterDown } from "./scale.ts";
