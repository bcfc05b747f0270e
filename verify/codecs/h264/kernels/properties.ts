/**
 * Every property that holds a SIMD stage against its scalar oracle.
 *
 * @module
 */
import fc from "fast-check";
import { PackedReader } from "../tables/packed_reader.ts";
import { Kernels } from "./adapter.ts";
import type { Case, ModuleProperty } from "./cases.ts";
import { deblockProperties } from "./deblock.ts";
import { distanceProperty, interProperties } from "./inter.ts";
import { intraProperties } from "./intra.ts";
import type { Format } from "../oracles/samples.ts";
import { residualProperties } from "./residual.ts";
import { wordOrderProperty } from "./word_order.ts";

/** The properties of a module from `compileTestModule`. */
export function kernelProperties(
  module: WebAssembly.Module,
): ModuleProperty<unknown>[] {
  const kernels = new Kernels(module);
  return [
    ...interProperties(kernels),
    distanceProperty(kernels),
    ...intraProperties(kernels),
    ...residualProperties(kernels),
    ...deblockProperties(kernels),
    wordOrderProperty(new PackedReader(module)),
  ];
}

const depth = fc.constantFrom(8, 9, 10, 10, 11, 12, 13, 14, 14, 14);

/** The formats of the deep module. */
const formats: fc.Arbitrary<Format> = fc.record({
  chromaArrayType: fc.constantFrom(1, 2, 3),
  depths: fc.tuple(depth, depth),
  bypass: fc.constantFrom(false, false, true),
}).filter(({ chromaArrayType, depths, bypass }) =>
  chromaArrayType > 1 || Math.max(...depths) > 8 || bypass
);

/** The same claims for the deep module, with each case in one of its formats. */
export function deepKernelProperties(
  module: WebAssembly.Module,
): ModuleProperty<Case>[] {
  const kernels = new Kernels(module);
  const properties: ModuleProperty<Case>[] = [
    ...interProperties(kernels),
    ...intraProperties(kernels),
    ...residualProperties(kernels),
    ...deblockProperties(kernels),
  ];
  return properties.map((property) => {
    const { name, claim, arbitrary, examples, numRuns } = property;
    const fitting = name.endsWith("intra-chroma")
      ? formats.filter(({ chromaArrayType }) => chromaArrayType < 3)
      : formats;
    // The examples are at the extremes, which 14 bits take furthest.
    const hardest = (i: number): Format => ({
      chromaArrayType: i % 2 ? 1 : 2,
      depths: [14, i % 3 ? 14 : 10],
      bypass: false,
    });
    return {
      ...property,
      name: `${name}-deep`,
      claim: `${claim}, in every deep format`,
      arbitrary: fc.tuple(arbitrary, fitting).map(([given, format]) => ({
        ...given,
        format,
      })),
      examples: examples.map((given, i) => ({ ...given, format: hardest(i) })),
      numRuns: Math.ceil(numRuns / 4),
    };
  });
}
