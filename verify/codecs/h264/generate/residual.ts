/**
 * Draws the residual of a macroblock, within the ranges that 8.5 demands.
 *
 * @module
 */
import { MB_I_16X16 } from "../../../../core/h264/record.ts";
import { CHROMA_QP } from "../../../../core/h264/tables/quantisation.ts";
import {
  CHROMA_DC_2X2,
  CHROMA_DC_2X4,
  FIELD_4X4,
  FIELD_8X8,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../../../../core/h264/tables/scan.ts";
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
import { isHigh } from "../model/parameter_sets.ts";
import {
  bitDepth,
  blockCount,
  chromaArrayType,
  hasSubsampledChroma,
  losslessQp,
  lumaLikePlanes,
  minQp,
  planesOf,
  qpBdOffset,
} from "../model/sample_format.ts";
import type { Pps, Sps } from "../model/syntax.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";
import { levelScale, weightScales } from "./scaling.ts";
import {
  limitOf,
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
  /** The size that scaled coefficients aim for: 64 moves an 8-bit sample by 1. */
  readonly amplitude: number;
}

/** Outside the High profiles level_prefix is at most 15 (9.2.2.1). */
const MAX_SHORT_LEVEL = 2063;
/** Twice what moves a sample by 1, since lossless intra prediction sums levels. */
const BYPASS_SCALE = 128;

/** How the levels of one plane of a macroblock are scaled. */
interface Scaling {
  readonly weights: readonly number[];
  /** qP, which includes QpBdOffset. */
  readonly qp: number;
  readonly bitDepth: number;
  /** TransformBypassModeFlag: the levels are the residual itself. */
  readonly bypass: boolean;
}

/** QP'Y or QP'C, from QPY (8.5.8). */
export function scaledQp(pps: Pps, qp: number, plane: number): number {
  const offset = qpBdOffset(pps.sps, plane);
  if (plane === 0) return qp + offset;
  const qPI = clamp(qp + pps.chromaQpOffsets[plane - 1], -offset, 51);
  return (qPI < 0 ? qPI : CHROMA_QP[qPI]) + offset;
}

/** Draws residuals for the macroblocks of one picture, or separate plane. */
export class ResidualDrawer {
  readonly #pps: Pps;
  readonly #style: ResidualStyle;
  readonly #colourPlaneId: number;
  readonly #weights: number[][];
  /** What the current macroblock may still spend on levels. */
  #bitsLeft = 0;

  constructor(pps: Pps, style: ResidualStyle, colourPlaneId: number) {
    this.#pps = pps;
    this.#style = style;
    this.#colourPlaneId = colourPlaneId;
    this.#weights = weightScales(pps);
  }

  /** Gives a predicted macroblock its pattern, its QP and its levels. */
  draw(dice: Dice, mb: Macroblock): void {
    if (!dice.chance(this.#style.coded)) return;
    const { sps, transform8x8Mode } = this.#pps;
    const predictedQp = mb.qp;
    this.#bitsLeft = sps.conforms ? bitsForLevels(sps, mb) : Infinity;
    this.#drawQp(dice, mb);
    const luma = isIntra16x16(mb) ? dice.pick([0, 15]) : dice.below(16);
    mb.cbp = luma + 16 * dice.below(hasSubsampledChroma(sps) ? 3 : 1);
    if (!isIntra(mb)) {
      mb.transform8x8 = dice.chance(0.5) && transform8x8Mode &&
        permits8x8(mb, sps.direct8x8Inference);
    }
    for (const plane of lumaLikePlanes(sps)) this.#drawLuma(dice, mb, plane);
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

  /** Draws mb_qp_delta, and applies it (7-37). */
  #drawQp(dice: Dice, mb: Macroblock): void {
    const { sps } = this.#pps;
    const least = minQp(sps), count = 52 - least, half = count / 2;
    if (sps.transformBypass && dice.chance(0.6)) {
      // Back to lossless, by the shorter way round.
      mb.qpDelta = (least - mb.qp + half + count) % count - half;
    } else {
      mb.qpDelta = dice.chance(0.08)
        ? dice.edgy(-half, half - 1)
        : dice.pick([0, 0, 0, 1, -1, 2, -2]);
    }
    mb.qp = (mb.qp + mb.qpDelta + count - least) % count + least;
  }

  /** 8.5.8 and 8.5.9. */
  #scaling(mb: Macroblock, plane: number, large: boolean): Scaling {
    const { sps } = this.#pps;
    const iYCbCr = plane + this.#colourPlaneId, inter = Number(!isIntra(mb));
    return {
      weights:
        this.#weights[large ? 6 + 2 * iYCbCr + inter : iYCbCr + 3 * inter],
      qp: scaledQp(this.#pps, mb.qp, plane),
      bitDepth: bitDepth(sps, plane),
      bypass: mb.qp === losslessQp(sps),
    };
  }

  /** Draws a plane that is coded as luma is. */
  #drawLuma(dice: Dice, mb: Macroblock, plane: number): void {
    const { sps, cabac } = this.#pps;
    const scaling = this.#scaling(mb, plane, mb.transform8x8);
    const size = scaling.weights.length;
    const dc = isIntra16x16(mb) ? this.#drawDc(dice, mb, plane, scaling) : [];
    for (let index = 0; index < 16; index += size / 16) {
      const bit = 1 << (index >> 2);
      if (!(mb.cbp & bit)) continue;
      const levels = blockLevels(mb, plane, index, size);
      const own = dc[rasterAt(blockX(index), blockY(index))];
      this.#drawBlock(dice, levels, mb.field, scaling, own);
      // Outside 4:4:4, CABAC has no way to say that a coded 8x8 block is empty.
      const whole = mb.transform8x8 && cabac && chromaArrayType(sps) !== 3;
      if (whole && countLevels(levels) === 0) mb.cbp &= ~bit;
    }
  }

  #drawChroma(dice: Dice, mb: Macroblock, plane: number): void {
    const scaling = this.#scaling(mb, plane, false);
    const dc = this.#drawDc(dice, mb, plane, scaling);
    for (let index = 0; mb.cbp >= 32 && index < dc.length; index++) {
      const levels = blockLevels(mb, plane, index);
      this.#drawBlock(dice, levels, mb.field, scaling, dc[index]);
    }
  }

  /** Draws a DC block, and gives dcY or dcC in raster order. */
  #drawDc(
    dice: Dice,
    mb: Macroblock,
    plane: number,
    scaling: Scaling,
  ): number[] {
    const { sps } = this.#pps;
    const levels = dcLevels(sps, mb, plane), count = blockCount(sps, plane);
    if (scaling.bypass) {
      this.#drawLevels(dice, levels, BYPASS_SCALE, scaling.bitDepth);
      return times(count, () => 0);
    }
    const scan = count === 16
      ? mb.field ? FIELD_4X4 : ZIGZAG_4X4
      : count === 8
      ? CHROMA_DC_2X4
      : CHROMA_DC_2X2;
    // In 4:2:2 it is scaled as that of luma is, at a QP of its own (8-327).
    const qp = scaling.qp + (count === 8 ? 3 : 0);
    const scale = levelScale(scaling.weights, qp, 0) * 2 ** Math.floor(qp / 6) /
      (count === 4 ? 32 : 64);
    let dc: number[] = [];
    this.#drawLevels(dice, levels, scale, scaling.bitDepth);
    fit(levels, limitOf(scaling.bitDepth), () => {
      const f = transformDc(unscan(levels, scan));
      dc = f.map((value) =>
        Math.floor(value * scale + (count === 4 ? 0 : 0.5))
      );
      return Math.max(peakOf(f), peakOf(dc));
    });
    return dc;
  }

  /** Draws a block, or only its AC levels if it has a `dc` already. */
  #drawBlock(
    dice: Dice,
    levels: Int32Array,
    field: boolean,
    { weights, qp, bitDepth, bypass }: Scaling,
    dc: number | undefined,
  ): void {
    const drawn = dc === undefined ? levels : levels.subarray(1);
    if (bypass) return this.#drawLevels(dice, drawn, BYPASS_SCALE, bitDepth);
    const large = levels.length === 64;
    const scans = large ? [ZIGZAG_8X8, FIELD_8X8] : [ZIGZAG_4X4, FIELD_4X4];
    const shift = 2 ** Math.floor(qp / 6) / (large ? 64 : 16);
    this.#drawLevels(dice, drawn, levelScale(weights, qp, 1) * shift, bitDepth);
    fit(levels, limitOf(bitDepth), () => {
      const d = unscan(levels, scans[Number(field)]).map((c, place) =>
        c && Math.floor(c * levelScale(weights, qp, place) * shift + 0.5)
      );
      d[0] = dc ?? d[0];
      return transformPeak(d);
    });
  }

  /** The greatest level that keeps to the style, and that can be coded. */
  #mostLevel(scale: number, bitDepth: number): number {
    const { cabac, sps } = this.#pps;
    const aim = this.#style.amplitude * 2 ** (bitDepth - 8);
    return Math.min(
      Math.floor(Math.min(aim, limitOf(bitDepth)) / scale),
      cabac || isHigh(sps) ? 2 ** (7 + bitDepth) - 1 : MAX_SHORT_LEVEL,
    );
  }

  /** Draws so that every coeff_token, total_zeros and run_before can occur. */
  #drawLevels(
    dice: Dice,
    levels: Int32Array,
    scale: number,
    bitDepth: number,
  ): void {
    const { length } = levels;
    const dense = dice.chance(this.#style.dense);
    const total = dense
      ? dice.between(0, length)
      : dice.pick([0, 0, 1, 1, 2, 3]);
    const span = dice.between(total, dense ? length : Math.min(length, 8));
    const most = Math.max(this.#mostLevel(scale, bitDepth), dense ? 2 : 1);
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
      if ((this.#bitsLeft -= bitsOf(size)) < 0) return;
      levels[i] = dice.sign() * size;
      left--;
    }
  }
}

/** A generous guess at the bits that a level or a vector difference takes. */
function bitsOf(value: number): number {
  return 8 + 2 * Math.log2(1 + Math.abs(value));
}

/** A macroblock may have 128 + RawMbBits (A.3.1 and A.3.3). A quarter is kept back. */
function bitsForLevels(sps: Sps, { mvd }: Macroblock): number {
  const raw = planesOf(sps).reduce(
    (sum, plane) => sum + 16 * blockCount(sps, plane) * bitDepth(sps, plane),
    0,
  );
  return [...mvd].reduce(
    (left, value) => left - (value && bitsOf(value)),
    0.75 * raw,
  );
}

function unscan(levels: Int32Array, scan: readonly number[]): number[] {
  const block = times(scan.length, () => 0);
  scan.forEach((place, i) => block[place] = levels[i]);
  return block;
}

/** Turns levels down until their `peak` is just within the limit. */
function fit(levels: Int32Array, limit: number, peak: () => number): void {
  for (let value = peak(); value > limit; value = peak()) {
    if (levels.some((level) => Math.abs(level) > 1)) {
      const factor = limit / value;
      levels.forEach((level, i) => {
        levels[i] = Math.trunc(level * factor) || Math.sign(level);
      });
    } else {
      levels[levels.findIndex((level) => level !== 0)] = 0;
    }
  }
}
