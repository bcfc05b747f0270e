/** The AV1 module for 8-bit 4:2:0 and monochrome, over plain memory. */
import { CONTEXT_START } from "../../host/av1/layout.ts";
import { generateSources } from "../av1/sources.ts";
import { packTables } from "../av1/tables.ts";
import type { ModuleSpec } from "../compile.ts";
import { type Variant, variantSpec } from "../variants.ts";

/** One of the four builds. One that is `counting` notes which tools the blocks use. */
export function av1Spec(variant: Variant, counting = false): ModuleSpec {
  const deep = variant.deep ?? false;
  const spec = variantSpec({
    folder: "hw/asm/av1",
    contextStart: CONTEXT_START,
    tables: packTables(deep),
    parameters: `
      export const COUNTING = ${counting};
      export type Coefficient = ${deep ? "i32" : "i16"};`,
  }, variant);
  return {
    ...spec,
    generated: { ...spec.generated, ...generateSources(deep) },
  };
}

export default av1Spec({});
