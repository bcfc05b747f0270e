/**
 * Every variable-length code of the project, and how each path reads it. A test
 * fails until each export of a codec's `tables/` folder is the `source` of a code
 * here, or is named in `NOT_CODES`.
 *
 * @module
 */
import { CavlcReader } from "../../../../core/h264/software/cavlc_reader.ts";
import {
  readCoeffToken,
  readRunBefore,
  readTotalZeros,
} from "../../../../core/h264/software/cavlc_residual.ts";
import type { RbspReader } from "../../../../core/h26x/rbsp_reader.ts";
import type { Slice } from "../../../../core/h264/software/slice.ts";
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
import { ERROR_CBP, ERROR_CODEWORD } from "../../../../hw/host/h264/layout.ts";
import { times } from "../../../harness/dice.ts";
import type { PackedReader } from "./packed_reader.ts";

/** A codeword as the standard prints it, and its value. */
export type Codeword = readonly [bits: string, value: number];

export interface Code {
  readonly name: string;
  /** The exported table that lists it, if one does. */
  readonly source?: unknown;
  readonly codewords: readonly Codeword[];
  /** If `codewords` is only a sample: the bits that start no codeword. */
  readonly gaps?: readonly string[];
  /** Reads a value. Throws a `DecodeError` for an invalid code. */
  software(bits: RbspReader): number;
  /** Absent where the packed path lacks the code. */
  readonly packed?: PackedCode;
}

export interface PackedCode {
  /** Whether only the deep module has it. */
  readonly deep?: boolean;
  /** Reads a value. An invalid code gives -1, or raises an error bit. */
  read(reader: PackedReader): number;
  /** The `ERROR_` bits of which an invalid code must raise one. */
  readonly errors: number;
  /** The syntax that raises them, if `read` does not, and its bits up to the code. */
  readonly within?: { readonly lead: string; read(reader: PackedReader): void };
}

/** The exports of `tables/` folders that are no variable-length codes, by file. */
// deno-fmt-ignore
export const NOT_CODES: Readonly<Record<string, readonly string[]>> = {
  "h264/cabac.ts": [
    "BLOCK_CONTEXTS",
    "SIGNIFICANT_8X8_FRAME", "SIGNIFICANT_8X8_FIELD", "LAST_SIGNIFICANT_8X8",
  ],
  "h264/cabac_init.ts": ["CONTEXT_INIT"],
  "h264/deblock.ts": ["ALPHA", "BETA", "TC0"],
  "h264/macroblock_types.ts": ["Pred", "P_TYPES", "B_TYPES", "P_SUB_TYPES", "B_SUB_TYPES"],
  "h264/quantisation.ts": ["CHROMA_QP", "LEVEL_SCALE_2", "NORM_ADJUST_4X4", "NORM_ADJUST_8X8"],
  "h264/scan.ts": [
    "ZIGZAG_4X4", "FIELD_4X4", "ZIGZAG_8X8", "FIELD_8X8",
    "CHROMA_DC_2X2", "CHROMA_DC_2X4", "byColumn",
  ],
};

function byValue(codewords: readonly string[]): Codeword[] {
  return codewords.map((bits, value) => [bits, value]);
}

/** A code that a CAVLC block reaches after the bits `lead`. */
function inBlock(
  read: PackedCode["read"],
  nC: number,
  lead: string,
): PackedCode {
  const readBlock = (reader: PackedReader): void =>
    void reader.readCavlcBlock(nC, nC < 0 ? -4 * nC : 16);
  const within = { lead, read: readBlock };
  return { read, errors: ERROR_CODEWORD, within, deep: nC === -2 };
}

/** The coeff_token and the levels of a block of `totalCoeff` ones. */
function blockOfOnes(nC: number, totalCoeff: number): string {
  const trailing = Math.min(totalCoeff, 3);
  const [, , token] = COEFF_TOKEN[nC < 0 ? 3 - nC : 0]
    .find(([ones, total]) => ones === trailing && total === totalCoeff)!;
  const levels = times(totalCoeff, (i) => i < 3 ? "0" : i === 3 ? "1" : "10");
  return token + levels.join("");
}

/** The values of nC at both ends of each column of Table 9-5. */
const NC_BY_COLUMN = [[0, 1], [2, 3], [4, 7], [8, 16], [-1], [-2]];

