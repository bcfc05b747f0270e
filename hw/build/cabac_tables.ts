/** Packs the tables of the engine in `hw/asm/cabac/`. @module */
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../../core/h26x/cabac_tables.ts";
import { declareTables, range } from "./tables.ts";

const STATES = range(128);

/**
 * The 8 bytes of a context variable: rangeTabLPS, then the offset of its
 * successor after the most probable bin.
 */
function stateWord(pStateIdx: number, valMPS: number): number[] {
  const successor = 16 * (2 * pStateIdx + valMPS) + 8 * valMPS;
  return [...RANGE_TAB_LPS[pStateIdx], successor & 255, successor >> 8, 0, 0];
}

/** For each `2 * pStateIdx + valMPS`, its successor after a 0 and after a 1. */
function packTransitions(): number[] {
  return STATES.flatMap((state) => {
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
function packStateWords(): number[] {
  return STATES.flatMap((preCtxState) =>
    preCtxState <= 63
      ? stateWord(63 - preCtxState, 0)
      : stateWord(preCtxState - 64, 1)
  );
}

/** The source file that the build adds to `hw/asm/cabac/`. */
export function cabacTables(): Record<string, string> {
  return {
    "hw/asm/cabac/tables.ts": declareTables({
      STATE_WORDS: packStateWords(),
      TRANSITIONS: packTransitions(),
    }),
  };
}
