/** A macroblock, as the model chooses it and the oracles take it. @module */
import { times } from "../../../harness/dice.ts";

/** In quarter samples. */
export interface Vector {
  readonly x: number;
  readonly y: number;
}

/** The first five have the numbers of their leaves in the trees. */
export const MODES = [
  "DC",
  "V",
  "H",
  "TM",
  "B",
  "zero",
  "nearest",
  "near",
  "new",
  "split",
] as const;

export interface Macroblock {
  segment: number;
  /** 0 for intra, or else last, golden and altref. */
  reference: number;
  mode: typeof MODES[number];
  chromaMode: number;
  subblockModes: readonly number[];
  /** One for each subblock. */
  vectors: readonly Vector[];
  /** mb_skip_coeff. */
  skipped: boolean;
  /** Whether any block has a token other than the end. */
  hasTokens: boolean;
  /** 25 blocks, as `readCoefficients` gives them. */
  levels: Int16Array;
}

export const ZERO: Vector = { x: 0, y: 0 };

/** A macroblock as it counts outside the frame. */
export function plainMacroblock(): Macroblock {
  return {
    segment: 0,
    reference: 0,
    mode: "DC",
    chromaMode: 0,
    subblockModes: times(16, () => 0),
    vectors: times(16, () => ZERO),
    skipped: false,
    hasTokens: false,
    levels: new Int16Array(25 * 16),
  };
}

export function hasY2({ mode }: Macroblock): boolean {
  return mode !== "B" && mode !== "split";
}
