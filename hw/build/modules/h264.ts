/** The H.264 module for 8-bit 4:2:0 and monochrome, over plain memory. */
import { CONTEXT_START } from "../../host/h264/layout.ts";
import { HEAP_START } from "../../host/h264/memory_plan.ts";
import { packReconstruction } from "../../host/h264/packers/reconstruction.ts";
import { packResidual } from "../../host/h264/packers/residual.ts";
import { packTables } from "../../host/h264/packers/tables.ts";
import type { ModuleSpec } from "../compile.ts";
import { type Variant, variantSpec } from "../variants.ts";

/** One of the builds of `hw/asm/h264/`. */
export function h264Spec({ deep = false, threaded }: Variant): ModuleSpec {
  return variantSpec({
    folder: "hw/asm/h264",
    contextStart: CONTEXT_START,
    heapStart: HEAP_START,
    fieldsSize: 384,
    tables: {
      ...packTables(deep),
      ...packResidual(deep),
      ...packReconstruction(deep),
    },
    parameters: `
export type Level = ${deep ? "i32" : "i16"};
export const LEVEL_SIZE = ${deep ? 4 : 2};`,
  }, { deep, threaded });
}

export default h264Spec({});
