/**
 * H.263's part of the registry of tables. Each code is read as a part of a
 * macroblock, by the very parsers that ship.
 *
 * @module
 */
import { SCAN_OFFSETS } from "../../../core/h263/block_layout.ts";
import * as R from "../../../core/h263/record.ts";
import {
  CBPY,
  INTRA_MODE,
  type Mcbpc,
  MCBPC_I,
  MCBPC_P,
  MVD,
  STUFFING_CODE,
} from "../../../core/h263/tables/macroblock.ts";
import {
  ESCAPE,
  INTRA_TCOEF,
  TCOEF,
  type Tcoef,
} from "../../../core/h263/tables/tcoef.ts";
import { times } from "../../harness/dice.ts";
import type { Code, Codeword } from "../h264/tables/registry.ts";
import { mvdCode, reversibleCode } from "./model/macroblock_writer.ts";

export interface MacroblockCode
  extends Pick<Code, "name" | "source" | "codewords" | "gaps"> {
  readonly modes: number;
  /** The bits of the macroblock before the code. */
  readonly lead: string;
  /** The `FAULT_` bit for bits that start no codeword. */
  readonly fault: number;
  /** Finds the value in the macroblock's record. */
  valueIn(record: DataView): number;
}

// deno-fmt-ignore
export const NOT_CODES: Readonly<Record<string, readonly string[]>> = {
  // Single codewords, which the codes below have among theirs.
  "h263/macroblock.ts": ["STUFFING_CODE"],
  "h263/tcoef.ts": ["ESCAPE"],
  "h263/prediction.ts": ["CHROMA_ROUNDING", "H0", "H1", "H2"],
  "h263/quantisation.ts": ["DQUANT", "MODIFIED_DQUANT", "CHROMA_QUANT", "STRENGTH"],
  "h263/scan.ts": ["SCANS"],
};

const byValue = (codes: readonly string[]): Codeword[] =>
  codes.map((code, value) => [code, value]);

function mcbpc(source: readonly Mcbpc[], modes: number): MacroblockCode {
  return {
    name: `MCBPC in ${modes ? "P" : "I"} pictures`,
    source,
    codewords: [
      ...source.map(([type, cbpc, code]): Codeword => [code, 4 * type + cbpc]),
      [STUFFING_CODE, 4 * R.STUFFING],
    ],
    modes,
    lead: modes ? "0" : "",
    fault: R.FAULT_MCBPC,
    valueIn: (record) =>
      4 * record.getUint8(R.RECORD_TYPE) + record.getUint8(R.RECORD_CBP) % 4,
  };
}

const eventValue = (last: number, run: number, level: number): number =>
  256 * (64 * last + run) + level;

/** The first event of the first block. QUANT is 1, so LEVEL is half its value. */
function tcoef(
  name: string,
  source: readonly Tcoef[],
  modes: number,
  lead: string,
): MacroblockCode {
  const signed = source.flatMap(([last, run, level, code]): Codeword[] => [
    [code + 0, eventValue(last, run, level)],
    [code + 1, eventValue(last, run, -level)],
  ]);
  return {
    name,
    source,
    codewords: [...signed, [
      `${ESCAPE}1${"111111"}10000001`,
      eventValue(1, 63, -127),
    ]],
    gaps: ["000000000"],
    modes,
    lead,
    fault: R.FAULT_TCOEF,
    valueIn(record): number {
      const values = SCAN_OFFSETS[0].map((offset) =>
        record.getInt16(R.RECORD_BLOCKS + offset, true)
      );
      const run = values.findIndex(Boolean),
        last = values.findLastIndex(Boolean) === run;
      return eventValue(Number(last), run, Math.trunc(values[run] / 2));
    },
  };
}

const firstDifference = {
  // COD, an INTER macroblock, and no coded blocks.
  lead: "0111",
  fault: R.FAULT_MVD,
  valueIn: (record: DataView): number => record.getInt16(R.RECORD_MVD, true),
};

/** Every size up to 127, and both ends of each greater length. */
const REVERSIBLE_SIZES = [
  ...times(127, (i) => i + 1),
  ...times(5, (i) => 128 << i).flatMap((size) => [size, 2 * size - 1]),
];

export const CODES: readonly MacroblockCode[] = [
  mcbpc(MCBPC_I, 0),
  mcbpc(MCBPC_P, R.MODE_P_PICTURE),
  {
    name: "INTRA_MODE",
    source: INTRA_MODE,
    codewords: byValue(INTRA_MODE),
    modes: R.MODE_ADVANCED_INTRA,
    lead: "1",
    fault: 0,
    valueIn: (record) => record.getUint8(R.RECORD_INTRA_MODE),
  },
  {
    name: "CBPY",
    source: CBPY,
    codewords: byValue(CBPY),
    modes: 0,
    lead: "1",
    fault: R.FAULT_CBPY,
    valueIn: (record) => record.getUint8(R.RECORD_CBP) >> 2,
  },
  {
    ...firstDifference,
    name: "MVD",
    source: MVD,
    codewords: times(65, (i) => [mvdCode(i - 32), i - 32]),
    modes: R.MODE_P_PICTURE,
  },
  {
    ...firstDifference,
    name: "MVD of Annex D",
    codewords: [0, ...REVERSIBLE_SIZES.flatMap((size) => [size, -size])]
      .map((value) => [reversibleCode(value), value]),
    gaps: [reversibleCode(R.MAX_REVERSIBLE_MVD + 1)],
    modes: R.MODE_P_PICTURE | R.MODE_REVERSIBLE_VECTORS,
  },
  // Only the first block is coded.
  tcoef("TCOEF", TCOEF, R.MODE_P_PICTURE, `01${CBPY[7]}11`),
  tcoef("TCOEF of Annex I", INTRA_TCOEF, R.MODE_ADVANCED_INTRA, `10${CBPY[8]}`),
];
