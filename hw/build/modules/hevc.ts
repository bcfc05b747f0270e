/** The HEVC module for 8-bit samples, over plain memory. */
import { CONTEXT_START } from "../../host/hevc/layout.ts";
import { HEAP_START, PLAN_FIELDS } from "../../host/hevc/memory_plan.ts";
import { packEntropyTables } from "../../host/hevc/packers/entropy.ts";
import { packFilterTables } from "../../host/hevc/packers/filters.ts";
import { packInterTables } from "../../host/hevc/packers/inter.ts";
import { packReconstructionTables } from "../../host/hevc/packers/reconstruction.ts";
import { PARAMETERS } from "../../host/hevc/parameters.ts";
import type { ModuleSpec } from "../compile.ts";
import { type Variant, variantSpec } from "../variants.ts";

/** A structure of i32 that the driver writes. */
function declareClass(name: string, fields: readonly string[]): string {
  const members = fields.map((field) => `${field}: i32;`).join(" ");
  return `@unmanaged export class ${name} { ${members} }\n`;
}

/** One of the builds of `hw/asm/hevc/`. */
export function hevcSpec({ deep = false, threaded }: Variant): ModuleSpec {
  return variantSpec({
    folder: "hw/asm/hevc",
    contextStart: CONTEXT_START,
    heapStart: HEAP_START,
    fieldsSize: 512,
    tables: {
      ...packEntropyTables(),
      ...packInterTables(deep),
      ...packReconstructionTables(),
      ...packFilterTables(),
    },
    parameters: declareClass("Parameters", Object.keys(PARAMETERS)) +
      declareClass("Plan", PLAN_FIELDS),
  }, { deep, threaded });
}

export default hevcSpec({});
