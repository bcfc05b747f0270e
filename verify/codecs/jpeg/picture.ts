/**
 * Draws a picture as its encoder knows it: quantised levels, and a plan of scans.
 *
 * @module
 */
import type { ColorModel } from "../../../core/jpeg/output.ts";
import { type Dice, times } from "../../harness/dice.ts";

export interface ModelComponent {
  readonly h: number;
  readonly v: number;
  /** In zigzag order, as the levels are. */
  readonly steps: readonly number[];
  /** By row and column, in whole MCUs. */
  readonly blocks: readonly (readonly (readonly number[])[])[];
}

export interface ModelScan {
  /** Indices into the picture's components. */
  readonly components: readonly number[];
  readonly ss: number;
  readonly se: number;
  readonly ah: number;
  readonly al: number;
  readonly restartInterval: number;
}

export interface ModelPicture {
  readonly width: number;
  readonly height: number;
  readonly model: ColorModel;
  readonly progressive: boolean;
  /** Whether it leaves its Huffman tables out, as Motion JPEG does. */
  readonly typical: boolean;
  readonly components: readonly ModelComponent[];
  readonly scans: readonly ModelScan[];
}

/** What a test fixes. The rest is drawn. */
export interface Shape {
  readonly width?: number;
  readonly height?: number;
  readonly model?: ColorModel;
  /** H and V of each component. */
  readonly sampling?: readonly (readonly [number, number])[];
  readonly progressive?: boolean;
  /** With it, a sequential picture has one scan. */
  readonly restartInterval?: number;
}

const COMPONENTS = { grey: 1, ycbcr: 3, rgb: 3, cmyk: 4, ycck: 4 };
/** A sum of coefficients that cannot overflow the 16 bits between the IDCT's passes. */
const BLOCK_BUDGET = 4500;

export function drawPicture(dice: Dice, shape: Shape = {}): ModelPicture {
  const {
    width = dice.magnitude(70),
    height = dice.magnitude(50),
    model = dice.pick<ColorModel>(
      ["grey", "ycbcr", "ycbcr", "ycbcr", "rgb", "cmyk", "ycck"],
    ),
    sampling = drawSampling(dice, COMPONENTS[model]),
    progressive = dice.chance(0.4),
  } = shape;
  const typical = !progressive && dice.chance(0.4);
  const factors = sampling.length > 1 ? sampling : [[1, 1]];
  const [across, down] = [width, height].map((size, axis) =>
    Math.ceil(size / 8 / Math.max(...factors.map((pair) => pair[axis])))
  );
  const components = sampling.map(([h, v], i): ModelComponent => {
    // A step of 0 lets a level have any size, and steps past 255 take 16 bits.
    const most = dice.pick([1, 20, 20, 400]);
    const steps = times(64, () => dice.chance(0.03) ? 0 : dice.magnitude(most));
    const blocks = times(
      down * factors[i][1],
      () =>
        times(across * factors[i][0], () => drawBlock(dice, steps, typical)),
    );
    return { h, v, steps, blocks };
  });
  const all = times(components.length, (i) => i);
  const bands = progressive
    ? drawProgression(dice, all)
    : (shape.restartInterval === undefined ? group(dice, all) : [all])
      .map((components) => ({ components, ss: 0, se: 63, ah: 0, al: 0 }));
  const scans = bands.map((band) => ({
    ...band,
    restartInterval: shape.restartInterval ??
      (dice.chance(0.4) ? dice.magnitude(12) : 0),
  }));
  return { width, height, model, progressive, typical, components, scans };
}

function drawSampling(dice: Dice, count: number): [number, number][] {
  const most = dice.pick([2, 2, 4]), isUsual = dice.chance(0.5);
  return times(
    count,
    (i) =>
      isUsual && i > 0
        ? [1, 1]
        : [dice.between(1, most), dice.between(1, most)],
  );
}

function drawBlock(
  dice: Dice,
  steps: readonly number[],
  typical: boolean,
): number[] {
  const last = dice.pick([0, 0, 2, 9, 24, 63, 63]);
  const density = dice.pick([0.03, 0.3, 1]), most = dice.pick([20, 200, 2000]);
  let budget = BLOCK_BUDGET;
  return steps.map((step, k) => {
    if (k > last || k > 0 && k < last && !dice.chance(density)) return 0;
    const limit = Math.min(
      typical ? 1023 : 16383,
      step && Math.floor(Math.min(most, budget) / step),
    );
    const magnitude = step
      ? limit && dice.magnitude(limit)
      : dice.magnitude(typical ? 1023 : 16383);
    budget -= magnitude * step;
    return magnitude && dice.sign() * magnitude;
  });
}

/** Cuts a list into runs. */
function group<T>(dice: Dice, items: readonly T[], cuts: number = 0.3): T[][] {
  const groups: T[][] = [];
  for (const item of items) {
    if (groups.length === 0 || dice.chance(cuts)) groups.push([]);
    groups.at(-1)!.push(item);
  }
  return groups;
}

/** Each band has its own chain of scans, and the chains are shuffled together. */
function drawProgression(
  dice: Dice,
  all: readonly number[],
): Omit<ModelScan, "restartInterval">[] {
  const chain = (
    components: number[],
    ss: number,
    se: number,
  ): Omit<ModelScan, "restartInterval">[] => {
    const top = dice.chance(0.05) ? 13 : dice.below(3);
    return times(top + 1, (i) => (
      { components, ss, se, ah: i && top - i + 1, al: top - i }
    ));
  };
  const dc = group(dice, all).map((components) => chain(components, 0, 0));
  const ac = all.flatMap((i) =>
    group(dice, times(63, (k) => k + 1), 0.02)
      .map((band) => chain([i], band[0], band.at(-1)!))
  );
  const scans = dc.map((rest) => rest.shift()!);
  for (
    let open;
    (open = [...dc, ...ac].filter((rest) => rest.length)).length;
  ) {
    scans.push(dice.pick(open).shift()!);
  }
  return scans;
}
