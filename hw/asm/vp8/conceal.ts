/** Stands in for the macroblocks of a frame whose data has run out. */
import {
  DC_PRED,
  FLAG_CONCEALS_STILL,
  RECORD_SIZE,
  ZERO_MV,
} from "../../host/vp8/layout.ts";
import {
  columns,
  flags,
  INFO,
  LAST_FRAME,
  NO_TOKENS,
  REFERENCE_SHIFT,
  referenceOf,
  surfaceOf,
  VECTOR,
} from "./state.ts";

/**
 * Rewrites a row's records from column `start` on, so that they need no tokens.
 * An inter macroblock whose modes have come keeps its motion. Any other is taken
 * from the last frame or, if there is none, continues its neighbours.
 */
export function concealRecords(
  records: usize,
  start: i32,
  hasModes: bool,
): void {
  const keepsMotion = hasModes && !(flags & FLAG_CONCEALS_STILL);
  const substitute = surfaceOf(LAST_FRAME)
    ? LAST_FRAME << REFERENCE_SHIFT | ZERO_MV
    : DC_PRED;
  for (let x = start; x < columns; x++) {
    const record = records + RECORD_SIZE * x;
    let info = load<i32>(record, INFO);
    if (!keepsMotion || referenceOf(info) == 0) {
      info = substitute;
      store<i32>(record, 0, VECTOR);
    }
    store<i32>(record, info | NO_TOKENS, INFO);
  }
}
