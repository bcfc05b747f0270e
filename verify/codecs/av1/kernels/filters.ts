/** The kernels of the loop filters and of film grain, against their oracles. @module */
import assert from "node:assert/strict";
import type { FilmGrain } from "../../../../core/av1/film_grain.ts";
import * as tables from "../../../../core/av1/tables/filters.ts";
import {
  GRAIN_FIELDS,
  jobSize,
  writeJob,
} from "../../../../hw/host/av1/job_fields.ts";
import { grainValues, type Surface } from "../../../../hw/host/av1/jobs.ts";
import { geometryOf } from "../../../../hw/host/av1/memory_plan.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import { blockOf, type Samples } from "../oracles/arithmetic.ts";
import { addGrain } from "../oracles/film_grain.ts";
import * as oracle from "../oracles/filters.ts";
import type { Comparison, Region, Rig } from "./rig.ts";

export const deblocking: Comparison = (rig, dice) => {
  const lanes = 16 / rig.sampleSize, samples = rig.samples();
  const isLuma = dice.chance(0.6), isVertical = dice.chance(0.5);
  const sharpness = dice.pick([0, dice.below(8)]), { bitDepth } = rig;
  const edges = times(
    lanes / 4,
    () => ({ size: dice.below(isLuma ? 4 : 3), level: dice.edgy(1, 63) }),
  );
  const codes = edges.reduce(
    (all, { size, level }, i) => all | (level << 2 | size) << 8 * i,
    0,
  );
  const lines = times(lanes, (i) => times(16, (j) => samples(j, i)));
  const expected = lines.map((line, i) => {
    const { size, level } = edges[i >> 2];
    const edge = {
      level: size && level,
      sharpness,
      filterSize: 2 << size,
      isLuma,
      bitDepth,
    };
    return oracle.deblockLine(line, edge);
  });
  const laid = (block: number[][]): number[][] =>
    isVertical ? block : blockOf(lanes, 16, (x, y) => block[x][y]);
  const dst = rig.allocate(16, 16);
  rig.write(dst, laid(lines));
  rig.openFrame({ loopFilterSharpness: sharpness });
  const at = dst.at + 8 * (isVertical ? rig.sampleSize : dst.stride);
  rig.call[isVertical ? "deblockVertical" : "deblockHorizontal"](
    at,
    dst.stride,
    codes,
    isLuma,
  );
  const [w, h] = isVertical ? [16, lanes] : [lanes, 16];
  assert.deepEqual(rig.read(dst, w, h), laid(expected));
};

/** Fills the first chunk with `w` by `h` samples, and their margins. */
function fillChunk(rig: Rig, samples: Samples, w: number, h: number): Region {
  const chunk = {
    at: rig.constant("CHUNKS"),
    stride: rig.constant("CHUNK_STRIDE"),
  };
  rig.write(
    chunk,
    blockOf(w + 8, h + 6, (x, y) => samples(x - 4, y - 3)),
    -4,
    -3,
  );
  return chunk;
}

export const cdef: Comparison = (rig, dice) => {
  const samples = rig.samples(), { bitDepth, call } = rig;
  const chunk = fillChunk(rig, samples, 8, 8),
    found = call.findDirection(chunk.at);
  assert.deepEqual(
    [found & 7, found >> 3],
    oracle.cdefDirection(samples, bitDepth),
  );

  const planes = dice.between(1, 2), w = 8 / planes, h = dice.pick([4, 8]);
  const edges = dice.chance(0.3) ? dice.below(16) : 0, shift = bitDepth - 8;
  const secStr = dice.pick([0, 1, 2, 4]) << shift;
  const priStr = secStr && dice.chance(0.3) ? 0 : dice.edgy(1, 15 << shift);
  const filter = {
    dir: dice.below(8),
    priStr,
    secStr,
    damping: dice.between(2, 6) + shift,
    bitDepth,
  };
  const dst = rig.allocate(8, 16), crOffset = (planes - 1) * 8 * dst.stride;
  call.setCdef(dst.stride, crOffset, h, filter.damping, edges);
  call.filterCdef(dst.at, chunk.at, filter.dir, priStr, secStr);
  for (let plane = 0; plane < planes; plane++) {
    const available: Samples = (x, y) =>
      [x < 0, x >= w, y < 0, y >= h].some((isOut, side) =>
          isOut && edges >> side & 1
        )
        ? NaN
        : samples(planes * x + plane, y);
    assert.deepEqual(
      rig.read({ ...dst, at: dst.at + plane * crOffset }, w, h),
      blockOf(w, h, (x, y) => oracle.cdefSample(available, x, y, filter)),
    );
  }
};

