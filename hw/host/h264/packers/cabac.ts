/**
 * Packs CABAC's tables for the engine in `hw/asm/h264/entropy/`.
 *
 * @module
 */
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../../../../core/h26x/cabac_tables.ts";
import { CONTEXT_INIT } from "../../../../core/h264/tables/cabac_init.ts";
import { range } from "./range.ts";

/**
 * The 8 bytes of a context variable: rangeTabLPS, then the offset of its
 * successor after the most probable bin.
 */
function stateWord(pStateIdx: number, valMPS: number): number[] {
  const successor = 16 * (2 * pStateIdx + valMPS) + 8 * valMPS;
  return [...RANGE_TAB_LPS[pStateIdx], successor & 255, successor >> 8, 0, 0];
}

/** For each `2 * pStateIdx + valMPS`, its successor after a 0 and after a 1. */
export function packTransitions(): number[] {
  return range(128).flatMap((state) => {
    const pStateIdx = state >> 1;
    const valMPS = state & 1;
    const afterMps = stateWord(TRANS_IDX_MPS[pStateIdx], valMPS);
    const afterLps = stateWord(
      TRANS_IDX_LPS[pStateIdx],
      pStateIdx === 0 ? 1 - valMPS : valMPS,
    );
    return valMPS ? [...afterLps, ...afterMps] : [...afterMps, ...afterLps];
  });
}

/** The context variable for each preCtxState (9-5). */
export function packStateWords(): number[] {
  return range(128).flatMap((preCtxState) =>
    preCtxState <= 63
      ? stateWord(63 - preCtxState, 0)
      : stateWord(preCtxState - 64, 1)
  );
}

/** m and n of `count` contexts, for I slices and then for each cabac_init_idc. */
export function packContextInit(count: number): number[] {
  return CONTEXT_INIT.flatMap((table) => table.slice(0, count).flat());
}
