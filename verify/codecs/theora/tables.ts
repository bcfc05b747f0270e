/** Theora's part of the registry of tables (`verify/codecs/h264/tables/registry.ts`). @module */
import { MODE_CODES } from "../../../core/theora/tables/modes.ts";
import { LONG_RUNS, SHORT_RUNS } from "../../../core/theora/tables/runs.ts";
import { VECTOR_CODES } from "../../../core/theora/tables/vectors.ts";
import type { Code } from "../h264/tables/registry.ts";

/** The property `theora-codes` holds both paths to every codeword of these. */
export const CODES: readonly Pick<Code, "name" | "source" | "codewords">[] = [
  {
    name: "long run",
    source: LONG_RUNS,
    codewords: LONG_RUNS.map(([bits, start]) => [bits, start]),
  },
  {
    name: "short run",
    source: SHORT_RUNS,
    codewords: SHORT_RUNS.map(([bits, start]) => [bits, start]),
  },
  {
    name: "mode",
    source: MODE_CODES,
    codewords: MODE_CODES.map((bits, mi) => [bits, mi]),
  },
  { name: "vector", source: VECTOR_CODES, codewords: VECTOR_CODES },
];

export const NOT_CODES: Readonly<Record<string, readonly string[]>> = {
  "theora/modes.ts": ["MODE_ALPHABETS"],
  "theora/reconstruction.ts": ["DC_WEIGHTS", "COSINES"],
  "theora/scan.ts": ["ZIGZAG", "HILBERT"],
  // The codes of tokens come with each stream.
  "theora/tokens.ts": ["EOB_TOKENS", "COEFFICIENT_TOKENS", "GROUP_STARTS"],
};
