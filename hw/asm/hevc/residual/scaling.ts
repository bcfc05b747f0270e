/** The scaling of levels (8.6.3), and the usual way from there to the picture. */
import { CU_INTRA, LEVEL_SIZE } from "../../../../core/hevc/record.ts";
import { JOB_SCALING } from "../../../host/hevc/layout.ts";
import { rarely } from "../../hints.ts";
import { COEFFICIENTS, ctx, slice, UNIT_SCALES } from "../context.ts";
import { bitDepth } from "../format.ts";
import {
  addDc,
  addDct16,
  addDct32,
  addDct8,
  addTransform4,
} from "./transform.ts";

/** levelScale[qP % 6] << (qP / 6) of the coding unit. @inline */
export function scaleOf(component: i32): i32 {
  return load<i32>(UNIT_SCALES + 4 * component);
}

/** ScalingFactor of a block, by the positions of its levels. @inline */
export function factorsOf(log2Size: i32, component: i32): usize {
  const area = 1 << 2 * log2Size;
  const matrixId = component + select(0, 3, ctx.cuFlags & CU_INTRA);
  // The six matrices of all smaller sizes take 2 * (area - 16) bytes.
  return ctx.job + JOB_SCALING + 2 * (area - 16) + matrixId * area;
}

/** Stores a coefficient where the transforms want it: see `transform.ts`. @inline */
function storeCoefficient(position: i32, value: i32): void {
  const swap = 6 * ((position ^ position >> 1) & 1);
  store<i16>(2 * position ^ swap, value, COEFFICIENTS);
}

/**
 * Scales levels where all factors are 16. The powers of two in the scale are taken
 * off the shift, and so the products fit 32 bits.
 *
 * @returns The bits of all their positions.
 * @inline
 */
function scaleFlat(levels: usize, end: usize, scale: i32, bdShift: i32): i32 {
  const common = min(ctz(16 * scale), bdShift), shift = bdShift - common;
  const factor = 16 * scale >> common, rounding = 1 << shift >> 1;
  let positions = 0;
  do {
    const level = load<i32>(levels);
    let value = (level >> 16) * factor + rounding >> shift;
    if (rarely(i32(i16(value)) != value)) value = value >> 31 ^ 32767;
    storeCoefficient(level & 0xffff, value);
    positions |= level;
  } while ((levels += LEVEL_SIZE) < end);
  return positions & 0xffff;
}

/** The same with a scaling list. */
function scaleByFactors(
  levels: usize,
  end: usize,
  scale: i32,
  bdShift: i32,
  factors: usize,
): i32 {
  const rounding = i64(1 << bdShift - 1);
  let positions = 0;
  do {
    const level = load<i32>(levels), position = level & 0xffff;
    const weighted = (level >> 16) * i32(load<u8>(factors + position));
    let value = i64(weighted) * scale + rounding >> bdShift;
    if (rarely(i64(i16(value)) != value)) value = value >> 63 ^ 32767;
    storeCoefficient(position, i32(value));
    positions |= position;
  } while ((levels += LEVEL_SIZE) < end);
  return positions;
}

/** Scales `count` levels at `levels`, transforms them, and adds them to `block`. */
export function addResidual(
  block: usize,
  levels: usize,
  count: i32,
  log2Size: i32,
  component: i32,
): void {
  const depth = bitDepth(component), shift = depth + log2Size - 5;
  const scale = scaleOf(component), end = levels + LEVEL_SIZE * count;
  const positions = slice.hasScalingLists
    ? scaleByFactors(levels, end, scale, shift, factorsOf(log2Size, component))
    : scaleFlat(levels, end, scale, shift);

  const isDst = log2Size == 2 && !component && (ctx.cuFlags & CU_INTRA) != 0;
  if (log2Size == 2) return addTransform4(block, isDst, depth);
  if (!positions) {
    return addDc(block, 1 << log2Size, depth);
  }
  const lastX = positions >> log2Size, lastY = positions & (1 << log2Size) - 1;
  if (log2Size == 3) addDct8(block, lastX, lastY, depth);
  else if (log2Size == 4) addDct16(block, lastX, lastY, depth);
  else addDct32(block, lastX, lastY, depth);
}
