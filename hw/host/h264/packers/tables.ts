/**
 * The constant tables of the H.264 module, computed from the standard's tables
 * in `core/`. They are packed when the module is built, so a user's process
 * neither loads this code nor spends time on it.
 *
 * @module
 */
import { MB_B_DIRECT, MB_P_16X16 } from "../../../../core/h264/record.ts";
import { CONTEXT_INIT } from "../../../../core/h264/tables/cabac_init.ts";
import {
  CBP_WITH_CHROMA,
  CBP_WITHOUT_CHROMA,
} from "../../../../core/h264/tables/coded_block_pattern.ts";
import {
  B_SUB_TYPES,
  B_TYPES,
  type InterType,
  P_SUB_TYPES,
  P_TYPES,
} from "../../../../core/h264/tables/macroblock_types.ts";
import { CABAC_CONTEXTS, CABAC_CONTEXTS_444, INFO_SIZE } from "../layout.ts";
import { range } from "./range.ts";
import {
  type CodeFamily,
  coeffTokenFamily,
  packCode,
  RUN_BEFORE_FAMILY,
  totalZerosFamily,
} from "./vlc.ts";

/** Constants by name: a number stands as it is, and bytes go into memory. */
export type PackedTables = Record<string, number | readonly number[]>;

export function words(values: readonly number[]): number[] {
  return values.flatMap((value) => [value & 255, value >> 8]);
}

export function repeat(count: number, ...values: number[]): number[] {
  return range(count).flatMap(() => values);
}

/** luma4x4BlkIdx of the block in column x and row y (6-38). */
export function blockAt(x: number, y: number): number {
  return 8 * (y >> 1) + 4 * (x >> 1) + 2 * (y & 1) + (x & 1);
}

function packFamily(name: string, family: CodeFamily): PackedTables {
  const codes = family.codes.map((code) => words(packCode(code, family)));
  return {
    [name]: codes.flat(),
    [`${name}_SIZE`]: codes[0].length,
    [`${name}_ZEROS`]: family.maxZeros,
    [`${name}_INDEX_BITS`]: family.indexBits,
  };
}

/** The shape and the lists of a type, as `hw/asm/h264/partitions.ts` reads them. */
function packType(
  size: number,
  [width, height, ...modes]: InterType,
): number[] {
  const shape = Number(width < size) * 2 + Number(height < size);
  const covers = size === 8 ? [1] : [[15], [3, 12], [5, 10], [0]][shape];
  const lists = modes.map((mode, i) =>
    covers[i] * ((mode & 1) | (mode & 2) << 3)
  );
  return [shape, lists.reduce((all, more) => all | more, 0)];
}

function packMbTypes(): number[] {
  const table = repeat(2 * MB_P_16X16, 0);
  table.push(...P_TYPES.flatMap((type) => packType(16, type)));
  table.push(...repeat(2 * MB_B_DIRECT - table.length, 0));
  return [...table, ...B_TYPES.flatMap((type) => packType(16, type))];
}

/** The tables of entropy decoding, but for those of `residual.ts`. */
export function packTables(deep: boolean): PackedTables {
  const contexts = deep ? CABAC_CONTEXTS_444 : CABAC_CONTEXTS;
  return {
    ...packFamily("COEFF_TOKEN", coeffTokenFamily(deep)),
    ...packFamily("TOTAL_ZEROS", totalZerosFamily(deep)),
    ...packFamily("RUN_BEFORE", RUN_BEFORE_FAMILY),
    CODED_BLOCK_PATTERNS: [...CBP_WITH_CHROMA, ...CBP_WITHOUT_CHROMA].flat(),
    // m and n, for I slices and then for each cabac_init_idc.
    CABAC_INIT: CONTEXT_INIT.flatMap((table) =>
      table.slice(0, contexts).flat()
    ),
    CABAC_INIT_SIZE: 2 * contexts,

    MB_TYPES: packMbTypes(),
    SUB_TYPES: [...P_SUB_TYPES, ...B_SUB_TYPES].flatMap((
      [width, height, mode],
    ) => packType(8, [width, height, mode])),
    // The entropy context and the information of a macroblock that is not
    // available: the MISSING flag and counts, and a refIdx of -2.
    MISSING_EDGE: [128, 0, 0, 0, ...repeat(12, 128), ...repeat(16, 0)],
    UNAVAILABLE: range(INFO_SIZE).map((i) => i >= 16 && i < 24 ? -2 : 0),

    IOTA: range(16),
  };
}
