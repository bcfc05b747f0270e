/** Draws and writes coding units and their prediction (7.3.8.5 to 7.3.8.9). @module */
import { SliceType } from "../../../../core/hevc/syntax.ts";
import { times } from "../../../harness/dice.ts";
import {
  expGolomb,
  fixedLength,
  truncatedUnary,
} from "../model/element_writer.ts";
import type { Canvas, Cell } from "./canvas.ts";
import { drawTransformTree, type Unit } from "./transform_tree.ts";

/** The bins of part_mode by its value, for each column of Table 9-34. */
const PART_CODES = {
  plain: ["1", "01", "00"],
  amp: ["1", "011", "001", "", "0100", "0101", "0000", "0001"],
  smallestAbove8: ["1", "01", "001", "000"],
};

export function drawCodingUnit(
  canvas: Canvas,
  x: number,
  y: number,
  log2Size: number,
): void {
  const { dice, write, header, sps, pps, style } = canvas;
  const isIntraSlice = header.sliceType === SliceType.I;
  const bypass = pps.transquantBypassEnabled &&
    write.flag("cu_transquant_bypass_flag", dice.chance(0.3));
  const ctxInc = canvas.around(x, y).filter((cell) => cell.skipped).length;
  const skipped = !isIntraSlice &&
    write.flag("cu_skip_flag", dice.chance(style.skip), ctxInc);
  if (!canvas.hasQpDelta) canvas.qp = canvas.predictedQp;
  const cell = {
    region: canvas.region,
    depth: sps.log2CtbSize - log2Size,
    skipped,
    qp: { value: 0 },
  };
  canvas.fill(x, y, 1 << log2Size, cell);
  if (skipped) drawMergeIndex(canvas);
  else {
    const intra = isIntraSlice ||
      write.flag("pred_mode_flag", dice.chance(style.intra));
    const prediction = intra
      ? drawIntra(canvas, x, y, log2Size, cell)
      : drawInter(canvas, log2Size, cell);
    if (prediction) {
      drawTransformTree(canvas, { log2Size, intra, bypass, ...prediction });
    }
  }
  cell.qp.value = canvas.qp;
}

/** What the transform tree depends on. A unit without one has none. */
type Prediction =
  | Pick<Unit, "divided" | "lumaModes" | "chromaChoices">
  | undefined;

function drawIntra(
  canvas: Canvas,
  x: number,
  y: number,
  log2Size: number,
  cell: Cell,
): Prediction {
  const { dice, write, sps, sps: { pcm } } = canvas;
  const divided = log2Size === sps.log2MinCbSize && dice.chance(0.4);
  if (log2Size === sps.log2MinCbSize) {
    write.code("part_mode", Number(divided), divided ? "0" : "1", [0]);
  }
  const mayBePcm = pcm && !divided && log2Size >= pcm.log2MinSize &&
    log2Size <= pcm.log2MaxSize;
  if (mayBePcm && write.terminate("pcm_flag", dice.chance(0.2))) {
    return void drawPcm(canvas, 4 ** log2Size);
  }

  const size = 1 << log2Size - Number(divided);
  const parts = times(divided ? 4 : 1, (i) => {
    const left = x + i % 2 * size, top = y + (i >> 1) * size;
    const candidates = candidatesOf(
      canvas.at(left - 1, top)?.mode ?? 1,
      top % 2 ** sps.log2CtbSize === 0
        ? 1
        : canvas.at(left, top - 1)!.mode ?? 1,
    );
    const mode = dice.chance(0.5)
      ? dice.below(35)
      : dice.pick([...candidates, 0, 1, 10, 26]);
    canvas.fill(left, top, size, { ...cell, mode });
    return { mode, candidates };
  });
  for (const { mode, candidates } of parts) {
    write.flag("prev_intra_luma_pred_flag", candidates.includes(mode));
  }
  for (const { mode, candidates } of parts) {
    const index = candidates.indexOf(mode);
    const rest = mode -
      candidates.filter((candidate) => candidate < mode).length;
    if (index >= 0) write.bypass("mpm_idx", index, truncatedUnary(index, 2));
    else write.bypass("rem_intra_luma_pred_mode", rest, fixedLength(rest, 5));
  }
  const chromaChoices = times(
    sps.chromaFormatIdc === 3 ? parts.length : Math.sign(sps.chromaFormatIdc),
    () => {
      const choice = Math.min(dice.below(7), 4);
      write.code(
        "intra_chroma_pred_mode",
        choice,
        ["100", "101", "110", "111", "0"][choice],
        [0],
      );
      return choice;
    },
  );
  return { divided, lumaModes: parts.map(({ mode }) => mode), chromaChoices };
}

