/** The levels of the record: narrow ones, or wide ones in the deep module. */
import { WIDE_LEVEL_BITS } from "../../../../core/h264/record.ts";
import { DEEP } from "../variant.ts";

/** The signed bits that a level may have. */
export const LEVEL_BITS = DEEP ? WIDE_LEVEL_BITS : 16;

/** @inline */
export function loadLevel(address: usize): i32 {
  return DEEP ? load<i32>(address) : i32(load<i16>(address));
}

/** @inline */
export function storeLevel(address: usize, level: i32): void {
  if (DEEP) store<i32>(address, level);
  else store<i16>(address, level);
}
