/** The kernels of inter prediction, against their oracles. @module */
import assert from "node:assert/strict";
import { AFFINE, LAST_FRAME } from "../../../../core/av1/constants.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";
import {
  type Block,
  blockOf,
  clip1,
  round2,
  type Samples,
  sum,
} from "../oracles/arithmetic.ts";
import * as oracle from "../oracles/inter.ts";
import type { Comparison, Region, Rig } from "./rig.ts";

// The modes of `hw/asm/av1/kernels/prediction.ts`.
const [PUT, KEEP, AVERAGE] = [0, 1, 2];
const UNSCALED = 1 << 14;

/** A buffer of words in the context. */
function buffer(rig: Rig, name: string): Region {
  const stride = rig.constant("PREDICTION_STRIDE");
  return { at: rig.constant(name), stride, size: 2, isSigned: true };
}

function biasOf(rig: Rig): number {
  return rig.sampleSize === 2 ? 8192 : 0;
}

/** Puts half of a compound prediction in a buffer, with the overshoot that a sharp filter may give. */
function keepRandom(
  rig: Rig,
  dice: Dice,
  name: string,
  w: number,
  h: number,
): Block {
  const scale = 1 << oracle.roundingOf(rig.bitDepth, true).postRound;
  const samples = rig.samples(), gain = dice.pick([1, 1, 3.5]);
  const offset = (gain - 1) / 2 * 2 ** rig.bitDepth;
  const block = blockOf(
    w,
    h,
    (x, y) => Math.floor((gain * samples(x, y) - offset) * scale) + 0,
  );
  rig.write(
    buffer(rig, name),
    block.map((row) => row.map((v) => v - biasOf(rig))),
  );
  return block;
}

/** A reference as `LAST_FRAME`. It gives its samples, and the values for the job. */
function makeReference(rig: Rig, dice: Dice) {
  const [width, height] = times(2, () => 2 * dice.magnitude(60));
  const region = rig.allocate(width, height), samples = rig.samples();
  rig.write(region, blockOf(width, height, samples));
  const clamped: Samples = (x, y) =>
    samples(clamp(x, 0, width - 1), clamp(y, 0, height - 1));
  const values = {
    lumaStride: region.stride,
    refSurface: [0, region.at],
    refWidth: [0, width],
    refHeight: [0, height],
  };
  return { clamped, values, width, height };
}

/** Runs a kernel in one of the modes, and holds it to what an oracle predicts. */
function compare(
  rig: Rig,
  dice: Dice,
  { w, h }: oracle.Area,
  run: (mode: number) => void,
  predict: (rounding: oracle.Rounding) => Block,
): void {
  const mode = dice.pick([PUT, KEEP, AVERAGE]);
  const rounding = oracle.roundingOf(rig.bitDepth, mode !== PUT);
  const other = keepRandom(rig, dice, "PREDICTION0", w, h);
  const dst = mode === KEEP ? buffer(rig, "PREDICTION1") : rig.allocate(w, h);
  rig.call.setTarget(dst.at, dst.stride, w, h);
  run(mode);
  const pred = predict(rounding);
  const expected = blockOf(w, h, (x, y) => {
    if (mode === KEEP) return pred[y][x] - biasOf(rig);
    const mean = round2(pred[y][x] + other[y][x], 1 + rounding.postRound);
    return clip1(mode === PUT ? pred[y][x] : mean, rig.bitDepth);
  });
  assert.deepEqual(rig.read(dst, w, h), expected);
}

export const convolution: Comparison = (rig, dice) => {
  const { clamped, values, width, height } = makeReference(rig, dice);
  const [w, h] = times(
    2,
    () => dice.pick([2, 4, 4, 8, 8, 16, 24, dice.pick([8, 64, 128])]),
  );
  const area = { x: dice.below(width), y: dice.below(height), w, h };
  const isScaled = dice.chance(0.2), kind = dice.below(4);
  const [across, down] = times(2, () => ({
    move: 2 * dice.sign() *
      (dice.magnitude(2000) & (dice.chance(0.3) ? ~7 : ~0)),
    scale: isScaled ? dice.edgy(UNSCALED / 16, 2 * UNSCALED) : UNSCALED,
    filter: dice.chance(0.7) ? kind : dice.below(4),
  }));
  rig.openFrame({
    ...values,
    scaledRefs: Number(isScaled) << LAST_FRAME,
    refScaleX: [0, across.scale],
    refScaleY: [0, down.scale],
  });
  const mv = down.move / 2 & 0xffff | across.move / 2 << 16;
  const filters = down.filter | across.filter << 2;
  compare(
    rig,
    dice,
    area,
    (mode) => rig.call.fetch(mode, LAST_FRAME, mv, filters, 0, area.x, area.y),
    (rounding) => oracle.predictBlock(clamped, area, across, down, rounding),
  );
};

