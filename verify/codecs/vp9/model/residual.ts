/** Predicts a block, and draws, writes and adds its residual (6.4.21). @module */
import { contextAt, scanOf } from "../../../../core/vp9/coefficients.ts";
import {
  BLOCK_8X8,
  DCT_DCT,
  SEG_LVL_ALT_Q,
  TX_32X32,
} from "../../../../core/vp9/symbols.ts";
import {
  AC_QLOOKUP,
  DC_QLOOKUP,
} from "../../../../core/vp9/tables/quantisation.ts";
import { MODE2TXFM_MAP } from "../../../../core/vp9/tables/syntax.ts";
import { clamp } from "../../../harness/dice.ts";
import { interpolate, scaleAxis } from "../oracles/inter.ts";
import { predictIntra } from "../oracles/intra.ts";
import { each, round2 } from "../oracles/plane.ts";
import { inverseTransform } from "../oracles/transform.ts";
import { type Block, chromaTxSize, type Frame } from "./frame.ts";
import { inSegment } from "./header.ts";
import { drawLevels, writeTokens } from "./tokens.ts";

/** A rectangle in a plane. */
interface Region {
  readonly plane: number;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  /** blockIdx. */
  readonly index: number;
}

/** 8.5.2. */
function predictInter(
  frame: Frame,
  block: Block,
  { plane, x, y, width, height, index }: Region,
): void {
  const { header, miCols, miRows } = frame;
  const [subX, subY] = plane ? header.subsampling : [0, 0];
  const predictions = block.references.map((reference, list) => {
    const planes = frame.references[reference];
    const parts = [
      index,
      index + subX,
      index + 2 * subY,
      index + 2 * subY + subX,
    ];
    const axis = (
      component: number,
      sub: number,
      unit: number,
      units: number,
      side: number,
    ): number => {
      const sum = parts.reduce(
        (total, i) => total + block.vectors[i][list][component],
        0,
      );
      const vector = Math.trunc((sum < 0 ? sum - 2 : sum + 2) / 4);
      const spel = 4 + (8 * side >> sub) << 4;
      return clamp(
        2 * vector >> sub,
        (-128 * unit >> sub) - spel,
        (128 * (units - side - unit) >> sub) + spel - 16,
      );
    };
    const axes = [
      scaleAxis(
        x,
        subX,
        axis(1, subX, block.col, miCols, block.width),
        header.width,
        planes[0].width,
      ),
      scaleAxis(
        y,
        subY,
        axis(0, subY, block.row, miRows, block.height),
        header.height,
        planes[0].height,
      ),
    ];
    return interpolate(planes[plane], block.filter, axes, width, height);
  });
  each(width, height, (c, r) => {
    const [a, b = a] = predictions.map((pred) => pred[r * width + c]);
    frame.planes[plane].set(x + c, y + r, round2(a + b, 1));
  });
}

/** Draws levels, and makes them smaller until the transform stays within what 8.7 allows. */
function drawResidual(
  { dice, header, loudness }: Frame,
  { segment }: Block,
  plane: number,
  txSize: number,
  txType: number,
): { levels: number[]; residual: number[] } {
  const qIndex = clamp(
    inSegment(header, segment, SEG_LVL_ALT_Q, header.baseQ),
    0,
    255,
  );
  const [dc, ac] = [header.deltaQ[plane ? 1 : 0], plane ? header.deltaQ[2] : 0]
    .map((delta, i) =>
      [
        DC_QLOOKUP,
        AC_QLOOKUP,
      ][i][128 * (header.bitDepth - 8) + clamp(qIndex + delta, 0, 255)]
    );
  const scan = scanOf(txSize, txType);
  let levels = drawLevels(
    dice,
    txSize,
    Math.ceil((loudness << header.bitDepth - 8) / ac),
  );
  for (;;) {
    const coefficients = scan.map(() => 0);
    levels.forEach((level, c) =>
      coefficients[scan[c]] = Math.trunc(
        level * (c ? ac : dc) / (txSize === TX_32X32 ? 2 : 1),
      )
    );
    const { residual, peak } = inverseTransform(
      coefficients,
      txSize,
      header.isLossless ? "lossless" : txType,
    );
    if (peak < 2 ** (7 + header.bitDepth)) return { levels, residual };
    levels = levels.map((level) => Math.trunc(level / 2));
    levels = levels.slice(0, levels.findLastIndex(Boolean) + 1);
  }
}

