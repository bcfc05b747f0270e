/**
 * What a picture must decode to, one sample at a time.
 *
 * @module
 */
import type { FrameHeader } from "../../../core/jpeg/frame_header.ts";
import { type ComponentPlane, planOutput } from "../../../core/jpeg/output.ts";
import { IDCT_2, IDCT_4, IDCT_8 } from "../../../core/jpeg/tables/idct.ts";
import { ZIGZAG } from "../../../core/jpeg/tables/zigzag.ts";
import { planeSize } from "../../../core/picture.ts";
import { clamp, times } from "../../harness/dice.ts";
import type { ModelComponent, ModelPicture } from "./picture.ts";

type Sampler = (x: number, y: number) => number;

const MATRICES: Record<number, typeof IDCT_8> = {
  8: IDCT_8,
  4: IDCT_4,
  2: IDCT_2,
};

const byte = (value: number): number => clamp(value, 0, 255);
const sum = (term: (i: number) => number): number =>
  times(8, term).reduce((a, b) => a + b);

/** A.3.3, without rounding. A smaller block has the means of its samples. */
export function idealIdct(
  coefficients: readonly number[],
  size: number,
): number[][] {
  const basis = (x: number, u: number): number =>
    sum((i) =>
      Math.floor(i * size / 8) === x
        ? Math.cos((2 * i + 1) * u * Math.PI / 16)
        : 0
    ) *
    size / 8 * (u === 0 ? Math.SQRT1_2 : 1) / 2;
  const weights = times(size, (x) => times(8, (u) => basis(x, u)));
  return times(
    size,
    (y) =>
      times(size, (x) =>
        byte(
          128 +
            sum((v) =>
              sum((u) =>
                coefficients[8 * v + u] * weights[x][u] * weights[y][v]
              )
            ),
        )),
  );
}

/** The integer IDCT: columns to 2 more bits than they had, and then rows. */
export function idct(
  coefficients: readonly number[],
  size: number,
): number[][] {
  if (size === 1) return [[byte(128 + Math.round(coefficients[0] / 8))]];
  const matrix = MATRICES[size], unit = matrix[0][0];
  const weight = (x: number, u: number): number =>
    matrix[x]?.[u] ?? matrix[size - 1 - x][u] * (u % 2 ? -1 : 1);
  return times(size, (y) => {
    const row = times(
      8,
      (u) =>
        Math.round(
          sum((v) => coefficients[8 * v + u] * weight(y, v)) * 4 / unit,
        ),
    );
    return times(
      size,
      (x) =>
        byte(128 + Math.round(sum((u) => row[u] * weight(x, u)) / unit / 32)),
    );
  });
}

/** A block's coefficients, row by row (A.3.4). */
export function dequantise(
  levels: readonly number[],
  steps: readonly number[],
): number[] {
  const coefficients = times(64, () => 0);
  ZIGZAG.forEach((at, k) => coefficients[at] = levels[k] * steps[k]);
  return coefficients;
}

function samplerOf(
  { blocks, steps }: ModelComponent,
  { blockSize: size, width, height }: ComponentPlane,
): Sampler {
  const decoded = blocks.map((row) =>
    row.map((levels) => idct(dequantise(levels, steps), size))
  );
  return (column, row) => {
    const x = clamp(column, 0, width - 1), y = clamp(row, 0, height - 1);
    return decoded[Math.floor(y / size)][Math.floor(x / size)][y % size][
      x % size
    ];
  };
}

function upsampled(
  at: Sampler,
  { ratioX, ratioY, smooth }: ComponentPlane,
): Sampler {
  if (!smooth) {
    return (x, y) => at(Math.floor(x / ratioX), Math.floor(y / ratioY));
  }
  const farther = (i: number): number => (i >> 1) + (i % 2 ? 1 : -1);
  const down: Sampler = (x, y) => 3 * at(x, y >> 1) + at(x, farther(y));
  if (ratioX === 1) return (x, y) => down(x, y) + 1 + y % 2 >> 2;
  if (ratioY === 1) {
    return (x, y) => 3 * at(x >> 1, y) + at(farther(x), y) + 1 + x % 2 >> 2;
  }
  return (x, y) => 3 * down(x >> 1, y) + down(farther(x), y) + 8 - x % 2 >> 4;
}

/** JFIF's gains of Cb and Cr, for red, green and blue. */
const GAINS = [[0, 1.402], [-0.34414, -0.71414], [1.772, 0]]
  .map((pair) => pair.map((gain) => Math.round(gain * 65536) / 65536));

function fromInks(inks: readonly Sampler[], isYcck: boolean): Sampler[] {
  return GAINS.map(([cbGain, crGain], i) => (x, y) => {
    const own = inks.map((at) => at(x, y)), [luma, cb, cr, black] = own;
    const chroma = Math.round(cbGain * (cb - 128) + crGain * (cr - 128));
    return Math.round(
      (isYcck ? 255 - byte(luma + chroma) : own[i]) * black / 255,
    );
  });
}

/** The frame's three planes, without padding. */
export function expectedSamples(
  picture: ModelPicture,
  downscale: number,
): Uint8Array {
  const { model, components } = picture;
  const hints = { transform: Number(model.startsWith("yc")) };
  const output = planOutput(frameOf(picture), hints, downscale, 1);
  let samplers = components.map((component, i) => {
    const plane = output.planes[i], at = samplerOf(component, plane);
    return output.format === "I444" ? upsampled(at, plane) : at;
  });
  if (samplers.length === 4) samplers = fromInks(samplers, model === "ycck");
  if (model === "grey") samplers.push(() => 128, () => 128);
  else if (model !== "ycbcr") samplers.push(samplers.shift()!);
  return Uint8Array.from(samplers.flatMap((at, i) => {
    const { width, height } = planeSize(output, i);
    return times(width * height, (n) => at(n % width, Math.floor(n / width)));
  }));
}

function frameOf(
  { width, height, components: all }: ModelPicture,
): FrameHeader {
  const components = all.map(({ h, v }, index) => (
    {
      index,
      id: index,
      quantisation: 0,
      ...all.length > 1 ? { h, v } : { h: 1, v: 1 },
    }
  ));
  const hMax = Math.max(...components.map(({ h }) => h));
  const vMax = Math.max(...components.map(({ v }) => v));
  const mcus = { mcusAcross: 0, mcusDown: 0 };
  return {
    process: "Extended",
    width,
    height,
    components,
    hMax,
    vMax,
    ...mcus,
  };
}
