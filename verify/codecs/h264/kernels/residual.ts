/**
 * Scaling and the inverse transforms, on all that a stream may hold.
 *
 * @module
 */
import fc from "fast-check";
import { Dice, times } from "../../../harness/dice.ts";
import { FRAME, type Kernels, type Structure } from "./adapter.ts";
import {
  assertAgree,
  type Case,
  makePicture,
  type ModuleProperty,
  seed,
  structure,
  type Texture,
  texture,
} from "./cases.ts";
import {
  addResidual,
  type PlaneLevels,
  type Quantiser,
  residualOf,
} from "../oracles/residual.ts";
import {
  depthOf,
  type Format,
  isLikeLuma,
  PLAIN,
  qpBdOffset,
} from "../oracles/samples.ts";

// deno-fmt-ignore
const KINDS = ["inter 4x4", "inter 8x8", "intra 4x4", "intra 8x8", "intra 16x16"] as const;

interface ResidualCase extends Case {
  readonly structure: Structure;
  readonly texture: Texture;
  readonly kind: typeof KINDS[number];
  readonly qp: number;
  readonly weights: "flat" | "any" | "odd";
  /** Levels whose residual mostly fits a sample, or as large as they may be. */
  readonly size: "moderate" | "largest";
}

function makeWeightScales(
  dice: Dice,
  kind: ResidualCase["weights"],
  format: Format,
): number[][] {
  return times(format.chromaArrayType === 3 ? 12 : 8, (matrix) => {
    // With enough factors of 2, no shift loses bits. One odd weight undoes that.
    const unit = dice.pick([1, 1, 4, 16, 64]), most = Math.floor(255 / unit);
    const weights = times(
      matrix < 6 ? 16 : 64,
      () => kind === "flat" ? 16 : unit * dice.edgy(1, dice.magnitude(most)),
    );
    if (kind === "odd") return weights.map((weight) => weight | 1);
    if (kind === "any" && dice.chance(0.3)) {
      weights[dice.below(weights.length)] |= 1;
    }
    return weights;
  });
}

/**
 * The proportions of a plane's levels, each from -1 to 1. `coded` is the share
 * of blocks that have levels of their own.
 */
function makeShape(
  dice: Dice,
  count: number,
  length: number,
  hasDc: boolean,
  coded: number,
): PlaneLevels {
  // Equal levels cancel, so that some samples show even the largest ones.
  const equal = dice.chance(0.3);
  const matrix = (length: number): number[] => {
    const levels = new Array<number>(length).fill(0);
    for (let left = dice.magnitude(2 * length); left > 0; left--) {
      const place = dice.chance(0.2) ? 0 : dice.below(length);
      levels[place] = equal ? dice.sign() : dice.between(-999, 999) / 999;
    }
    return levels;
  };
  const blocks = times(count, () => {
    const levels = matrix(length);
    if (!dice.chance(coded)) return levels.fill(0);
    return hasDc ? levels.fill(0, 0, 1) : levels;
  });
  return { blocks, dc: hasDc ? matrix(count) : undefined };
}

/** Multiplies a shape by the largest gain that the standard, or `size`, allows. */
function fit(
  quantiser: Quantiser,
  plane: number,
  shape: PlaneLevels,
  size: ResidualCase["size"],
): PlaneLevels {
  const scaled = (gain: number): PlaneLevels => {
    const scale = (matrix: readonly number[]): number[] =>
      matrix.map((part) => Math.round(part * gain) | 0);
    return { blocks: shape.blocks.map(scale), dc: shape.dc && scale(shape.dc) };
  };
  const extra = depthOf(quantiser.format, plane) - 8;
  const limit = size === "moderate" ? 160 << extra : Infinity;
  const fits = (gain: number): boolean =>
    residualOf(quantiser, plane, scaled(gain))
      ?.every((block) => block.every((r) => Math.abs(r) <= limit)) ?? false;
  // A bisection of the gain's logarithm. At 2 ** -2, all levels are 0.
  let low = -2, high = 16 + extra;
  for (let steps = size === "moderate" ? 4 : 12; steps > 0; steps--) {
    const middle = (low + high) / 2;
    if (fits(2 ** middle)) low = middle;
    else high = middle;
  }
  return scaled(2 ** low);
}

