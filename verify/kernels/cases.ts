/**
 * What the properties of all stages share. A case is a few plain values and a
 * seed for the rest, so it shrinks well and can be saved as JSON.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { type Dice, times } from "../arbitraries/dice.ts";
import type { Property } from "../properties/property.ts";
import type { Structure } from "./adapter.ts";
import type { Motion, Vector } from "./oracles/inter.ts";
import {
  clip1,
  mbSize,
  type Picture,
  Plane,
  type Sampler,
} from "./oracles/samples.ts";

/** A property with the cases that every test run must hold. */
export interface ModuleProperty<T> extends Property<T> {
  readonly examples: readonly T[];
  /** How many random cases a quick run adds to them. */
  readonly numRuns: number;
  predicate(value: T): void;
}

export const seed: fc.Arbitrary<number> = fc.noBias(fc.nat());
export const structure: fc.Arbitrary<Structure> = fc.constantFrom(3, 3, 1, 2);

/** The signs of the 6-tap filter repeat every three samples. */
const sameSign = (x: number, y: number): boolean =>
  (x % 3 === 1) === (y % 3 === 1);

const TEXTURES = {
  noise: (dice) => () => dice.below(256),
  extreme: (dice) => () => 255 * dice.below(2),
  edgy: (dice) => () => dice.edgy(0, 255),
  /** Nothing is clipped, so every rounding shows. */
  calm: (dice) => {
    const level = dice.edgy(0, 255), spread = dice.magnitude(24);
    return () => clip1(level + dice.between(-spread, spread));
  },
  /** Steps from 0 to 255, which give plane prediction its steepest slopes. */
  tiles: (dice) => {
    const shift = dice.between(2, 3), tiles = dice.seed();
    return (x, y) => 255 * (tiles >> (x >> shift) + 5 * (y >> shift) & 1);
  },
  /** These two take the centre half sample j1 to its highest and its lowest. */
  highest: () => (x, y) => sameSign(x, y) ? 255 : 0,
  lowest: () => (x, y) => sameSign(x, y) ? 0 : 255,
} satisfies Record<string, (dice: Dice) => Sampler>;

export type Texture = keyof typeof TEXTURES;
export const texture: fc.Arbitrary<Texture> = fc.constantFrom(
  ...Object.keys(TEXTURES) as Texture[],
);

export function makePicture(
  dice: Dice,
  widthInMbs: number,
  heightInMbs: number,
  texture: Texture,
): Picture {
  return times(3, (index) => {
    const size = mbSize(index);
    const width = size * widthInMbs, height = size * heightInMbs;
    const plane = new Plane(width, height);
    plane.fill({ x: 0, y: 0, width, height }, TEXTURES[texture](dice));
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
