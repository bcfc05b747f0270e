/** Inter prediction (7.11.3), a sample at a time. @module */
import * as tables from "../../../../core/av1/tables/inter.ts";
import { clamp } from "../../../harness/dice.ts";
import {
  type Block,
  blockOf,
  floorLog2,
  round2,
  round2Signed,
  type Samples,
  sum,
} from "./arithmetic.ts";

export interface Rounding {
  readonly round0: number;
  readonly round1: number;
  readonly postRound: number;
}

/** A block in a plane of the frame. */
export interface Area {
  readonly x: number;
  readonly y: number;
  readonly w: number;
  readonly h: number;
}

/** 7.11.3.2. */
export function roundingOf(bitDepth: number, isCompound: boolean): Rounding {
  const round0 = bitDepth === 12 ? 5 : 3;
  const round1 = isCompound ? 7 : bitDepth === 12 ? 9 : 11;
  return { round0, round1, postRound: 14 - round0 - round1 };
}

/** One direction of a prediction: its vector in sixteenths, its scale and its filter. */
export interface Axis {
  readonly move: number;
  readonly scale: number;
  readonly filter: number;
}

/** Gives, for each sample along an axis, its first source sample and its taps (7.11.3.3). */
function tapsAlong(
  { move, scale, filter }: Axis,
  origin: number,
  length: number,
): (i: number) => [number, readonly number[]] {
  const start = round2Signed((16 * origin + move + 8) * scale - (8 << 14), 8) +
    32;
  const kind = length > 4 || filter === 3 ? filter : filter === 1 ? 5 : 4;
  return (i) => {
    const p = start + round2Signed(scale, 4) * i;
    const at = 8 * (16 * kind + (p >> 6 & 15));
    return [(p >> 10) - 3, tables.SUBPEL_FILTERS.slice(at, at + 8)];
  };
}

/** 7.11.3.4. `ref` clamps its positions. */
export function predictBlock(
  ref: Samples,
  { x, y, w, h }: Area,
  across: Axis,
  down: Axis,
  { round0, round1 }: Rounding,
): Block {
  const [columns, rows] = [tapsAlong(across, x, w), tapsAlong(down, y, h)];
  return blockOf(w, h, (c, r) => {
    const [[left, first], [top, second]] = [columns(c), rows(r)];
    const intermediate = (row: number): number =>
      round2(sum(8, (t) => first[t] * ref(left + t, row)), round0);
    return round2(sum(8, (t) => second[t] * intermediate(top + t)), round1);
  });
}

/** alpha, beta, gamma and delta (7.11.3.6), if they are valid. */
export function shearOf(params: readonly number[]): number[] | undefined {
  const n = floorLog2(params[2]);
  const factor = tables.DIV_LUT[round2(params[2] - 2 ** n, n - 8)];
  const divide = (value: number): number =>
    round2Signed(value * factor, n + 14);
  const shear = [
    params[2] - 65536,
    params[3],
    divide(params[4] * 65536),
    params[5] - divide(params[3] * params[4]) - 65536,
  ].map((value) => 64 * round2Signed(clamp(value, -32768, 32767), 6));
  const [alpha, beta, gamma, delta] = shear.map(Math.abs);
  return Math.max(4 * alpha + 7 * beta, 4 * gamma + 4 * delta) < 65536
    ? shear
    : undefined;
}

/** 7.11.3.5, for luma. */
export function predictWarped(
  ref: Samples,
  { x, y, w, h }: Area,
  params: readonly number[],
  { round0, round1 }: Rounding,
): Block {
  const [alpha, beta, gamma, delta] = shearOf(params)!;
  const filter = (position: number, t: number): number =>
    tables.WARPED_FILTERS[8 * (round2(position, 10) + 64) + t];
  return blockOf(w, h, (c, r) => {
    const [srcX, srcY] = [x + (c & ~7) + 4, y + (r & ~7) + 4];
    const x4 = params[2] * srcX + params[3] * srcY + params[0];
    const y4 = params[4] * srcX + params[5] * srcY + params[1];
    const [i2, i1] = [(c & 7) - 4, (r & 7) - 4];
    const intermediate = (row: number): number => {
      const sx = (x4 & 0xffff) + alpha * i2 + beta * row;
      const sample = (t: number): number =>
        ref((x4 >> 16) + i2 - 3 + t, (y4 >> 16) + row);
      return round2(sum(8, (t) => filter(sx, t) * sample(t)), round0);
    };
    const sy = (y4 & 0xffff) + gamma * i2 + delta * i1;
    return round2(
      sum(8, (t) => filter(sy, t) * intermediate(i1 + t - 3)),
      round1,
    );
  });
}

/** 7.11.3.12, for a mask_type of 0. */
export function differenceWeight(
  a: number,
  b: number,
  bitDepth: number,
): number {
  const shift = bitDepth - 8 + roundingOf(bitDepth, true).postRound;
  return clamp(38 + (round2(Math.abs(a - b), shift) >> 4), 0, 64);
}

/** 7.11.3.13. */
export function intraMask(w: number, h: number, mode: number): Block {
  const sizeScale = 128 / Math.max(w, h);
  return blockOf(
    w,
    h,
    (j, i) =>
      mode === 0
        ? 32
        : tables.II_WEIGHTS_1D[[i, j, Math.min(i, j)][mode - 1] * sizeScale],
  );
}
