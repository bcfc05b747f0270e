/**
 * The scans, with all that the reading of tokens needs at each step. They are
 * expanded in the context, as they would be a tenth of the module's download.
 *
 * A step has four 16-bit fields: its own index, with the bits below, and the next
 * token's two neighbours and the offset of its band.
 */
import { ADST_DCT, DCT_ADST, TX_32X32 } from "../../../../core/vp9/symbols.ts";
import { byteAt } from "../../scalars.ts";
import { SCANS } from "../context.ts";
import { LEVEL_SHIFT } from "../record.ts";
import { BAND_STARTS, SCAN_MOVES, SCAN_STARTS } from "../tables.ts";

/** How many of those neighbours are this token. Their fields then name a zero. */
export const WEIGHT_SHIFT = LEVEL_SHIFT;
export const IS_LAST = 1 << 15;
/** The index behind those of `ENERGIES`, whose byte stays 0. */
const NO_ENERGY = 1024;

/** The number of a scan's first step. @inline */
function startOf(txSize: i32, type: i32): i32 {
  return i32(load<u16>(SCAN_STARTS + 8 * txSize + 2 * type));
}

/** @inline */
export function scanOf(txSize: i32, type: i32): usize {
  return SCANS + 8 * startOf(txSize, type);
}

/** Where the coefficient at a raster position lies: see `LEVEL_SHIFT`. */
function indexOf(txSize: i32, position: i32): i32 {
  const row = position >> txSize + 2, column = position & (4 << txSize) - 1;
  return row >> 3 << 8 | column << 3 | row & 7;
}

function expandScan(txSize: i32, type: i32): void {
  const size = 4 << txSize,
    moves = SCAN_MOVES + 2 * startOf(txSize, type);
  for (let c = 0, band = 0, next = 0; c < size * size; c++) {
    const own = next;
    const step = scanOf(txSize, type) + 8 * c;
    if (c + 1 == size * size) {
      store<u64>(step, u64(IS_LAST | indexOf(txSize, own)));
      return;
    }
    // The neighbours of 9.3.2.
    next += i32(load<i16>(moves + 2 * c));
    let a = next - size, b = next - 1;
    if ((next & size - 1) == 0 || a >= 0 && type == DCT_ADST) b = a;
    else if (a < 0 || type == ADST_DCT) a = b;
    if (band < 5 && c + 1 == byteAt(BAND_STARTS + 5 * min(txSize, 1) + band)) {
      band++;
    }
    store<u16>(
      step,
      i32(a == own) + i32(b == own) << WEIGHT_SHIFT | indexOf(txSize, own),
    );
    store<u16>(step, a == own ? NO_ENERGY : indexOf(txSize, a), 2);
    store<u16>(step, b == own ? NO_ENERGY : indexOf(txSize, b), 4);
    // With it comes the rounding of the neighbours' mean.
    store<u16>(step, 6 * 32 * band + 16, 6);
  }
}

/** Expands them, unless the context has them already. It begins as zeros. */
export function expandScans(): void {
  if (load<u64>(SCANS)) return;
  for (let txSize = 0; txSize < TX_32X32; txSize++) {
    for (let type = 0; type < 3; type++) expandScan(txSize, type);
  }
  expandScan(TX_32X32, 0);
}