const coeffTokens = COEFF_TOKEN.flatMap((rows, column) =>
  NC_BY_COLUMN[column].map((nC): Code => ({
    name: `coeff_token, nC ${nC}`,
    source: COEFF_TOKEN,
    codewords: rows.map(([ones, total, bits]) => [bits, 4 * total + ones]),
    software: (bits) => readCoeffToken(bits, nC),
    packed: inBlock(({ exports }) => exports.readCoeffToken(nC), nC, ""),
  }))
);

function totalZeros(
  source: readonly (readonly string[])[],
  maxNumCoeff: number,
): Code[] {
  const nC = maxNumCoeff < 16 ? -maxNumCoeff / 4 : 0;
  return source.map((codewords, index) => ({
    name: `total_zeros, ${index + 1} of ${maxNumCoeff} levels`,
    source,
    codewords: byValue(codewords),
    software: (bits) => readTotalZeros(bits, index + 1, maxNumCoeff),
    packed: inBlock(
      ({ exports }) => exports.readTotalZeros(index + 1, nC),
      nC,
      blockOfOnes(nC, index + 1),
    ),
  }));
}

const runsBefore = RUN_BEFORE.flatMap((codewords, index) =>
  (index < 6 ? [index + 1] : [7, 14]).map((zerosLeft): Code => ({
    name: `run_before, ${zerosLeft} zeros left`,
    source: RUN_BEFORE,
    codewords: byValue(codewords),
    software: (bits) => readRunBefore(bits, zerosLeft),
    packed: inBlock(
      ({ exports }) => exports.readRunBefore(zerosLeft),
      0,
      blockOfOnes(0, 2) + TOTAL_ZEROS_4X4[1][zerosLeft],
    ),
  }))
);

/** Table 9-2. */
function expGolomb(codeNum: number): string {
  const bits = (codeNum + 1).toString(2);
  return "0".repeat(bits.length - 1) + bits;
}

/** Every codeNum of up to 15 bits, and four of each greater length. */
const CODE_NUMS = [
  ...times(255, (codeNum) => codeNum),
  ...times(24, (i) => 2 ** (8 + i)).flatMap((count) =>
    [0, Math.floor(count / 3), count - 2, count - 1]
      .map((suffix) => count - 1 + suffix)
  ),
];

const expGolombCodes: Code[] = [{
  name: "ue(v)",
  codewords: CODE_NUMS.map((k) => [expGolomb(k), k]),
  gaps: ["0".repeat(32)],
  software: (bits) => bits.ue("a value"),
  packed: {
    read: ({ exports }) => exports.readUnsigned(),
    errors: ERROR_CODEWORD,
  },
}, {
  name: "se(v)",
  // Table 9-3
  codewords: CODE_NUMS.map((
    k,
  ) => [expGolomb(k), k % 2 ? (k + 1) / 2 : 0 - k / 2]),
  gaps: ["0".repeat(32)],
  software: (bits) => bits.se("a value"),
  packed: {
    read: ({ exports }) => exports.readSigned(),
    errors: ERROR_CODEWORD,
  },
}];

const codedBlockPatterns = [CBP_WITHOUT_CHROMA, CBP_WITH_CHROMA].flatMap((
  source,
  chromaArrayType,
) =>
  ["intra", "inter"].map((mode, inter): Code => ({
    name: `coded_block_pattern, ${mode}, ChromaArrayType ${chromaArrayType}`,
    source,
    codewords: source.map((row, codeNum) => [expGolomb(codeNum), row[inter]]),
    software: (bits) =>
      new CavlcReader(
        {
          bits,
          subsampledChroma: chromaArrayType === 1,
          mb: { intra: !inter },
        } as Slice,
      )
        .codedBlockPattern(),
    packed: {
      read: ({ exports }) =>
        exports.readCodedBlockPattern(chromaArrayType, inter),
      errors: ERROR_CBP | ERROR_CODEWORD,
    },
  }))
);

export const CODES: readonly Code[] = [
  ...coeffTokens,
  ...totalZeros(TOTAL_ZEROS_4X4, 16),
  ...totalZeros(TOTAL_ZEROS_2X2, 4),
  ...totalZeros(TOTAL_ZEROS_2X4, 8),
  ...runsBefore,
  ...expGolombCodes,
  ...codedBlockPatterns,
];
