/**
 * The contents of the Verilog's ROMs, from the tables of `core/` and the model.
 *
 * @module
 */
import {
  BLOCK_CONTEXTS,
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../../../core/h264/tables/cabac.ts";
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../../../core/h26x/cabac_tables.ts";
import { CONTEXT_INIT } from "../../../core/h264/tables/cabac_init.ts";
import { CODE_ROM } from "../../../hw/cycles/ip/code_rom.ts";
import { TREE_ROM } from "../../../hw/cycles/ip/tree_rom.ts";

/** A file for `$readmemh`, each of whose words has fields of `digits` digits. */
function rom(
  length: number,
  digits: number,
  fieldsAt: (address: number) => readonly number[],
): string {
  const hex = (field: number): string =>
    (field >>> 0).toString(16).padStart(digits, "0").slice(-digits);
  return Array.from({ length }, (_, i) => `${fieldsAt(i).map(hex).join("")}\n`)
    .join("");
}

const { significant, last, absLevel } = BLOCK_CONTEXTS;

/** By file name. The module that reads a ROM describes its words. */
export const ROMS: Readonly<Record<string, string>> = {
  "code_rom.hex": rom(CODE_ROM.length, 4, (i) => [CODE_ROM[i]]),
  "tree_rom.hex": rom(TREE_ROM.length, 7, (i) => [TREE_ROM[i]]),
  "init_rom.hex": rom(4 * 512, 2, (i) => CONTEXT_INIT[i >> 9][i & 511]),
  "state_rom.hex": rom(64, 2, (i) => [
    TRANS_IDX_LPS[i],
    TRANS_IDX_MPS[i],
    ...RANGE_TAB_LPS[i].toReversed(),
  ]),
  "block_rom.hex": rom(16, 3, (i) => [
    significant[i >> 3][i & 7],
    last[i >> 3][i & 7],
    absLevel[i & 7],
  ]),
  // The last place of a block has no flags.
  "place_rom.hex": rom(128, 1, (i) => [
    (i >> 6 ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME)[i & 63] ?? 0,
    LAST_SIGNIFICANT_8X8[i & 63] ?? 0,
  ]),
};
