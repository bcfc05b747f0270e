/**
 * Every property that holds a SIMD stage against its scalar oracle.
 *
 * @module
 */
import { PackedReader } from "../tables/packed_reader.ts";
import { Kernels } from "./adapter.ts";
import type { ModuleProperty } from "./cases.ts";
import { deblockProperties } from "./deblock.ts";
import { distanceProperty, interProperties } from "./inter.ts";
import { intraProperties } from "./intra.ts";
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
