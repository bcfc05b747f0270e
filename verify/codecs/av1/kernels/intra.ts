/** The kernels of transforms and of intra prediction, against their oracles. @module */
import assert from "node:assert/strict";
import { SMOOTH_PRED, TX_SIZES_ALL } from "../../../../core/av1/constants.ts";
import {
  TX_HEIGHT_LOG2,
  TX_WIDTH_LOG2,
} from "../../../../core/av1/tables/blocks.ts";
import { MODE_TO_ANGLE } from "../../../../core/av1/tables/intra.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import { type Block, blockOf, clip1, sum } from "../oracles/arithmetic.ts";
import * as oracle from "../oracles/intra.ts";
import {
  inverseLossless,
  inverseTransform,
  OutOfRange,
  TX_TYPES,
} from "../oracles/transform.ts";
import { coefficientIn } from "./entropy.ts";
import type { Comparison } from "./rig.ts";

/** A size of transform whose sides are at most `largest`. */
function pickSize(
  dice: Dice,
  largest = 64,
): [txSize: number, w: number, h: number] {
  const sizes = times(
    TX_SIZES_ALL,
    (
      i,
    ): [number, number, number] => [
      i,
      1 << TX_WIDTH_LOG2[i],
      1 << TX_HEIGHT_LOG2[i],
    ],
  );
  return dice.pick(sizes.filter(([, w, h]) => Math.max(w, h) <= largest));
}

export const transforms: Comparison = (rig, dice) => {
  const isLossless = dice.chance(0.05), { bitDepth } = rig;
  const [txSize, w, h] = pickSize(dice, isLossless ? 4 : 64);
  const side = Math.max(w, h);
  const txType = side > 32
    ? 0
    : side > 16
    ? dice.pick([0, 9])
    : dice.below(TX_TYPES.length);
  const [cols, rows] = [w, h].map((n) => dice.magnitude(Math.min(n, 32)));
  const density = dice.pick([0.1, 1]),
    largest = (1 << bitDepth + dice.between(0, 7)) - 1;
  let dequant = blockOf(
    w,
    h,
    (x, y) =>
      x < cols && y < rows && dice.chance(density)
        ? dice.edgy(-largest, largest)
        : 0,
  );
  let residual: Block | undefined;
  // The values are halved until a stream may have them, so many lie near the limits.
  while (!residual) {
    try {
      residual = isLossless
        ? inverseLossless(dequant)
        : inverseTransform(dequant, txSize, txType, bitDepth);
    } catch (error) {
      if (!(error instanceof OutOfRange)) throw error;
      dequant = dequant.map((row) => row.map((value) => value >> 1));
    }
  }
  let extent = 0;
  blockOf(cols, rows, (x, y) => {
    rig.write(coefficientIn(rig, y, x), [[dequant[y][x]]]);
    return extent |= dequant[y][x] && x << 1 | y << 8;
  });
  // The samples on the right have been predicted, and must stay.
  const dst = rig.allocate(w, h), predicted = rig.samples();
  rig.write(dst, blockOf(w + 8, h, predicted));
  if (isLossless) rig.call.addLossless(dst.at, dst.stride);
  else rig.call.addTransformed(dst.at, dst.stride, txSize, txType, extent);
  assert.deepEqual(
    rig.read(dst, w + 8, h),
    blockOf(
      w + 8,
      h,
      (x, y) => clip1(predicted(x, y) + (residual[y][x] ?? 0), bitDepth),
    ),
  );
  const start = rig.constant("COEFFICIENTS");
  assert.ok(!rig.arena.bytes.subarray(start, start + 4096).some(Boolean));
};

