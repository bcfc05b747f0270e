/**
 * Draws the residual of a macroblock, within the ranges that 8.5 demands.
 *
 * @module
 */
import { MB_I_16X16 } from "../../core/h264/record.ts";
import { CHROMA_QP } from "../../core/h264/tables/quantisation.ts";
import {
  FIELD_4X4,
  FIELD_8X8,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../../core/h264/tables/scan.ts";
import {
  blockLevels,
  blockX,
  blockY,
  countLevels,
  dcLevels,
  isIntra,
  isIntra16x16,
  type Macroblock,
  permits8x8,
  rasterAt,
} from "../model/macroblock.ts";
import { PROFILE_HIGH } from "../model/parameter_sets.ts";
import type { Pps } from "../model/syntax.ts";
import { clamp, type Dice, times } from "./dice.ts";
import { levelScale, weightScales } from "./scaling.ts";
import {
  LIMIT,
  peakOf,
  transformDc,
  transformPeak,
} from "./transform_range.ts";

/** How much residual a picture has. */
export interface ResidualStyle {
  /** The share of macroblocks that have any. */
  readonly coded: number;
  /** The share of coded blocks in which any number of levels is as likely. */
  readonly dense: number;
  /** The size that scaled coefficients aim for: 64 moves a sample by 1. */
  readonly amplitude: number;
}

/** Outside the High profiles level_prefix is at most 15 (9.2.2.1). */
const MAX_SHORT_LEVEL = 2063;

/** Draws residuals for the macroblocks of one picture. */
export class ResidualDrawer {
  readonly #pps: Pps;
  readonly #style: ResidualStyle;
  readonly #weights: number[][];
  readonly #maxLevel: number;

  constructor(pps: Pps, style: ResidualStyle) {
    this.#pps = pps;
    this.#style = style;
    this.#weights = weightScales(pps);
    const long = pps.cabac || pps.sps.profileIdc === PROFILE_HIGH;
    this.#maxLevel = long ? 32767 : MAX_SHORT_LEVEL;
  }

  /** Gives a predicted macroblock its pattern, its QP and its levels. */
  draw(dice: Dice, mb: Macroblock): void {
    if (!dice.chance(this.#style.coded)) return;
    const { sps, transform8x8Mode } = this.#pps;
    const predictedQp = mb.qp;
    mb.qpDelta = dice.chance(0.08)
      ? dice.edgy(-26, 25)
      : dice.pick([0, 0, 0, 1, -1, 2, -2]);
    mb.qp = (predictedQp + mb.qpDelta + 52) % 52;
    const luma = isIntra16x16(mb) ? dice.pick([0, 15]) : dice.below(16);
    mb.cbp = luma + 16 * dice.below(sps.chromaFormatIdc > 0 ? 3 : 1);
    if (!isIntra(mb)) {
      mb.transform8x8 = dice.chance(0.5) && transform8x8Mode &&
        permits8x8(mb, sps.direct8x8Inference);
    }
    this.#drawLuma(dice, mb);
    if (mb.cbp >= 16) {
      for (const plane of [1, 2]) this.#drawChroma(dice, mb, plane);
    }

    if (!isIntra(mb) && mb.cbp % 16 === 0) mb.transform8x8 = false;
    if (isIntra16x16(mb)) {
      const mode = (mb.type - MB_I_16X16) % 4;
      mb.type = MB_I_16X16 + mode + 4 * (mb.cbp >> 4) + (luma > 0 ? 12 : 0);
    } else if (mb.cbp === 0) {
      mb.qpDelta = 0;
      mb.qp = predictedQp;
    }
  }

  #drawLuma(dice: Dice, mb: Macroblock): void {
    const inter = Number(!isIntra(mb));
    const weights = this.#weights[mb.transform8x8 ? 6 + inter : 3 * inter];
    const dc = isIntra16x16(mb)
      ? this.#drawDc(dice, mb, 0, weights, mb.qp)
      : [];
    for (let index = 0; index < 16; index += weights.length / 16) {
      const bit = 1 << (index >> 2);
      if (!(mb.cbp & bit)) continue;
      const levels = blockLevels(mb, 0, index, weights.length);
      const own = dc[rasterAt(blockX(index), blockY(index))];
      this.#drawBlock(dice, levels, mb.field, weights, mb.qp, own);
      // CABAC has no way to say that a coded 8x8 block is empty.
      const whole = mb.transform8x8 && this.#pps.cabac;
      if (whole && countLevels(levels) === 0) mb.cbp &= ~bit;
    }
  }

  #drawChroma(dice: Dice, mb: Macroblock, plane: number): void {
    const weights = this.#weights[plane + (isIntra(mb) ? 0 : 3)];
    const offset = this.#pps.chromaQpOffsets[plane - 1];
    const qp = CHROMA_QP[clamp(mb.qp + offset, 0, 51)];
    const dc = this.#drawDc(dice, mb, plane, weights, qp);
    for (let index = 0; mb.cbp >= 32 && index < 4; index++) {
      const levels = blockLevels(mb, plane, index);
      this.#drawBlock(dice, levels, mb.field, weights, qp, dc[index]);
    }
  }

  /** Draws a DC block, and gives dcY or dcC in raster order. */
  #drawDc(
    dice: Dice,
    mb: Macroblock,
    plane: number,
    weights: readonly number[],
    qp: number,
  ): number[] {
    const levels = dcLevels(mb, plane);
    const scan = plane > 0 ? [0, 1, 2, 3] : mb.field ? FIELD_4X4 : ZIGZAG_4X4;
    const scale = levelScale(weights, qp, 0) * 2 ** Math.floor(qp / 6) /
      (plane > 0 ? 32 : 64);
    let dc: number[] = [];
    this.#drawLevels(dice, levels, scale);
    fit(levels, () => {
      const f = transformDc(unscan(levels, scan));
      dc = f.map((value) => Math.floor(value * scale + (plane > 0 ? 0 : 0.5)));
      return Math.max(peakOf(f), peakOf(dc));
    });
    return dc;
  }

  /** Draws a block, or only its AC levels if it has a `dc` already. */
  #drawBlock(
    dice: Dice,
    levels: Int16Array,
    field: boolean,
    weights: readonly number[],
    qp: number,
    dc: number | undefined,
  ): void {
    const large = levels.length === 64;
    const scans = large ? [ZIGZAG_8X8, FIELD_8X8] : [ZIGZAG_4X4, FIELD_4X4];
    const shift = 2 ** Math.floor(qp / 6) / (large ? 64 : 16);
    const drawn = dc === undefined ? levels : levels.subarray(1);
    this.#drawLevels(dice, drawn, levelScale(weights, qp, 1) * shift);
    fit(levels, () => {
      const d = unscan(levels, scans[Number(field)]).map((c, place) =>
        c && Math.floor(c * levelScale(weights, qp, place) * shift + 0.5)
      );
      d[0] = dc ?? d[0];
      return transformPeak(d);
    });
  }

  /** Draws so that every coeff_token, total_zeros and run_before can occur. */
  #drawLevels(dice: Dice, levels: Int16Array, scale: number): void {
    const { length } = levels;
    const dense = dice.chance(this.#style.dense);
    const total = dense
      ? dice.between(0, length)
      : dice.pick([0, 0, 1, 1, 2, 3]);
    const span = dice.between(total, dense ? length : Math.min(length, 8));
    const most = clamp(
      Math.floor(this.#style.amplitude / scale),
      dense ? 2 : 1,
      this.#maxLevel,
    );
    // One level may take all the room, behind others that raise suffixLength.
    const giant = dice.chance(0.3);
    const usual = giant ? Math.min(most, dice.pick([10, 100, 1000])) : most;
    const ones = dice.below(4);
    for (let i = span - 1, left = total; left > 0; i--) {
      if (left < total && dice.below(i + 1) >= left) continue;
      const size = giant && left === 1
        ? most
        : total - left < ones
        ? 1
        : dice.magnitude(usual);
      levels[i] = dice.sign() * size;
      left--;
    }
  }
}

function unscan(levels: Int16Array, scan: readonly number[]): number[] {
  const block = times(scan.length, () => 0);
  scan.forEach((place, i) => block[place] = levels[i]);
  return block;
}

/** Turns levels down until their `peak` is just within the limit. */
function fit(levels: Int16Array, peak: () => number): void {
  for (let value = peak(); value > LIMIT; value = peak()) {
    if (levels.some((level) => Math.abs(level) > 1)) {
      const factor = LIMIT / value;
      levels.forEach((level, i) => {
        levels[i] = Math.trunc(level * factor) || Math.sign(level);
      });
    } else {
      levels[levels.findIndex((level) => level !== 0)] = 0;
    }
  }
}
