/**
 * The deblocking of small pictures: strengths, thresholds and filters.
 *
 * @module
 */
import fc from "fast-check";
import { clamp, Dice, times } from "../../../harness/dice.ts";
import { FRAME, type Kernels, type Structure } from "./adapter.ts";
import {
  assertAgree,
  type Case,
  makeMotion,
  makePicture,
  type ModuleProperty,
  PARTITIONS,
  seed,
} from "./cases.ts";
import {
  deblock,
  type FilterMacroblock,
  type FilterPicture,
  type FilterSlice,
  type SampleSet,
  sampleSets,
} from "../oracles/deblock.ts";
import type { Motion } from "../oracles/inter.ts";
import { clip1, type Picture, PLAIN, qpBdOffset } from "../oracles/samples.ts";

interface DeblockCase extends Case {
  readonly coding: "frame" | "top field" | "bottom field" | "mbaff";
  /** The QP around which those of the macroblocks lie. */
  readonly qp: number;
  /**
   * Samples near the thresholds of the edges of one direction, or so calm that
   * every edge with a strength changes them.
   */
  readonly samples: "vertical" | "horizontal" | "calm";
}

function makeSlice(dice: Dice, twoLists: boolean): FilterSlice {
  const offset = (): number => dice.chance(0.5) ? 2 * dice.edgy(-6, 6) : 0;
  // Two indices name one picture, and slices order their lists differently.
  const list = (): number[] => dice.pick([[0, 1, 0], [1, 0, 1], [1, 1, 0]]);
  return {
    deblockIdc: dice.pick([0, 0, 0, 0, 0, 0, 2, 2, 1]),
    filterOffsetA: offset(),
    filterOffsetB: offset(),
    lists: [list(), twoLists ? list() : []],
  };
}

/** Gives motion that differs from one base motion by about what makes bS 1. */
function motionMaker(
  dice: Dice,
): (slice: FilterSlice, split: boolean, partition: number) => Motion {
  const x = dice.between(-8000, 8000), y = dice.between(-2000, 2000);
  const theme = times(2, (i) => ({
    picture: dice.below(2),
    x: x + i * dice.pick([0, 3, 4, 100]),
    y,
  }));
  const unrest = dice.pick([0.1, 0.3]);
  const nudge = (): number => {
    if (!dice.chance(unrest)) return 0;
    return dice.sign() * dice.pick([1, 2, 3, 3, 4, 4, 256]);
  };
  return ({ lists }, split, partition) =>
    makeMotion(PARTITIONS[partition], () => {
      const swap = Number(dice.chance(lists[1].length ? 0.5 : unrest));
      const unused = !lists[1].length
        ? 1
        : dice.chance(unrest) && dice.below(2);
      const refIdx = lists.map((pictures, list) => {
        const { picture } = theme[list ^ swap];
        const index = dice.chance(unrest / 2) ? dice.below(3) : dice.pick(
          [pictures.indexOf(picture), pictures.lastIndexOf(picture)],
        );
        return split ? 2 * index + Number(dice.chance(unrest / 2)) : index;
      });
      return () =>
        times(2, (list) => {
          if (list === unused) return undefined;
          const { x, y } = theme[list ^ swap];
          return { refIdx: refIdx[list], x: x + nudge(), y: y + nudge() };
        });
    });
}

function makeMacroblocks(dice: Dice, given: DeblockCase): FilterPicture {
  const mbaff = given.coding === "mbaff", rows = mbaff ? 2 : 1;
  const { format = PLAIN } = given, lowest = -qpBdOffset(format, 0);
  const calm = given.samples === "calm";
  const intraShare = dice.pick(calm ? [0, 0, 0.2] : [0.1, 0.5]);
  const codedShare = dice.pick(calm ? [0, 0.1] : [0.1, 0.4]);
  const spread = dice.pick([0, 1, 4, 30]), bShare = dice.pick([0, 0.6, 1]);
  const motionOf = motionMaker(dice);
  const macroblocks: FilterMacroblock[] = [];
  let slice = makeSlice(dice, dice.chance(bShare));
  for (let unit = 0; unit < 4; unit++) {
    if (dice.chance(0.25)) slice = makeSlice(dice, dice.chance(bShare));
    const field = mbaff ? dice.chance(0.5) : given.coding !== "frame";
    for (let row = 0; row < rows; row++) {
      const partition = dice.below(PARTITIONS.length);
      const transform8x8 = partition <= 3 && dice.chance(0.4);
      const levels = times(16, () => dice.chance(codedShare));
      macroblocks.push({
        mbX: unit % 2,
        mbY: rows * (unit >> 1) + row,
        slice,
        field,
        qp: lowest < 0 && dice.chance(0.1)
          ? lowest
          : clamp(given.qp + dice.between(-spread, spread), lowest, 51),
        transform8x8,
        coded: levels.map((_, i) => levels[transform8x8 ? i & 10 : i]),
        motion: dice.chance(intraShare)
          ? undefined
          : motionOf(slice, mbaff && field, partition),
      });
    }
  }
  const offset = (): number => dice.chance(0.5) ? dice.edgy(-12, 12) : 0;
  const chromaQpOffsets = [offset(), offset()] as const;
  return { format, widthInMbs: 2, mbaff, chromaQpOffsets, macroblocks };
}

