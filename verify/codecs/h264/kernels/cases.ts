/**
 * What the properties of all stages share. A case is a few plain values and a
 * seed for the rest, so it shrinks well and can be saved as JSON.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { type Dice, times } from "../../../harness/dice.ts";
import type { Property } from "../../../harness/property.ts";
import type { Structure } from "./adapter.ts";
import type { Motion, Vector } from "../oracles/inter.ts";
import {
  clip3,
  depthOf,
  type Format,
  mbSize,
  type Picture,
  Plane,
  type Sampler,
} from "../oracles/samples.ts";

/** A property with the cases that every test run must hold. */
export interface ModuleProperty<T> extends Property<T> {
  readonly examples: readonly T[];
  /** How many random cases a quick run adds to them. */
  readonly numRuns: number;
  predicate(value: T): void;
}

/** What all cases have. */
export interface Case {
  readonly seed: number;
  /** Without it, 8-bit 4:2:0. */
  readonly format?: Format;
}

export const seed: fc.Arbitrary<number> = fc.noBias(fc.nat());
export const structure: fc.Arbitrary<Structure> = fc.constantFrom(3, 3, 1, 2);

/** The signs of the 6-tap filter repeat every three samples. */
const sameSign = (x: number, y: number): boolean =>
  (x % 3 === 1) === (y % 3 === 1);

const TEXTURES = {
  noise: (dice, max) => () => dice.below(max + 1),
  extreme: (dice, max) => () => max * dice.below(2),
  edgy: (dice, max) => () => dice.edgy(0, max),
  /** Nothing is clipped, so every rounding shows. */
  calm: (dice, max) => {
    const level = dice.edgy(0, max), spread = dice.magnitude(24);
    return () => clip3(0, max, level + dice.between(-spread, spread));
  },
  /** Steps over the whole range, which give plane prediction its steepest slopes. */
  tiles: (dice, max) => {
    const shift = dice.between(2, 3), tiles = dice.seed();
    return (x, y) => max * (tiles >> (x >> shift) + 5 * (y >> shift) & 1);
  },
  /** These two take the centre half sample j1 to its highest and its lowest. */
  highest: (_, max) => (x, y) => sameSign(x, y) ? max : 0,
  lowest: (_, max) => (x, y) => sameSign(x, y) ? 0 : max,
} satisfies Record<string, (dice: Dice, max: number) => Sampler>;

export type Texture = keyof typeof TEXTURES;
export const texture: fc.Arbitrary<Texture> = fc.constantFrom(
  ...Object.keys(TEXTURES) as Texture[],
);

export function makePicture(
  dice: Dice,
  widthInMbs: number,
  heightInMbs: number,
  texture: Texture,
  format: Format,
): Picture {
  return times(3, (index) => {
    const [mbWidth, mbHeight] = mbSize(format, index);
    const width = mbWidth * widthInMbs, height = mbHeight * heightInMbs;
    const plane = new Plane(width, height, depthOf(format, index));
    const sampler = TEXTURES[texture](dice, 2 ** plane.depth - 1);
    plane.fill({ x: 0, y: 0, width, height }, sampler);
    return plane;
  });
}

/** The width and height of each kind of partition. */
// deno-fmt-ignore
export const PARTITIONS: readonly (readonly number[])[] = [
  [16, 16], [16, 8], [8, 16], [8, 8], [8, 4], [4, 8], [4, 4],
];

/**
 * Motion in partitions of one size. `choose` is called for each partition that
 * has its own references, and its result for each one within that, with its place.
 */
export function makeMotion(
  [width, height]: readonly number[],
  choose: () => (x: number, y: number) => (Vector | undefined)[],
): Motion {
  const choosers: ReturnType<typeof choose>[] = [];
  const partitions: (Vector | undefined)[][] = [];
  const blocks = times(16, (block) => {
    const x = 4 * (block % 4) & -width, y = 4 * (block >> 2) & -height;
    const chooser = choosers[(x & 8) + 16 * (y & 8)] ??= choose();
    return partitions[x + 16 * y] ??= chooser(x, y);
  });
  return { width, height, blocks };
}

/** Holds what a stage made of `before` against what its oracle does to it. */
export function assertAgree(
  actual: Picture,
  before: Picture,
  oracle: (picture: Picture) => void,
): void {
  const expected = before.map((plane) => plane.clone());
  oracle(expected);
  expected.forEach(({ width, samples }, plane) => {
    const found = actual[plane].samples;
    for (let at = 0; at < samples.length; at++) {
      if (found[at] === samples[at]) continue;
      const place = `(${at % width}, ${Math.floor(at / width)})`;
      assert.fail(
        `${["Y", "Cb", "Cr"][plane]} at ${place} went from ` +
          `${before[plane].samples[at]} to ${found[at]}, not to ${samples[at]}`,
      );
    }
  });
}