/** candModeList (8.4.2), from the modes to the left and above. */
function candidatesOf(a: number, b: number): number[] {
  if (a === b) {
    return a < 2
      ? [0, 1, 26]
      : [a, a === 2 ? 33 : a - 1, a >= 33 ? a - 31 : a + 1];
  }
  return [a, b, a !== 0 && b !== 0 ? 0 : a + b === 1 ? 26 : 1];
}

function drawPcm({ dice, write, sps }: Canvas, area: number): void {
  const flat = dice.chance(0.5);
  const samples = (name: string, count: number, depth: number): void => {
    for (let i = 0; i < count; i++) {
      const value = flat
        ? 2 ** (depth - 1) - dice.below(2)
        : dice.edgy(0, 2 ** depth - 1);
      write.note(name, value);
      write.bits.u(depth, value);
    }
  };
  samples("pcm_sample_luma", area, sps.pcm!.bitDepthLuma);
  samples(
    "pcm_sample_chroma",
    area * [0, 0.5, 1, 2][sps.chromaFormatIdc],
    sps.pcm!.bitDepthChroma,
  );
}

function drawInter(canvas: Canvas, log2Size: number, cell: Cell): Prediction {
  const { dice, write, sps, style } = canvas;
  const smallest = log2Size === sps.log2MinCbSize;
  const codes = PART_CODES[
    smallest
      ? (log2Size > 3 ? "smallestAbove8" : "plain")
      : sps.ampEnabled
      ? "amp"
      : "plain"
  ];
  const mode = dice.chance(0.25)
    ? 0
    : codes.indexOf(dice.pick(codes.filter(Boolean)));
  cell.partMode = mode;
  write.code("part_mode", mode, codes[mode], [0, 1, smallest ? 2 : 3]);
  const merges = times(mode === 0 ? 1 : mode === 3 ? 4 : 2, () => {
    const merge = write.flag("merge_flag", dice.chance(0.45));
    if (merge) drawMergeIndex(canvas);
    else {drawMotion(
        canvas,
        sps.log2CtbSize - log2Size,
        log2Size > 3 || mode === 0,
      );}
    return merge;
  });
  const hasTree = mode === 0 && merges[0] ||
    write.flag("rqt_root_cbf", dice.chance(style.coded));
  return hasTree
    ? { divided: mode !== 0, lumaModes: [], chromaChoices: [] }
    : undefined;
}

function drawMergeIndex(
  { dice, write, header: { maxNumMergeCand: count } }: Canvas,
): void {
  const index = dice.below(count);
  if (count > 1) {
    write.code("merge_idx", index, truncatedUnary(index, count - 1), [0]);
  }
}

function drawMotion(canvas: Canvas, depth: number, mayUseBoth: boolean): void {
  const { dice, write, header } = canvas;
  let idc = 0;
  if (header.sliceType === SliceType.B) {
    idc = dice.pick(mayUseBoth ? [0, 1, 2, 2] : [0, 1]);
    if (mayUseBoth) {
      write.code("inter_pred_idc", idc, ["00", "01", "1"][idc], [depth, 4]);
    } else write.code("inter_pred_idc", idc, String(idc), [4]);
  }
  for (const list of [[0], [1], [0, 1]][idc]) {
    const count = header.numRefIdxActive[list], index = dice.below(count);
    if (count > 1) {
      write.code(
        "ref_idx",
        index,
        truncatedUnary(index, count - 1),
        [0, 1],
        `ref_idx_l${list}`,
      );
    }
    if (list === 0 || idc === 1 || !header.mvdL1Zero) drawMvd(canvas);
    write.flag("mvp_flag", dice.chance(0.5), 0, `mvp_l${list}_flag`);
  }
}

function drawMvd({ dice, write, style }: Canvas): void {
  const mvd = times(2, () => {
    if (dice.uses("farVectors", 0.1)) {
      return dice.chance(0.3)
        ? dice.edgy(-32768, 32767)
        : dice.sign() * dice.magnitude(32767);
    }
    return dice.chance(0.25) ? 0 : dice.sign() * dice.magnitude(style.motion);
  });
  for (const value of mvd) write.flag("abs_mvd_greater0_flag", value !== 0);
  const moving = mvd.filter(Boolean);
  for (const value of moving) {
    write.flag("abs_mvd_greater1_flag", Math.abs(value) > 1);
  }
  for (const value of moving) {
    const rest = Math.abs(value) - 2;
    if (rest >= 0) write.bypass("abs_mvd_minus2", rest, expGolomb(rest, 1));
    write.bypass("mvd_sign_flag", Number(value < 0), value < 0 ? "1" : "0");
  }
}
