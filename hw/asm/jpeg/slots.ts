/** The blocks of an MCU, as the driver describes them. */
import {
  SLOT_ACROSS,
  SLOT_DOWN,
  SLOT_ORIGIN,
  SLOT_PREDICTION,
} from "../../host/jpeg/layout.ts";

/** Where a slot's block goes, in the MCU of this row and column. @inline */
export function targetOf(slot: usize, row: i32, column: i32): usize {
  return load<usize>(slot, SLOT_ORIGIN) + row * load<i32>(slot, SLOT_DOWN) +
    column * load<i32>(slot, SLOT_ACROSS);
}

/** Adds DIFF to the component's PRED, and returns that. @inline */
export function predict(slot: usize, difference: i32): i32 {
  const prediction = load<usize>(slot, SLOT_PREDICTION);
  const level = load<i32>(prediction) + difference;
  store<i32>(prediction, level);
  return level;
}
