/** The properties that hold each kernel of both modules to its oracle. @module */
import fc from "fast-check";
import { Dice, mix } from "../../../harness/dice.ts";
import type { Trial } from "../../../harness/fuzz/registry.ts";
import { compileTestModule } from "../../../harness/inner_module.ts";
import * as entropy from "./entropy.ts";
import * as filters from "./filters.ts";
import * as inter from "./inter.ts";
import * as intra from "./intra.ts";
import { type Comparison, Rig } from "./rig.ts";

const COMPARISONS: readonly (readonly [string, Comparison, number])[] = [
  ["symbols", entropy.symbols, 300],
  ["coefficients", entropy.coefficients, 300],
  ["transforms", intra.transforms, 600],
  ["intra", intra.intra, 1000],
  ["chroma-from-luma", intra.chromaFromLuma, 200],
  ["convolution", inter.convolution, 600],
  ["warp", inter.warp, 200],
  ["compound-masks", inter.compoundMasks, 100],
  ["overlays", inter.overlays, 100],
  ["deblocking", filters.deblocking, 2000],
  ["cdef", filters.cdef, 600],
  ["upscaling", filters.upscaling, 100],
  ["restoration", filters.restoration, 300],
  ["film-grain", filters.filmGrain, 40],
];

export const TEST_ENTRY = "hw/asm/av1/test_exports.ts";

export async function av1Kernels(): Promise<Trial[]> {
  const eightBit = await compileTestModule("av1", TEST_ENTRY);
  const deep = await compileTestModule("av1_deep", TEST_ENTRY);
  return COMPARISONS.map(([name, compare, numRuns]) => {
    const trial: Trial<[number, boolean]> = {
      name: `av1-${name}`,
      claim: `AV1's modules and the oracle agree on ${
        name.replaceAll("-", " ")
      }`,
      arbitrary: fc.tuple(fc.nat(2 ** 32 - 1), fc.boolean()),
      numRuns,
      predicate([seed, isDeep]): void {
        const dice = new Dice(mix(seed));
        using rig = new Rig(isDeep ? deep : eightBit, isDeep, dice);
        compare(rig, dice);
      },
    };
    return trial as Trial;
  });
}
