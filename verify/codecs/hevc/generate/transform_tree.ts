/** Draws and writes transform trees and their levels (7.3.8.8 to 7.3.8.11). @module */
import { MODE_422 } from "../../../../core/hevc/tables/prediction.ts";
import { Scan } from "../../../../core/hevc/tables/scan.ts";
import { clamp, times } from "../../../harness/dice.ts";
import { expGolomb, truncatedUnary } from "../model/element_writer.ts";
import { levelBitsOf, writeResidual } from "../model/residual.ts";
import type { Canvas } from "./canvas.ts";

/** A coding unit that has a transform tree. */
export interface Unit {
  readonly log2Size: number;
  readonly intra: boolean;
  readonly bypass: boolean;
  /** Whether it has more than one prediction block. */
  readonly divided: boolean;
  readonly lumaModes: readonly number[];
  /** intra_chroma_pred_mode. */
  readonly chromaChoices: readonly number[];
}

/** The flags of Cb and of Cr, one for each square. */
type ChromaFlags = readonly (readonly boolean[])[];

export function drawTransformTree(canvas: Canvas, unit: Unit): void {
  drawNode(
    canvas,
    unit,
    [],
    canvas.sps.chromaFormatIdc ? [[true], [true]] : [],
  );
}

/** `path` has the blkIdx of each step from the root. */
function drawNode(
  canvas: Canvas,
  unit: Unit,
  path: readonly number[],
  parent: ChromaFlags,
): void {
  const { dice, write, sps, style } = canvas;
  const format = sps.chromaFormatIdc;
  const depth = path.length, log2Size = unit.log2Size - depth;
  const maxDepth = unit.intra
    ? sps.maxTransformDepthIntra + Number(unit.divided)
    : sps.maxTransformDepthInter;
  let split = log2Size > sps.log2MaxTbSize ||
    depth === 0 && unit.divided && (unit.intra || maxDepth === 0);
  if (!split && log2Size > sps.log2MinTbSize && depth < maxDepth) {
    split = write.flag(
      "split_transform_flag",
      dice.chance(style.split),
      5 - log2Size,
    );
  }
  const hasOwnChroma = log2Size > 2 || format === 3;
  const squares = format === 2 && (log2Size === 3 || !split) ? 2 : 1;
  const chroma = !hasOwnChroma
    ? parent
    : parent.map(([above], c) =>
      times(squares, () =>
        above &&
        write.flag(
          "cbf_chroma",
          dice.chance(split ? 0.75 : style.coded),
          depth,
          c ? "cbf_cr" : "cbf_cb",
        ))
    );
  if (split) {
    return void times(4, (i) => drawNode(canvas, unit, [...path, i], chroma));
  }

  const anyChroma = chroma.flat().includes(true);
  const luma = unit.intra || depth > 0 || anyChroma
    ? write.flag("cbf_luma", dice.chance(style.coded), depth ? 0 : 1)
    : true;
  if (luma || anyChroma) drawQpDelta(canvas);
  if (anyChroma && !unit.bypass) drawChromaQpOffset(canvas);
  const part = unit.divided ? path[0] : 0;
  if (luma) drawBlock(canvas, unit, log2Size, 0, unit.lumaModes[part]);
  if (!hasOwnChroma && path.at(-1) !== 3) return;

  const chromaPart = format === 3 ? part : 0;
  const choice = unit.chromaChoices[chromaPart],
    lumaMode = unit.lumaModes[chromaPart];
  const named = [0, 26, 10, 1][choice];
  const mode = choice === 4 ? lumaMode : named === lumaMode ? 34 : named;
  chroma.forEach((flags, c) => {
    if (
      canvas.pps.crossComponentPrediction && luma &&
      (!unit.intra || choice === 4)
    ) {
      const scale = dice.below(5);
      write.code(
        "log2_res_scale_abs_plus1",
        scale,
        truncatedUnary(scale, 4),
        times(4, (i) => 4 * c + i),
      );
      if (scale > 0) write.flag("res_scale_sign_flag", dice.chance(0.5), c);
    }
    const log2SizeC = format === 3 ? log2Size : Math.max(2, log2Size - 1);
    for (const flag of flags) {
      if (flag) {
        drawBlock(
          canvas,
          unit,
          log2SizeC,
          c + 1,
          format === 2 ? MODE_422[mode] : mode,
        );
      }
    }
  });
}