/** Fills a set with samples whose differences lie at its thresholds, or below them. */
function approachThresholds(
  dice: Dice,
  picture: Picture,
  set: SampleSet,
): void {
  const { alpha, beta, q0, step } = set;
  const { samples, depth } = picture[set.plane], max = 2 ** depth - 1;
  const near = (limit: number): number =>
    Math.max(dice.pick([limit - 1, limit - 1, limit, dice.below(limit)]), 0);
  const mostlyBelow = (limit: number): number =>
    dice.chance(0.5) ? near(limit) : dice.below(limit);
  const jump = near(dice.pick([alpha, (alpha >> 2) + 2, set.tc0 * 3 + 3]));
  const low = dice.edgy(0, Math.max(max - jump, 0)), rising = dice.below(2);
  for (let side = 0; side < 2; side++) {
    const x0 = clip1(low + (side === rising ? jump : 0), depth);
    const from = (distance: number): number => {
      const value = x0 + dice.sign() * distance;
      return value === clip1(value, depth)
        ? value
        : clip1(2 * x0 - value, depth);
    };
    const values = [x0, from(mostlyBelow(beta))];
    if (!set.chromaStyle) values.push(from(near(beta)), dice.edgy(0, max));
    values.forEach((value, i) => {
      samples[q0 + (side ? i : -1 - i) * step] = value;
    });
  }
}

function check(kernels: Kernels, given: DeblockCase): void {
  const dice = new Dice(given.seed), { format = PLAIN } = given;
  const coded = makeMacroblocks(dice, given);
  const sets = sampleSets(coded);
  const calm = given.samples === "calm";
  const before = makePicture(dice, 2, coded.mbaff ? 4 : 2, "noise", format);
  if (calm) {
    const level = dice.edgy(0, 248);
    for (const { samples, depth } of before) {
      const unit = 2 ** (depth - 8);
      samples.forEach((noise, i) =>
        samples[i] = unit * level + noise % (8 * unit)
      );
    }
  } else {
    // Luma sets are 8 samples long and overlap, so only every other edge gets chosen ones.
    const odd = Number(dice.chance(0.25));
    for (const set of sets) {
      if (set.vertical !== (given.samples === "vertical")) continue;
      if (set.chromaStyle || set.edge % 2 === odd) {
        approachThresholds(dice, before, set);
      }
    }
  }
  const field = given.coding.endsWith("field") && given.coding;
  const structure: Structure = !field ? FRAME : field === "top field" ? 1 : 2;
  const actual = kernels.deblock(before, structure, coded);
  assertAgree(actual, before, (picture) => deblock(picture, sets));
}

export function deblockProperties(
  kernels: Kernels,
): ModuleProperty<DeblockCase>[] {
  // deno-fmt-ignore
  const coding = fc.constantFrom("frame", "frame", "frame", "top field", "bottom field", "mbaff", "mbaff");
  const predicate = (given: DeblockCase): void => check(kernels, given);
  return [{
    name: "kernel-deblock-filters",
    claim: "The deblocking filters equal their oracle near every threshold",
    arbitrary: fc.record({
      seed,
      coding,
      qp: fc.noBias(fc.integer({ min: 8, max: 51 })),
      samples: fc.constantFrom("vertical", "horizontal"),
    }),
    examples: [],
    numRuns: 900,
    predicate,
  }, {
    name: "kernel-deblock-strengths",
    claim: "Edges are filtered with the strengths and in the order of 8.7",
    arbitrary: fc.record({
      seed,
      coding,
      qp: fc.integer({ min: 30, max: 51 }),
      samples: fc.constant("calm"),
    }),
    examples: [],
    numRuns: 400,
    predicate,
  }];
}