export const intra: Comparison = (rig, dice) => {
  const kind = dice.below(9), { call, bitDepth } = rig;
  const [, w, h] = pickSize(dice, kind === 2 ? 32 : 64),
    samples = rig.samples();
  const angle = MODE_TO_ANGLE[dice.between(1, 8)] + 3 * dice.between(-3, 3);
  const [cols, rows] = [w, h].map((n) =>
    dice.chance(0.7) ? n : 4 * dice.below(n / 4)
  );
  // An edge repeats its last sample within the frame, or the last that the angle needs.
  const [above, left] = [[cols, w, angle < 90], [rows, h, angle > 180]]
    .map(([inside, side, goesOn], which) => {
      const known = inside === side && goesOn ? w + h : Number(inside);
      return times(w + h + 2, (i) => samples(Math.min(i, known - 1), which));
    });
  const edges = { w, h, bitDepth, above, left, corner: samples(-1, 2) };
  const [aboveAt, leftAt] = ["ABOVE_ROW", "LEFT_COL"].map((name) =>
    rig.constant(name)
  );
  rig.write({ at: aboveAt, stride: leftAt - aboveAt, size: 2 }, [above, left]);
  const dst = rig.allocate(w, h), block = [dst.at, dst.stride, w, h];
  let expected: Block;
  if (kind === 0) {
    call.predictPaeth(...block, edges.corner);
    expected = oracle.predictPaeth(edges);
  } else if (kind === 1) {
    const mode = SMOOTH_PRED + dice.below(3);
    call.predictSmooth(...block, mode);
    expected = oracle.predictSmooth(edges, mode);
  } else if (kind === 2) {
    const mode = dice.below(5);
    call.predictRecursive(...block, edges.corner, mode);
    expected = oracle.predictRecursive(edges, mode);
  } else if (kind === 3) {
    const used = [...above.slice(0, cols && w), ...left.slice(0, rows && h)];
    call.fillBlock(...block, call.averageOfEdges(cols && w, rows && h));
    const total = sum(used.length, (i) => used[i]) + (used.length >> 1);
    const dc = used.length
      ? Math.floor(total / used.length)
      : 1 << bitDepth - 1;
    expected = blockOf(w, h, () => dc);
  } else if (kind === 4) {
    const map = blockOf(w, h, () => dice.below(8)),
      at = rig.constant("COLOR_MAPS");
    rig.write({ at, stride: 64, size: 1 }, map);
    call.predictPalette(...block, at, aboveAt);
    expected = blockOf(w, h, (x, y) => above[map[y][x]]);
  } else {
    const filterType = dice.between(-1, 1);
    call.predictDirectional(
      ...block,
      angle,
      edges.corner,
      filterType,
      cols,
      rows,
    );
    expected = oracle.predictDirectional(edges, {
      angle,
      filterType,
      cols,
      rows,
    });
  }
  assert.deepEqual(rig.read(dst, w, h), expected);
};

export const chromaFromLuma: Comparison = (rig, dice) => {
  const [, w, h] = pickSize(dice, 32), samples = rig.samples();
  const { subsamplingX: subX, subsamplingY: subY, bitDepth } = rig;
  const [cols, rows] = [w, h].map((n) =>
    dice.chance(0.6) ? n : 4 * dice.between(1, n / 4)
  );
  const luma = rig.allocate(2 * w, 2 * h), dst = rig.allocate(w, h);
  const dc = dice.below(1 << bitDepth), alpha = dice.edgy(-16, 16);
  rig.write(luma, blockOf(2 * w, 2 * h, samples));
  rig.call.subsampleLuma(luma.at, luma.stride, w, h, cols, rows);
  rig.call.addLumaToChroma(dst.at, dst.stride, w, h, dc, alpha);
  const scaled = oracle.scaleLuma(w, h, (j, i) => {
    const [x, y] = [
      Math.min(j, cols - 1) << subX,
      Math.min(i, rows - 1) << subY,
    ];
    const t = sum(
      1 << subX + subY,
      (k) => samples(x + (k & subX), y + (k >> subX)),
    );
    return t << 3 - subX - subY;
  }, alpha);
  assert.deepEqual(
    rig.read(dst, w, h),
    blockOf(w, h, (x, y) => clip1(dc + scaled[y][x], bitDepth)),
  );
};
