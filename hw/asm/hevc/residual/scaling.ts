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
export function scaleOf(component: i32): i64 {
  return load<i32>(UNIT_SCALES + 4 * component);
}

/** ScalingFactor of a block, by the positions of its levels. @inline */
export function factorsOf(log2Size: i32, component: i32): usize {
  const area = 1 << 2 * log2Size;
  const matrixId = component + select(0, 3, ctx.cuFlags & CU_INTRA);
  // The six matrices of all smaller sizes take 2 * (area - 16) bytes.
  return ctx.job + JOB_SCALING + 2 * (area - 16) + matrixId * area;
}

/** Scales `count` levels at `levels`, transforms them, and adds them to `block`. */
export function addResidual(
  block: usize,
  levels: usize,
  count: i32,
  log2Size: i32,
  component: i32,
): void {
  const depth = bitDepth(component), shift = i64(depth + log2Size - 5);
  const scale = scaleOf(component), rounding = i64(1) << shift - 1;
  const factors = slice.hasScalingLists ? factorsOf(log2Size, component) : 0;
  const end = levels + LEVEL_SIZE * count;
  let positions = 0, coefficient = 0;
  do {
    const level = load<i32>(levels), position = level & 0xffff;
    const factor = factors ? i64(load<u8>(factors + position)) : 16;
    const scaled = i64(level >> 16) * scale * factor + rounding >> shift;
    coefficient = i32(scaled);
    if (rarely(i64(i16(coefficient)) != scaled)) {
      coefficient = select(-32768, 32767, scaled < 0);
    }
    // The middle two of each four change places.
    const swap = 3 * ((position ^ position >> 1) & 1);
    store<i16>(2 * (position ^ swap), coefficient, COEFFICIENTS);
    positions |= position;
  } while ((levels += LEVEL_SIZE) < end);

  const isDst = log2Size == 2 && !component && (ctx.cuFlags & CU_INTRA) != 0;
  if (log2Size == 2) return addTransform4(block, isDst, depth);
  if (!positions) {
    store<i16>(COEFFICIENTS, 0);
    return addDc(block, 1 << log2Size, coefficient, depth);
  }
  const lastX = positions >> log2Size, lastY = positions & (1 << log2Size) - 1;
  if (log2Size == 3) addDct8(block, lastX, lastY, depth);
  else if (log2Size == 4) addDct16(block, lastX, lastY, depth);
  else addDct32(block, lastX, lastY, depth);
}