export const restoration: Comparison = (rig, dice) => {
  const [w, h] = dice.chance(0.05)
    ? [64, 64]
    : times(2, () => dice.magnitude(24));
  const samples = rig.samples(),
    dst = rig.allocate(w, h),
    { bitDepth, call } = rig;
  fillChunk(rig, samples, w, h);
  let expected;
  if (dice.chance(0.5)) {
    const taps = times(
      6,
      (i) =>
        dice.edgy(tables.WIENER_TAPS_MIN[i % 3], tables.WIENER_TAPS_MAX[i % 3]),
    );
    const at = rig.arena.allocate(6);
    rig.arena.bytes.set(taps, at);
    call.filterWiener(dst.at, dst.stride, w, h, at);
    expected = oracle.wiener(samples, w, h, taps, bitDepth);
  } else {
    const weights = times(
      2,
      (i) => dice.edgy(tables.SGRPROJ_XQD_MIN[i], tables.SGRPROJ_XQD_MAX[i]),
    );
    const unit = [dice.below(16), ...weights];
    call.filterSelfGuided(dst.at, dst.stride, w, h, ...unit);
    expected = oracle.selfGuided(samples, w, h, unit, bitDepth);
  }
  assert.deepEqual(rig.read(dst, w, h), expected);
};

export const upscaling: Comparison = (rig, dice) => {
  const wide = dice.between(16, 300), denominator = dice.between(9, 16);
  const narrow = Math.floor((8 * wide + (denominator >> 1)) / denominator);
  const [row] = blockOf(narrow + 3 & ~3, 1, rig.samples());
  const [dst, spare] = times(2, () => rig.allocate(wide, 1));
  rig.write(dst, [row]);
  rig.call.upscaleRow(dst.at, dst.at, spare.at, narrow, row.length, wide);
  assert.deepEqual(rig.read(dst, wide, 1), [
    oracle.upscale(row, narrow, wide, rig.bitDepth),
  ]);
};

function randomGrain(dice: Dice): FilmGrain {
  const points = times(3, () => {
    const values = new Set(times(dice.below(6), () => dice.edgy(0, 255)));
    return [...values].sort((a, b) => a - b).flatMap((
      x,
    ) => [x, dice.edgy(0, 255)]);
  });
  const largest = dice.pick([8, 127]);
  return {
    seed: dice.below(65536),
    points,
    isNoisy: points.map(({ length }, plane) =>
      length > 0 || plane > 0 && dice.chance(0.5)
    ),
    scalingShift: dice.between(8, 11),
    arCoeffLag: dice.below(4),
    arCoeffs: times(3, () => times(25, () => dice.between(-largest, largest))),
    arCoeffShift: dice.between(6, 9),
    grainScaleShift: dice.below(4),
    chromaMix: times(2, () => [128, 128, 256].map((n) => dice.edgy(-n, n - 1))),
    overlap: dice.chance(0.7),
    clipsToRestrictedRange: dice.chance(0.5),
  };
}

export const filmGrain: Comparison = (rig, dice) => {
  const [width, height] = times(2, () => dice.between(1, 70));
  const { bitDepth, subsamplingX, subsamplingY, arena } = rig;
  const color = { bitDepth, subsamplingX, subsamplingY, isMonochrome: false };
  // The layout is that of deep samples wherever the module is the deep one.
  const stored = { ...color, bitDepth: 6 + 2 * rig.sampleSize };
  const geometry = geometryOf({
    maxWidth: width,
    maxHeight: height,
    color: stored,
  });
  const [address, output] = times(
    2,
    () => arena.allocate(geometry.surfaceSize),
  );
  const offsets = [geometry.lumaOffset, geometry.cbOffset, geometry.crOffset];
  const regionOf = (start: number, plane: number): Region => ({
    at: start + offsets[plane],
    stride: plane ? geometry.chromaStride : geometry.lumaStride,
  });
  const planes = times(3, (plane) => {
    const [subX, subY] = plane ? [subsamplingX, subsamplingY] : [0, 0];
    const block = blockOf(
      width + subX >> subX,
      height + subY >> subY,
      rig.samples(),
    );
    rig.write(regionOf(address, plane), block);
    return block;
  });
  const grain = randomGrain(dice), job = arena.allocate(jobSize(GRAIN_FIELDS));
  const frame = { sequence: { color }, size: { upscaledWidth: width, height } };
  const place = { output, rows: arena.allocate(geometry.grainSize) };
  const values = grainValues(
    { address, frame } as unknown as Surface,
    grain,
    geometry,
    place,
  );
  writeJob(arena.words, job, GRAIN_FIELDS, values);
  rig.call.present(job);
  addGrain(planes, grain, color).forEach((expected, plane) => {
    if (!grain.isNoisy[plane]) return;
    const region = { ...regionOf(output, plane), size: bitDepth > 8 ? 2 : 1 };
    assert.deepEqual(
      rig.read(region, expected[0].length, expected.length),
      expected,
    );
  });
};