/** Spreads QPs over the range of a deep format, whose lowest may be lossless. */
function lowered(dice: Dice, qp: number, format: Format): number {
  const offset = qpBdOffset(format, 0);
  if (format.bypass && dice.chance(0.7)) return -offset;
  return offset ? qp - dice.pick([0, offset, dice.below(offset)]) : qp;
}

function check(kernels: Kernels, given: ResidualCase): void {
  const dice = new Dice(given.seed), { format = PLAIN } = given;
  // A DC value that is off by 1 shows only where a sample is about to round up,
  // so the search for such faults has AC levels in every block, and a low QPC.
  const odd = given.weights === "odd";
  const offset = (): number => odd ? 0 : dice.edgy(-12, 12);
  const share = (): number => odd ? 1 : dice.pick([0, 0.2, 0.6, 1]);
  const quantiser: Quantiser = {
    intra: given.kind.startsWith("intra"),
    format,
    qp: lowered(dice, given.qp, format),
    chromaQpOffsets: [offset(), offset()],
    weightScales: makeWeightScales(dice, given.weights, format),
  };
  const whole = given.kind.endsWith("16x16"), chromaShare = share();
  const shapes = times(3, (plane) => {
    if (!isLikeLuma(format, plane)) {
      return makeShape(dice, 4 * format.chromaArrayType, 16, true, chromaShare);
    }
    return given.kind.endsWith("8x8")
      ? makeShape(dice, 4, 64, false, share() || 1)
      : makeShape(dice, 16, 16, whole, share() || Number(!whole));
  });
  const planes = shapes.map((shape, i) => fit(quantiser, i, shape, given.size));
  const way = format.bypass ? dice.below(3) : 2;
  const mb = {
    ...quantiser,
    way,
    mbX: dice.below(2),
    mbY: dice.below(2),
    planes,
  };
  const before = makePicture(dice, 2, 2, given.texture, format);
  const actual = kernels.addResidual(before, given.structure, mb);
  assertAgree(actual, before, (picture) => addResidual(picture, mb));
}

export function residualProperties(
  kernels: Kernels,
): ModuleProperty<ResidualCase>[] {
  const common = {
    seed,
    structure,
    texture,
    kind: fc.constantFrom(...KINDS),
    qp: fc.noBias(fc.nat(51)),
    weights: fc.constantFrom("flat", "any"),
  };
  const predicate = (given: ResidualCase): void => check(kernels, given);
  return [{
    name: "kernel-residual",
    claim: "Scaling and the transforms equal their oracle at every QP",
    arbitrary: fc.record({ ...common, size: fc.constant("moderate") }),
    examples: KINDS.flatMap((kind, i) =>
      // deno-fmt-ignore
      times(52, (qp) => ({
        seed: 1 + 52 * i + qp, structure: FRAME, texture: "noise", kind, qp,
        weights: "flat", size: "moderate",
      }))
    ),
    numRuns: 400,
    predicate,
  }, {
    name: "kernel-residual-rounding",
    claim: "Scaling rounds as its oracle does where the shift loses bits",
    arbitrary: fc.record({
      ...common,
      qp: fc.constantFrom(1, 2, 1, 2, 0, 3, 4, 5), // 1 and 2 have an odd DC factor.
      weights: fc.constant("odd"),
      size: fc.constant("moderate"),
    }),
    // Only about one of these in twenty shows a wrong rounding of the luma DC.
    // deno-fmt-ignore
    examples: times(200, (i) => ({
      seed: 1 + i, structure: FRAME, texture: "calm", kind: "intra 16x16",
      qp: 1 + i % 2, weights: "odd", size: "moderate",
    })),
    numRuns: 400,
    predicate,
  }, {
    name: "kernel-residual-bounds",
    claim: "The transforms equal their oracle up to the bounds of a stream",
    arbitrary: fc.record({ ...common, size: fc.constant("largest") }),
    examples: [],
    numRuns: 250,
    predicate,
  }];
}
