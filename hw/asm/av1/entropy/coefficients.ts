/**
 * Reads the coefficients of a transform block (5.11.39) and dequantises them
 * (7.12.3) into `COEFFICIENTS`, where `kernels/transform.ts` expects them.
 */
import { TX_CLASS_2D, TX_CLASS_VERT } from "../../../../core/av1/constants.ts";
import { FAULT_GOLOMB } from "../../../host/av1/layout.ts";
import { USE_GOLOMB } from "../../../host/av1/tools.ts";
import { rarely } from "../../hints.ts";
import { byteAt, wordAt } from "../../scalars.ts";
import { bitDepth } from "../format.ts";
import { count } from "../hooks.ts";
import { coefficientAt } from "../kernels/transform_lanes.ts";
import { LEVELS, LEVELS_STRIDE, NONZEROS } from "../scratch.ts";
import { fault } from "../state.ts";
import {
  SCAN_STARTS,
  SCANS,
  TX_HEIGHT_LOG2,
  TX_WIDTH_LOG2,
} from "../tables.ts";
import type { Coefficient } from "../variant.ts";
import {
  COEFF_BASE_CDF,
  COEFF_BASE_EOB_CDF,
  COEFF_BR_CDF,
  DC_SIGN_CDF,
  EOB_EXTRA_CDF,
  EOB_PT_1024_CDF,
  EOB_PT_128_CDF,
  EOB_PT_16_CDF,
  EOB_PT_256_CDF,
  EOB_PT_32_CDF,
  EOB_PT_512_CDF,
  EOB_PT_64_CDF,
} from "./cdfs.ts";
import {
  readLarge,
  readLiteral,
  readMedium,
  resume,
  suspend,
  takeBit,
  takeFlag,
  takeSmall,
} from "./symbol_decoder.ts";

/** What `readCoefficients` takes and leaves, beside its arguments. */
export class Coefficients {
  static dcStep: i32 = 0;
  static acStep: i32 = 0;
  /** The weights of this size of transform, or 0. */
  static matrix: usize = 0;
  /** The OR of the positions that are not 0: twice the column, and 256 times the row. */
  static extent: i32 = 0;
  /** dcCategory: 0, 1 if the DC is negative, and 2 if it is positive. */
  static dcCategory: i32 = 0;
}

/** The greatest level that needs no Golomb code is one less. */
const LEVEL_LIMIT = 15;

/** Reads eobPt - 1, for a transform with `16 << log2` coefficients. */
function readEobClass(log2: i32, ptype: i32, is1d: i32): i32 {
  const context = 2 * ptype + is1d;
  switch (log2) {
    case 0:
      return readMedium(EOB_PT_16_CDF + 16 * context, 5);
    case 1:
      return readMedium(EOB_PT_32_CDF + 16 * context, 6);
    case 2:
      return readMedium(EOB_PT_64_CDF + 16 * context, 7);
    case 3:
      return readMedium(EOB_PT_128_CDF + 16 * context, 8);
    case 4:
      return readLarge(EOB_PT_256_CDF + 32 * context, 9);
    case 5:
      return readLarge(EOB_PT_512_CDF + 32 * ptype, 10);
    default:
      return readLarge(EOB_PT_1024_CDF + 32 * ptype, 11);
  }
}

/** Adds the values of coeff_br to a level of 3. @inline */
function takeRange(cdf: usize): i32 {
  let level = 3, step = 0;
  do {
    step = takeSmall(cdf, 4);
    level += step;
  } while (step == 3 && level < LEVEL_LIMIT);
  return level;
}

/**
 * Notes a level for its neighbours, with at most 3 of it in the high byte, so
 * that one sum serves both kinds of context. The list keeps it unless it is 0.
 * @inline
 */
function noteLevel(list: usize, position: i32, level: i32, base: i32): usize {
  store<u16>(LEVELS + position, base << 8 | level);
  store<u32>(list, position | level << 16);
  return list + 4 * i32(level != 0);
}

/**
 * Reads the levels before the entry `scan`, backwards. `step` leads along a
 * one-dimensional class, and is 0 for the other.
 * @inline
 */
function takeLevels(
  first: usize,
  scan: usize,
  list: usize,
  step: i32,
  is2d: bool,
  baseCdfs: usize,
  rangeCdfs: usize,
): usize {
  while (scan > first) {
    scan -= 4;
    const entry = load<i32>(scan);
    const position = entry & 0xffff;
    const at = LEVELS + position;
    const near = wordAt(at + 2) + wordAt(at + LEVELS_STRIDE) +
      wordAt(is2d ? at + (LEVELS_STRIDE + 2) : at + 2 * step);
    const far = is2d
      ? wordAt(at + 4) + wordAt(at + 2 * LEVELS_STRIDE)
      : wordAt(at + 3 * step) + wordAt(at + 4 * step);
    let context = min(near + far + 256 >> 9, 4) + (entry >> 16 & 255);
    if (is2d) context = select(context, 0, position);
    const base = takeSmall(baseCdfs + 8 * context, 4);
    let level = base;
    if (base == 3) {
      const rangeContext = min((near & 255) + 1 >> 1, 6) + (entry >> 24);
      level = takeRange(rangeCdfs + 8 * rangeContext);
    }
    list = noteLevel(list, position, level, base);
  }
  return list;
}