function drawQpDelta(canvas: Canvas): void {
  const { dice, write, sps, pps, header, predictedQp } = canvas;
  if (!pps.cuQpDeltaEnabled || canvas.hasQpDelta) return;
  const offset = 6 * (sps.bitDepthLuma - 8), bound = 26 + offset / 2;
  const wanted = dice.uses("extremeQps", 0.2)
    ? dice.edgy(-bound, bound - 1)
    : header.sliceQp + dice.between(-5, 5) - predictedQp;
  const delta = clamp(wanted, -bound, bound - 1), size = Math.abs(delta);
  const bins = size < 5
    ? truncatedUnary(size, 5)
    : "11111" + expGolomb(size - 5, 0);
  write.code("cu_qp_delta_abs", size, bins, [0, 1, 1, 1, 1]);
  if (size > 0) {
    write.bypass(
      "cu_qp_delta_sign_flag",
      Number(delta < 0),
      delta < 0 ? "1" : "0",
    );
  }
  canvas.qp = (predictedQp + delta + 52 + 2 * offset) % (52 + offset) - offset;
  canvas.hasQpDelta = true;
}

function drawChromaQpOffset(canvas: Canvas): void {
  const { dice, write, header, pps: { chromaQpOffsetList: { length } } } =
    canvas;
  if (!header.cuChromaQpOffsetEnabled || canvas.hasChromaQpOffset) return;
  canvas.hasChromaQpOffset = true;
  if (
    !write.flag("cu_chroma_qp_offset_flag", dice.chance(0.7)) || length === 1
  ) return;
  const index = dice.below(length);
  write.code(
    "cu_chroma_qp_offset_idx",
    index,
    truncatedUnary(index, length - 1),
    [0, 0, 0, 0, 0],
  );
}

function drawBlock(
  canvas: Canvas,
  unit: Unit,
  log2Size: number,
  cIdx: number,
  mode: number,
): void {
  const { dice, write, sps, pps } = canvas;
  const ctxInc = Math.sign(cIdx);
  const maySkip = pps.transformSkipEnabled && !unit.bypass &&
    log2Size <= pps.log2MaxTransformSkipSize;
  const untransformed = maySkip
    ? write.flag("transform_skip_flag", dice.chance(0.4), ctxInc)
    : unit.bypass;
  let rdpcm = untransformed && unit.intra && sps.implicitRdpcm &&
    (mode === 10 || mode === 26);
  if (untransformed && !unit.intra && sps.explicitRdpcm) {
    rdpcm = write.flag("explicit_rdpcm_flag", dice.chance(0.5), ctxInc);
    if (rdpcm) write.flag("explicit_rdpcm_dir_flag", dice.chance(0.5), ctxInc);
  }
  let scanIdx: number = Scan.Diagonal;
  if (
    unit.intra && log2Size <= (cIdx === 0 || sps.chromaFormatIdc === 3 ? 3 : 2)
  ) {
    if (mode >= 6 && mode <= 14) scanIdx = Scan.Vertical;
    if (mode >= 22 && mode <= 30) scanIdx = Scan.Horizontal;
  }
  const hidesSigns = pps.signDataHiding && !unit.bypass && !rdpcm;
  const levels = drawLevels(canvas, log2Size, cIdx, unit.bypass, untransformed);
  // A hidden sign may turn out positive, and the most negative level would then be out of range.
  const most = 2 ** levelBitsOf(sps, cIdx) - 1;
  const valid = hidesSigns
    ? levels.map((level) => Math.max(level, -most))
    : levels;
  writeResidual(write, sps, {
    log2Size,
    cIdx,
    scanIdx,
    untransformed,
    hidesSigns,
    levels: valid,
  });
}

/** Levels in scan order, of a size that suits the QP, so that few samples are clipped. */
function drawLevels(
  canvas: Canvas,
  log2Size: number,
  cIdx: number,
  bypass: boolean,
  untransformed: boolean,
): number[] {
  const { dice, sps, style } = canvas;
  const area = 4 ** log2Size;
  const count = dice.pick([
    1,
    dice.magnitude(12),
    dice.magnitude(area),
    dice.between(1, area),
  ]);
  const density = Math.min(dice.pick([0.1, 0.4, 1]), 40 / count);
  const depth = cIdx ? sps.bitDepthChroma : sps.bitDepthLuma;
  const step = bypass ? 2 ** (8 - depth) : 2 ** ((canvas.qp - 4) / 6);
  const spread = untransformed
    ? 1
    : Math.sqrt(area / Math.max(1, count * density));
  const range = 2 ** levelBitsOf(sps, cIdx);
  const most = clamp(Math.round(style.amplitude * spread / step), 1, range - 1);
  const extreme = dice.uses("extremeLevels", 0.15);
  return times(count, (i) => {
    if (i < count - 1 && !dice.chance(density)) return 0;
    if (extreme && dice.chance(0.3)) return dice.pick([-range, range - 1]);
    return dice.sign() * dice.magnitude(extreme ? range - 1 : most);
  });
}
