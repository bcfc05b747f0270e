/** HEVC's context variables, and the binarisations that several elements share. */
import { ERROR_CABAC_OFFSET } from "../../../host/hevc/layout.ts";
import {
  bypass,
  bypassBits,
  closeEngine,
  initVariables,
  openEngine,
  readDecision,
  refill,
  startEngine,
  VARIABLE_SIZE,
} from "../../cabac/engine.ts";
import { Reader, seek, suspendedPosition } from "../../vld/word_reader.ts";
import { CABAC_STATES, ctx, slice } from "../context.ts";
import { CONTEXT_COUNT, CONTEXT_INIT } from "../tables.ts";

/** Bytes in the context variables and the four of StatCoeff behind them. */
export const STATES_SIZE = VARIABLE_SIZE * CONTEXT_COUNT + 4;

/** The address of a context variable. @inline */
export function context(ctxIdx: i32): usize {
  return CABAC_STATES + VARIABLE_SIZE * ctxIdx;
}

/** 9.3.2.2. */
export function initContexts(): void {
  const values = CONTEXT_INIT + 2 * CONTEXT_COUNT * slice.initType;
  initVariables(CABAC_STATES, values, CONTEXT_COUNT, slice.sliceQp);
  store<i32>(context(CONTEXT_COUNT), 0);
}

/** The bits that the standard's engine has read. @inline */
export function bitsRead(): i32 {
  return suspendedPosition() + 9;
}

/** After a terminating bin: moves the word reader to the next whole byte. */
export function leaveEngine(): void {
  seek(bitsRead() + 7 & ~7);
}

/** 9.3.2.5. Runs of bypass bins keep to their length only if the offset is valid. */
export function enterEngine(): void {
  if (startEngine()) return;
  ctx.error |= ERROR_CABAC_OFFSET;
  Reader.bits = Reader.bits << 1 >> 1;
}

/** @inline */
export function readBin(ctxIdx: i32): i32 {
  return readDecision(context(ctxIdx));
}

export function readBypass(): i32 {
  openEngine();
  const value = bypass();
  closeEngine();
  return value;
}

/** Up to 23 bypass bins. */
export function readBypassBits(count: i32): i32 {
  openEngine();
  const value = bypassBits(count);
  closeEngine();
  return value;
}

/** A truncated unary code of bypass bins (9.3.3.2). */
export function readBypassUnary(most: i32): i32 {
  openEngine();
  let value = 0;
  for (; value < most && bypass(); value++) refill();
  closeEngine();
  return value;
}