/** A transform block that lies in the frame. Says whether it has tokens. */
function writeTransformBlock(
  frame: Frame,
  block: Block,
  region: Region,
  context: number,
): boolean {
  const { dice, header, symbols } = frame,
    { plane, x, y, width: size } = region;
  const txSize = Math.log2(size) - 2, isInter = block.references.length > 0;
  const txType = plane || txSize === TX_32X32 || header.isLossless || isInter
    ? DCT_DCT
    : MODE2TXFM_MAP[block.modes[region.index]];
  const { levels, residual } = dice.chance(frame.density)
    ? drawResidual(frame, block, plane, txSize, txType)
    : { levels: [], residual: undefined };
  const first = 36 * (4 * txSize + 2 * +(plane > 0) + +isInter);
  const probabilities = symbols.probabilities.coef.slice(
    3 * first,
    3 * first + 108,
  );
  const tokens = {
    txSize,
    txType,
    bitDepth: header.bitDepth,
    context,
    probabilities,
  };
  writeTokens(
    symbols.bools,
    tokens,
    levels,
    (c, energies, value) =>
      symbols.count("coef", first + contextAt(tokens, c, energies), value),
  );
  const samples = frame.planes[plane];
  if (residual) {
    each(
      size,
      size,
      (c, r) =>
        samples.set(
          x + c,
          y + r,
          samples.clip(samples.at(x + c, y + r) + residual[r * size + c]),
        ),
    );
  }
  return levels.length > 0;
}

function writePlane(frame: Frame, block: Block, plane: number): boolean {
  const [subX, subY] = plane ? frame.header.subsampling : [0, 0];
  const [baseX, baseY] = [8 * block.col >> subX, 8 * block.row >> subY];
  const [width, height] = [8 * block.width >> subX, 8 * block.height >> subY];
  const [endX, endY] = [8 * frame.miCols >> subX, 8 * frame.miRows >> subY];
  const isSmall = block.size < BLOCK_8X8, isInter = block.references.length > 0;
  const regionAt = (
    x: number,
    y: number,
    across: number,
    down: number,
  ): Region => {
    const index = isSmall ? (y * width / 4 + x) / 4 : 0;
    return {
      plane,
      x: baseX + x,
      y: baseY + y,
      width: across,
      height: down,
      index,
    };
  };
  if (isInter) {
    const [across, down] = isSmall ? [4, 4] : [width, height];
    each(
      width,
      height,
      (x, y) => predictInter(frame, block, regionAt(x, y, across, down)),
      across,
      down,
    );
  }
  const size = 4 << (plane ? chromaTxSize(block, frame.header) : block.txSize);
  const above = frame.aboveNonzero[plane], left = frame.leftNonzero[plane];
  let hasTokens = false;
  each(width, height, (dx, dy) => {
    const region = regionAt(dx, dy, size, size), { x, y } = region;
    let nonzero = false;
    if (x < endX && y < endY) {
      if (!isInter) {
        predictIntra(frame.planes[plane], {
          x,
          y,
          size,
          mode: plane ? block.uvMode : block.modes[region.index],
          haveLeft: block.left !== undefined || dx > 0,
          haveAbove: y > 0,
          notOnRight: dx + size < width,
          maxX: endX - 1,
          maxY: endY - 1,
        });
      }
      const context =
        +above.slice(x / 4, Math.min(x + size, endX) / 4).includes(1) +
        +left.slice(y / 4, Math.min(y + size, endY) / 4).includes(1);
      nonzero = !block.skip &&
        writeTransformBlock(frame, block, region, context);
    }
    for (let i = 0; i < size / 4; i++) {
      above[x / 4 + i] = left[y / 4 + i] = +nonzero;
    }
    hasTokens ||= nonzero;
  }, size);
  return hasTokens;
}

export function writeResidual(frame: Frame, block: Block): void {
  const hasTokens = [0, 1, 2].map((plane) => writePlane(frame, block, plane))
    .includes(true);
  block.skip ||= !hasTokens && block.references.length > 0 &&
    block.size >= BLOCK_8X8;
}
