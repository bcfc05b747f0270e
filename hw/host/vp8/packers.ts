/** The tables of `hw/asm/vp8/`, which the build computes. @module */
import { blocksOf } from "../../../core/vp8/coefficients.ts";
import {
  BANDS,
  CATEGORIES,
  Plane,
  ZIGZAG,
} from "../../../core/vp8/tables/coefficients.ts";
import * as prediction from "../../../core/vp8/tables/prediction.ts";
import { times } from "../../build/tables.ts";

/** A swizzle gives 0 for this lane. */
const NONE = 128;

function words(values: readonly number[]): number[] {
  return values.flatMap((value) => [value, value >> 8]);
}

/** The byte offset of a block in `JOB_LEVELS`. */
function levelsOffset(index: number): number {
  // The pairs of U and V alternate, so that chroma is two more rows of four blocks.
  const pair = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 9, 11, 12][index >> 1];
  return 64 * pair + 8 * (index & 1);
}

/** For each block: its two context bits, its levels, and its first token's entry. */
function packBlocks(hasY2: boolean): number[] {
  return words(
    blocksOf(hasY2).flatMap(({ index, plane, above, left }) => [
      1 << above,
      1 << left,
      levelsOffset(index),
      64 * (16 * plane + Number(plane === Plane.LumaAfterY2)),
    ]),
  );
}

/**
 * Each sample of the modes from B_VE_PRED on (12.3) is an average along the edge.
 * The edge's lanes are L3, L3, L2, L1, L0, P, A0 to A7, and A7. A digit `n` is the
 * average of three around lane `n`; with a plus, that of lanes `n` and `n + 1`.
 */
const SUBBLOCK_SAMPLES = [
  "6 7 8 9  6 7 8 9  6 7 8 9  6 7 8 9",
  "4 4 4 4  3 3 3 3  2 2 2 2  1 1 1 1",
  "7 8 9 a  8 9 a b  9 a b c  a b c d",
  "5 6 7 8  4 5 6 7  3 4 5 6  2 3 4 5",
  "5+ 6+ 7+ 8+  5 6 7 8  4 5+ 6+ 7+  3 5 6 7",
  "6+ 7+ 8+ 9+  7 8 9 a  7+ 8+ 9+ b  8 9 a c",
  "4+ 5 6 7  3+ 4 4+ 5  2+ 3 3+ 4  1+ 2 2+ 3",
  "3+ 3 2+ 2  2+ 2 1+ 1  1+ 1 0+ 0+  0+ 0+ 0+ 0+",
];

/** For each mode, a swizzle of the averages of three, and one of those of two. */
function packSubblockModes(): number[] {
  return SUBBLOCK_SAMPLES.flatMap((text) => {
    const samples = text.split(/ +/);
    const lanes = (ofTwo: boolean, shift: number): number[] =>
      samples.map((sample) =>
        sample.endsWith("+") === ofTwo ? parseInt(sample, 16) - shift : NONE
      );
    return [...lanes(false, 1), ...lanes(true, 0)];
  });
}

/** For each way to split, each part's subblocks as a mask; then a 0. */
function packSplits(): number[] {
  const parts = [
    [0x00ff, 0xff00],
    [0x3333, 0xcccc],
    [0x0033, 0x00cc, 0x3300, 0xcc00],
    times(16, (i) => 1 << i),
  ];
  return words(parts.flatMap((masks) => times(32, (i) => masks[i] ?? 0)));
}

function packFilters(taps: readonly number[]): number[] {
  return words(taps.flatMap((tap) => [tap, tap]));
}

/** The bytes of each table, by its name in the module. */
export function packTables(): Record<string, readonly number[]> {
  const { SIX_TAP_FILTERS, BILINEAR_FILTERS, ...plain } = prediction;
  const bytes = (value: number): number[] => times(16, () => value);
  const splat = (value: number): number[] => words(times(8, () => value));
  return {
    ...plain,
    SIX_TAP_FILTERS: packFilters(SIX_TAP_FILTERS),
    BILINEAR_FILTERS: packFilters(BILINEAR_FILTERS),
    BANDS,
    LEVEL_OFFSETS: ZIGZAG.map((place) => 16 * (place >> 2) + 2 * (place & 3)),
    // The probabilities of a category's extra bits end with a 0.
    CATEGORY_PROBS: CATEGORIES.flatMap(({ bits }) =>
      times(16, (i) => bits[i] ?? 0)
    ),
    BLOCKS_WITH_Y2: packBlocks(true),
    BLOCKS_WITHOUT_Y2: packBlocks(false),
    SPLIT_PARTS: packSplits(),
    SUBBLOCK_SWIZZLES: packSubblockModes(),
    // V8 builds a vector literal anew at each use, but loads these in one step.
    LANE_NUMBERS: times(16, (i) => i),
    FIRST_OF_FOUR: times(16, (i) => i & ~3),
    LEFT_OF_EDGE: times(16, (i) => [15, 15, 11, 7, 3][i] ?? NONE),
    TOP_OF_EDGE: times(16, (i) => i < 5 ? NONE : Math.min(i - 5, 8)),
    // The sine's factor is 35468, which is taken less 65536.
    TRANSFORM_FACTORS: [20091, -30068].flatMap((factor) =>
      words(times(16, (i) => (i & 1) === i >> 3 ? factor : 0))
    ),
    HIGH_WORDS: words(times(8, (i) => -(i & 1))),
    ...Object.fromEntries(
      [1, 3, 4, 8, 16, 31, 127, 128].map((
        value,
      ) => [`BYTES_${value}`, bytes(value)]),
    ),
    ...Object.fromEntries(
      [4, 9, 63, 64, 255].map((value) => [`WORDS_${value}`, splat(value)]),
    ),
  };
}
