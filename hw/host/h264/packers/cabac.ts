/**
 * Packs CABAC's tables for the engine in `hw/asm/h264/entropy/`.
 *
 * @module
 */
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../../../../core/h264/tables/cabac.ts";
import { CONTEXT_INIT } from "../../../../core/h264/tables/cabac_init.ts";
import { CABAC_CONTEXTS } from "../layout.ts";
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

/** m and n of each context, for I slices and then for each cabac_init_idc. */
export function packContextInit(): number[] {
  return CONTEXT_INIT.flatMap((table) => table.slice(0, CABAC_CONTEXTS).flat());
}

/**
 * The contexts of coeff_abs_level_minus1 (9.3.3.1.3), as a state machine.
 * States 0 to 3 count levels of 1, and states 4 to 7 count greater ones. Chroma
 * DC stops counting one sooner, but in 4:2:0 has too few levels to get there.
 */
export function packLevelContexts(): number[] {
  return range(8).flatMap((state) => {
    const greater = Math.max(state - 3, 0);
    const first = greater > 0 ? 0 : 1 + state;
    const afterOne = state < 3 ? state + 1 : state;
    const afterGreater = Math.min(4 + greater, 7);
    return [8 * first, 8 * (5 + greater), 4 * afterOne, 4 * afterGreater];
  });
}