/** Reads eob and the levels, and gives the end of the list of those that are not 0. */
function readLevels(
  txSize: i32,
  txClass: i32,
  ptype: i32,
  areaLog2: i32,
  txSzCtx: i32,
): usize {
  const eobClass = readEobClass(areaLog2 - 4, ptype, i32(txClass != 0));
  const set = 2 * txSzCtx + ptype;
  resume();
  let last = eobClass;
  if (eobClass > 1) {
    last = 2 + takeFlag(EOB_EXTRA_CDF + 4 * (9 * set + eobClass - 2));
    for (let i = 2; i < eobClass; i++) last = 2 * last + takeBit();
  }
  const first = SCANS + 4 * wordAt(SCAN_STARTS + 2 * (3 * txSize + txClass));
  const scan = first + 4 * last;
  const entry = load<i32>(scan);
  const eighth = 1 << areaLog2 - 3;
  const context = i32(last > 0) + i32(last > eighth) + i32(last > 2 * eighth);
  const base = 1 + takeSmall(COEFF_BASE_EOB_CDF + 8 * (4 * set + context), 3);
  const rangeCdfs = COEFF_BR_CDF + 8 * 21 * (2 * min(txSzCtx, 3) + ptype);
  const level = base == 3 ? takeRange(rangeCdfs + 8 * (entry >> 24)) : base;
  let list = noteLevel(NONZEROS, entry & 0xffff, level, base);
  const baseCdfs = COEFF_BASE_CDF + 8 * 42 * set;
  if (txClass == TX_CLASS_2D) {
    list = takeLevels(first, scan, list, 0, true, baseCdfs, rangeCdfs);
  } else {
    const step = txClass == TX_CLASS_VERT ? LEVELS_STRIDE : 2;
    list = takeLevels(first, scan, list, step, false, baseCdfs, rangeCdfs);
  }
  suspend();
  return list;
}

function readGolomb(): i32 {
  count(USE_GOLOMB);
  let length = 0;
  while (!readLiteral(1)) {
    if (++length < 32) continue;
    fault(FAULT_GOLOMB);
    return 0;
  }
  return (1 << length | readLiteral(length)) + (LEVEL_LIMIT - 1) & 0xfffff;
}

/**
 * Reads what follows all_zero and the type of the transform. A transform whose
 * sides are as 1 to 2 gets the factor of 7.13.3 here, where most values are 0.
 *
 * @returns The sum of the levels.
 */
export function readCoefficients(
  txSize: i32,
  txClass: i32,
  ptype: i32,
  dcSignContext: i32,
): i32 {
  const log2W = byteAt(TX_WIDTH_LOG2 + txSize);
  const log2H = byteAt(TX_HEIGHT_LOG2 + txSize);
  const codedLog2W = min(log2W, 5);
  const areaLog2 = codedLog2W + min(log2H, 5);
  const txSzCtx = log2W + log2H - 3 >> 1;
  let list = readLevels(txSize, txClass, ptype, areaLog2, txSzCtx);

  const shift = i32(log2W + log2H > 8) + i32(log2W + log2H > 10);
  const factor = (log2W + log2H & 1) != 0 ? 2896 >> 4 : 4096 >> 4;
  const limit = (128 << bitDepth()) - 1;
  let total = 0, extent = 0;
  Coefficients.dcCategory = 0;
  resume();
  do {
    list -= 4;
    const item = load<i32>(list);
    const position = item & 0xffff;
    let level = item >> 16, step = Coefficients.acStep, sign = 0;
    store<u16>(LEVELS + position, 0);
    if (position) sign = takeBit();
    else {
      sign = takeFlag(DC_SIGN_CDF + 4 * (3 * ptype + dcSignContext));
      Coefficients.dcCategory = 2 - sign;
      step = Coefficients.dcStep;
    }
    if (rarely(level == LEVEL_LIMIT)) {
      suspend();
      level = readGolomb();
      resume();
    }
    const row = position >> 8, col = position >> 1 & 31;
    if (Coefficients.matrix) {
      const weight = byteAt(Coefficients.matrix + (row << codedLog2W) + col);
      step = step * weight + 16 >> 5;
    }
    total += level;
    extent |= position;
    const size = min((level * step & 0xffffff) >> shift, limit + sign);
    const value = ((size ^ -sign) + sign) * factor + 128 >> 8;
    store<Coefficient>(coefficientAt(row, col), value);
  } while (list > NONZEROS);
  suspend();
  Coefficients.extent = extent;
  return total;
}
