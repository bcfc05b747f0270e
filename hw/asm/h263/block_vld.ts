/**
 * The coefficients of a block, in the manner of TI's `h263_vld`: `tab` gives
 * LAST, RUN and LEVEL and `len` the length, and the same loop dequantises and
 * undoes the scan. The reader's state chains from block to block.
 */
import {
  FAULT_OVERRUN,
  FAULT_TCOEF,
  MODE_SORENSON_ESCAPE,
} from "../../../core/h263/record.ts";
import { TAB_LAST } from "../../host/h263/layout.ts";
import { rarely } from "../hints.ts";
import {
  peek,
  resume,
  skip,
  suspend,
  take,
  topUp,
} from "../vld/word_reader.ts";
import { hasMode } from "./context.ts";
import { LEN } from "./tables.ts";

/** The first seven bits of an escaped event. */
const ESCAPE = 3;

/** @inline */
function takeSigned(count: i32): i32 {
  return i32(take(count)) << 32 - count >> 32 - count;
}

/** The LEVEL of an escaped event. It may be longer than one top-up. @inline */
function takeEscapedLevel(long: bool): i32 {
  if (hasMode(MODE_SORENSON_ESCAPE)) return takeSigned(long ? 11 : 7);
  const level = takeSigned(8);
  if (level != -128) return level;
  topUp();
  const low = i32(take(5));
  return takeSigned(6) << 5 | low;
}

/**
 * Reads events into a block of zeros, from place `first` of the scan `zz` on.
 * A level's size becomes `q * |LEVEL| + dq`, clipped to `limit`.
 *
 * @returns `FAULT_OVERRUN` or `FAULT_TCOEF`, with the block's extent from bit 8 up.
 */
export function readEvents(
  tab: usize,
  q: i32,
  dq: i32,
  limit: i32,
  zz: usize,
  first: i32,
  block: usize,
): i32 {
  resume();
  let index = first - 1, extent = 0, entry = 0, fault = 0;
  do {
    topUp();
    const top = peek(32);
    const f5 = top >> 27;
    const length = load<u8>(LEN + select<u32>(top >> 23, 60 + f5, f5 < 4));
    let size = 0, sign = 0;
    if (rarely(length == 0)) {
      if (top >> 25 != ESCAPE) {
        fault = FAULT_TCOEF;
        break;
      }
      skip(7);
      const long = hasMode(MODE_SORENSON_ESCAPE) && take(1) != 0;
      // LAST and RUN come in the order that an entry has them.
      entry = take(7) << 8;
      const level = takeEscapedLevel(long);
      sign = level >> 31;
      size = level == 0 ? 0 : abs(level) * q + dq;
    } else {
      const long = select<u32>(top >> 20, 64 + (top >> 22), f5 == 0);
      entry = load<u16>(
        tab + (select<u32>(long, 176 + (top >> 25), f5 < 4) << 1),
      );
      sign = i32(top << length - 1) >> 31;
      skip(length);
      size = (entry & 255) * q + dq;
    }
    index += (entry >> 8 & 63) + 1;
    if (rarely(index > 63)) {
      fault = FAULT_OVERRUN;
      break;
    }
    if (rarely(size >= limit)) size = limit - 1 - sign;
    const offset = i32(load<u8>(zz + index));
    store<i16>(block + offset, (size ^ sign) - sign);
    extent |= offset;
  } while (entry < TAB_LAST);
  suspend();
  return extent << 8 | fault;
}