export const warp: Comparison = (rig, dice) => {
  const { clamped, values, width, height } = makeReference(rig, dice);
  const [w, h] = times(2, () => dice.pick([8, 16]));
  const area = { x: dice.below(width), y: dice.below(height), w, h };
  const params = times(
    6,
    (i) =>
      i < 2
        ? dice.sign() * dice.magnitude(1 << 22)
        : dice.edgy(-8192, 8192) + (i % 3 === 2 ? 65536 : 0),
  );
  rig.openFrame({
    ...values,
    gmType: [0, AFFINE],
    gmParams: [...Array(6).fill(0), ...params],
  });
  rig.call.setupGlobalWarps();
  const run = (mode: number): number =>
    rig.call.fetchGlobal(mode, LAST_FRAME, area.x, area.y);
  if (!oracle.shearOf(params)) return assert.equal(run(PUT), 0);
  compare(
    rig,
    dice,
    area,
    run,
    (rounding) => oracle.predictWarped(clamped, area, params, rounding),
  );
};

function maskIn(rig: Rig, name: string): Region {
  return {
    at: rig.constant(name),
    stride: rig.constant("MASK_STRIDE"),
    size: 1,
  };
}

export const compoundMasks: Comparison = (rig, dice) => {
  const [w, h] = times(2, () => dice.pick([8, 16, 32])),
    inverts = dice.below(2);
  const [a, b] = ["PREDICTION0", "PREDICTION1"].map((name) =>
    keepRandom(rig, dice, name, w, h)
  );
  const { bitDepth, subsamplingY: subY, call } = rig;
  const mask = blockOf(
    w,
    h,
    (x, y) =>
      Math.abs(
        64 * inverts - oracle.differenceWeight(a[y][x], b[y][x], bitDepth),
      ),
  );
  const dst = rig.allocate(w, h), luma = maskIn(rig, "LUMA_MASK");
  call.makeDifferenceMask(w, h, inverts);
  call.blendCompound(dst.at, dst.stride, w, h, luma.at, luma.stride);
  const shift = 6 + oracle.roundingOf(bitDepth, true).postRound;
  assert.deepEqual(
    rig.read(dst, w, h),
    blockOf(
      w,
      h,
      (x, y) =>
        clip1(
          round2(mask[y][x] * a[y][x] + (64 - mask[y][x]) * b[y][x], shift),
          bitDepth,
        ),
    ),
  );
  call.subsampleMask(w / 2, h >> subY);
  assert.deepEqual(
    rig.read(maskIn(rig, "CHROMA_MASK"), w / 2, h >> subY),
    blockOf(
      w / 2,
      h >> subY,
      (x, y) =>
        round2(
          sum(2 << subY, (i) => mask[(y << subY) + (i >> 1)][2 * x + (i & 1)]),
          1 + subY,
        ),
    ),
  );
};

export const overlays: Comparison = (rig, dice) => {
  const [w, h] = times(2, () => dice.pick([4, 8, 16, 32])),
    mode = dice.below(4);
  const [own, other] = [rig.samples(), rig.samples()], dst = rig.allocate(w, h);
  const luma = maskIn(rig, "LUMA_MASK"), byRows = dice.chance(0.4);
  rig.write(dst, blockOf(w + 8, h, own));
  const overlay = { ...buffer(rig, "OVERLAY"), size: rig.sampleSize };
  rig.write(overlay, blockOf(w + 8, h, other));
  let mask = oracle.intraMask(w, h, mode);
  if (byRows) {
    const weights = times(h, () => dice.edgy(0, 64));
    mask = blockOf(w + 8, h, (x, y) => x < w ? weights[y] : 0);
    rig.write(luma, [weights]);
    rig.call.blendOverlayRows(dst.at, dst.stride, w, h, luma.at);
  } else {
    rig.call.makeIntraMask(w, h, mode);
    rig.call.blendOverlay(dst.at, dst.stride, w, h, luma.at, luma.stride);
  }
  assert.deepEqual(
    rig.read(dst, mask[0].length, h),
    mask.map((row, y) =>
      row.map((m, x) => round2(m * other(x, y) + (64 - m) * own(x, y), 6))
    ),
  );
};
