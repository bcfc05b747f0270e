/**
 * Interpolation, clamping at the border, and weighting.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { Dice, times } from "../../../harness/dice.ts";
import { FRAME, type Kernels, type Structure } from "./adapter.ts";
import {
  assertAgree,
  type Case,
  makeMotion,
  makePicture,
  type ModuleProperty,
  PARTITIONS,
  seed,
  structure,
  type Texture,
  texture,
} from "./cases.ts";
import {
  distScaleFactor,
  type InterMacroblock,
  predictInter,
  type ReferencePicture,
} from "../oracles/inter.ts";
import { PLAIN } from "../oracles/samples.ts";

interface InterCase extends Case {
  readonly structure: Structure;
  readonly texture: Texture;
  /** An index into `PARTITIONS`. */
  readonly partition: number;
  /** `xFracC + 8 * yFracC` of all vectors. Without it, each has its own. */
  readonly fraction?: number;
  /** Where vectors point. */
  readonly reach: "inside" | "border" | "anywhere";
  /** Without it, there is one list and no weight. */
  readonly weighting?: InterMacroblock["weighting"];
}

/** One component of the vector of a block at `start`, in a picture of `extent`. */
function component(
  dice: Dice,
  reach: InterCase["reach"],
  [start, size, extent]: number[],
  fraction: number,
): number {
  const beside = dice.pick([0, extent - size, -size, extent]);
  const target = reach === "inside" || dice.chance(0.3)
    ? dice.between(0, extent - size)
    : beside + dice.between(-5, 5);
  const far = reach === "anywhere" && dice.chance(0.5);
  return (far ? dice.edgy(-8192, 8191) : 4 * (target - start)) & ~7 | fraction;
}

/** Weights in the ranges of 7.4.3.2, often the ones that change nothing. */
function makeWeights(
  dice: Dice,
  logWD: number[],
): Pick<ReferencePicture, "weight" | "offset"> {
  const plain = dice.pick([0, 0.8]);
  const weight = times(3, (plane) => {
    const unity = 2 ** logWD[Math.min(plane, 1)];
    if (dice.chance(plain)) return unity;
    const near = Math.min(dice.between(-unity >> 1, 2 * unity), 127);
    return dice.chance(0.6) ? near : dice.edgy(-128, 127);
  });
  const offset = times(3, () => {
    if (dice.chance(plain)) return 0;
    return dice.chance(0.6) ? dice.between(-4, 4) : dice.edgy(-128, 127);
  });
  return { weight, offset };
}

/** Whether two references may be weighted together (8.4.3). */
function fitTogether(logWD: number[], refs: ReferencePicture[]): boolean {
  return refs[0].weight.every((w0, plane) => {
    const total = w0 + refs[1].weight[plane];
    return total >= -128 &&
      total <= (logWD[Math.min(plane, 1)] === 7 ? 127 : 128);
  });
}

function check(kernels: Kernels, given: InterCase): void {
  const { structure, reach, weighting } = given;
  const dice = new Dice(given.seed), { format = PLAIN } = given;
  // At 12 macroblocks, a row ends where the next one starts.
  const widthInMbs = reach === "inside" ? 3 : dice.pick([1, 1, 2, 2, 3, 12]);
  const heightInMbs = reach === "inside" ? 3 : dice.between(1, 2);
  const mbX = dice.below(widthInMbs), mbY = dice.below(heightInMbs);
  const pictures = times(
    weighting ? 2 : 1,
    () => makePicture(dice, widthInMbs, heightInMbs, given.texture, format),
  );
  const logWD = times(2, () => dice.edgy(0, 7));
  const distance = dice.pick([2, 6, 40, 200]);
  const lists = times(2, (list) =>
    times(weighting ? 2 : 1 - list, (i) => ({
      picture: pictures[i ^ list],
      parity: structure === FRAME ? 0 : dice.below(2),
      poc: dice.between(-distance, distance),
      longTerm: dice.chance(0.05),
      ...makeWeights(dice, logWD),
    })));

  const [width, height] = PARTITIONS[given.partition];
  const motion = makeMotion([width, height], () => {
    const refIdx = lists.map((list) => dice.below(list.length));
    const refs = lists.map((list, i) => list[refIdx[i]]);
    const both = weighting && dice.chance(0.7) &&
      (weighting !== "explicit" || fitTogether(logWD, refs));
    const only = weighting ? dice.below(2) : 0;
    return (x, y) =>
      times(2, (list) => {
        if (!both && list !== only) return undefined;
        // Whole vectors take paths of their own.
        const fraction = given.fraction ??
          dice.below(64) & dice.pick([63, 63, 63, 56, 7, 36, 0]);
        const across = [16 * mbX + x, width, 16 * widthInMbs];
        const down = [16 * mbY + y, height, 16 * heightInMbs];
        return {
          refIdx: refIdx[list],
          x: component(dice, reach, across, fraction & 7),
          y: component(dice, reach, down, fraction >> 3),
        };
      });
  });

  const parity = Number(structure === 2);
  // deno-fmt-ignore
  const mb = { format, mbX, mbY, parity, poc: 0, motion, lists, logWD, weighting: weighting ?? "default" };
  const before = makePicture(dice, widthInMbs, heightInMbs, "noise", format);
  const actual = kernels.predictInter(before, structure, mb);
  assertAgree(actual, before, (picture) => predictInter(picture, mb));
}

