/**
 * Counts the macroblock types, code table entries and CABAC contexts that
 * generated streams reach.
 *
 * @module
 */
import * as R from "../../../../core/h264/record.ts";
import {
  COEFF_TOKEN,
  RUN_BEFORE,
  TOTAL_ZEROS_2X2,
  TOTAL_ZEROS_2X4,
  TOTAL_ZEROS_4X4,
} from "../../../../core/h264/tables/cavlc.ts";
import {
  CBP_WITH_CHROMA,
  CBP_WITHOUT_CHROMA,
} from "../../../../core/h264/tables/coded_block_pattern.ts";
import {
  B_SUB_TYPES,
  P_SUB_TYPES,
} from "../../../../core/h264/tables/macroblock_types.ts";
import { times } from "../../../harness/dice.ts";
import { type H264StreamOptions, recipeOf } from "./recipe.ts";
import { buildStream } from "./stream.ts";

/** What became of the entries of one table. */
export interface TableCoverage {
  readonly table: string;
  readonly entries: number;
  readonly missed: readonly number[];
  /** How often the rarest entry was used. */
  readonly rarest: number;
}

const range = (first: number, last: number): number[] =>
  times(last - first + 1, (i) => first + i);

/** The entries that streams can use, by table. */
function requiredEntries(): Map<string, number[]> {
  const tables = new Map<string, number[]>();
  const intra = range(R.MB_I_NXN, R.MB_I_PCM);
  for (const mode of ["CAVLC", "CABAC"]) {
    const p = range(R.MB_P_16X16, R.MB_P_SKIP)
      .filter((type) => mode === "CAVLC" || type !== R.MB_P_8X8_REF0);
    tables.set(`mb_type, ${mode} I`, intra);
    tables.set(`mb_type, ${mode} P`, [...intra, ...p]);
    tables.set(`mb_type, ${mode} B`, [
      ...intra,
      ...range(R.MB_B_DIRECT, R.MB_B_SKIP),
    ]);
    tables.set(`sub_mb_type, ${mode} P`, [...P_SUB_TYPES.keys()]);
    tables.set(`sub_mb_type, ${mode} B`, [...B_SUB_TYPES.keys()]);
  }
  tables.set("coded_block_pattern with chroma", [
    ...CBP_WITH_CHROMA.flat().keys(),
  ]);
  tables.set("coded_block_pattern luma alone", [
    ...CBP_WITHOUT_CHROMA.flat().keys(),
  ]);
  const add = (
    name: string,
    first: number,
    all: readonly (readonly unknown[])[],
  ): void =>
    all.forEach((table, i) =>
      tables.set(`${name} ${first + i}`, [...table.keys()])
    );
  add("coeff_token", 0, COEFF_TOKEN);
  // By suffixLength. No level of 16 bits needs a prefix above 19.
  add("level_prefix", 0, times(7, () => range(0, 19)));
  tables.set("level_prefix past 16 bits", range(20, 25));
  add("total_zeros 4x4", 1, TOTAL_ZEROS_4X4);
  add("total_zeros 2x2", 1, TOTAL_ZEROS_2X2);
  add("total_zeros 2x4", 1, TOTAL_ZEROS_2X4);
  add("run_before", 1, RUN_BEFORE);
  // Table 9-11. Contexts 0 to 2 are for SI slices.
  tables.set("contexts, I", [...range(3, 10), ...range(60, 1023)]);
  for (const idc of [0, 1, 2]) {
    tables.set(`contexts, idc ${idc}`, range(11, 1023));
  }
  return tables;
}

/**
 * The seeds take these in turn. Left to chance, few streams have the contexts of
 * 4:4:4, or levels as great as 14-bit samples allow.
 */
const TURNS: readonly H264StreamOptions["tools"][] = [
  {},
  {},
  {},
  { chroma444: true, cabac: true },
  {},
  { deepSamples: true, extremes: true, scalingMatrices: true, cabac: false },
];

/** Writes the streams of these seeds, and reports on each table. */
export function measureCoverage(seeds: Iterable<number>): TableCoverage[] {
  const required = requiredEntries();
  const counts = new Map(
    [...required.keys()].map((table) => [table, new Uint32Array(1024)]),
  );
  for (const seed of seeds) {
    const recipe = recipeOf(seed, { tools: TURNS[seed % TURNS.length] });
    buildStream(recipe, (table, entry) => counts.get(table)![entry]++);
  }
  return [...required].map(([table, entries]) => {
    const uses = counts.get(table)!;
    return {
      table,
      entries: entries.length,
      missed: entries.filter((entry) => uses[entry] === 0),
      rarest: Math.min(...entries.map((entry) => uses[entry])),
    };
  });
}
