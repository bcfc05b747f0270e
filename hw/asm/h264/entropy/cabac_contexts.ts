/** H.264's context variables, for the engine in `hw/asm/cabac/`. */
import {
  CABAC_CONTEXTS,
  CABAC_CONTEXTS_444,
  ERROR_CABAC_OFFSET,
} from "../../../host/h264/layout.ts";
import {
  decision,
  evenDecision,
  initVariables,
  readDecision,
  startEngine,
  VARIABLE_SIZE,
} from "../../cabac/engine.ts";
import { CABAC_STATES } from "../context.ts";
import { is444 } from "../format.ts";
import { CABAC_INIT, CABAC_INIT_SIZE } from "../tables.ts";
import { fault } from "./fault.ts";

/** Initialises the context variables (9.3.1.1) from one of the four tables. */
export function initContexts(table: i32, sliceQp: i32): void {
  const values = CABAC_INIT + table * CABAC_INIT_SIZE;
  const count = is444() ? CABAC_CONTEXTS_444 : CABAC_CONTEXTS;
  initVariables(CABAC_STATES, values, count, sliceQp);
}

export function initEngine(): void {
  if (!startEngine()) fault(ERROR_CABAC_OFFSET);
}

/** The address of a context variable. @inline */
export function context(ctxIdx: i32): usize {
  return CABAC_STATES + VARIABLE_SIZE * ctxIdx;
}

/** `decision`, as 0 or 1. @inline */
export function bin(ctxIdx: i32): i32 {
  return decision(context(ctxIdx)) >> 3;
}

/** `evenDecision`, as 0 or 1. @inline */
export function evenBin(ctxIdx: i32): i32 {
  return evenDecision(context(ctxIdx)) >> 3;
}

/** `bin`, from a closed engine. @inline */
export function readBin(ctxIdx: i32): i32 {
  return readDecision(context(ctxIdx));
}