/** Every size at each of some fractions. */
function everySize(texture: Texture, fractions: number[]): InterCase[] {
  return PARTITIONS.flatMap((_, partition) =>
    fractions.map((fraction) => {
      const seed = 1 + 64 * partition + fraction;
      const reach = "inside";
      return { seed, structure: FRAME, texture, partition, fraction, reach };
    })
  );
}

/** The fractions of f, i, j, k and q, which need the centre half sample. */
const CENTRE = [2 + 8, 1 + 16, 2 + 16, 3 + 16, 2 + 24];

export function interProperties(kernels: Kernels): ModuleProperty<InterCase>[] {
  const partition = fc.nat(PARTITIONS.length - 1);
  const common = { seed, structure, texture, partition };
  const predicate = (given: InterCase): void => check(kernels, given);
  return [{
    name: "kernel-interpolation",
    claim: "Interpolation equals its oracle at every size and fraction",
    arbitrary: fc.record({ ...common, reach: fc.constant("inside") }),
    examples: [
      ...everySize("edgy", times(64, (fraction) => fraction)),
      ...everySize("highest", CENTRE),
      ...everySize("lowest", CENTRE),
    ],
    numRuns: 150,
    predicate,
  }, {
    name: "kernel-border",
    claim: "Vectors that leave the picture find the nearest samples",
    arbitrary: fc.record({
      ...common,
      texture: fc.constant("noise"),
      reach: fc.constantFrom("border", "border", "anywhere"),
    }),
    examples: [],
    numRuns: 400,
    predicate,
  }, {
    name: "kernel-weighting",
    claim: "Default, implicit and explicit weighting equal their oracle",
    arbitrary: fc.record({
      ...common,
      reach: fc.constantFrom("inside", "border"),
      weighting: fc.constantFrom("default", "implicit", "explicit", "explicit"),
    }),
    examples: [],
    numRuns: 600,
    predicate,
  }];
}

/** Every distance in order, up to just past where the standard clips it. */
const DISTANCES = times(261, (i) => i - 130);

/** Pixels seldom show a wrong rounding here, so it is checked by itself. */
export function distanceProperty(kernels: Kernels): ModuleProperty<number> {
  return {
    name: "kernel-distances",
    claim: "Temporal scaling equals its oracle for every pair of distances",
    arbitrary: fc.constantFrom(...DISTANCES),
    examples: DISTANCES,
    numRuns: 0,
    predicate(tb: number): void {
      for (const td of DISTANCES.filter((td) => td !== 0)) {
        const pocs = [7 + tb, 7, 7 + td] as const;
        const factor = distScaleFactor(...pocs);
        assert.equal(kernels.distScaleFactor(...pocs), factor);
        const mvCol = 61 * td + tb;
        const mvL0 = Math.floor((factor * mvCol + 128) / 256);
        assert.equal(kernels.scaleColocated(factor, mvCol), mvL0);
      }
    },
  };
}
