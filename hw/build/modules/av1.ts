/** The AV1 module for 8-bit 4:2:0 and monochrome, over plain memory. */
import { CONTEXT_START } from "../../host/av1/layout.ts";
import { generate } from "../av1/generate.ts";
import type { ModuleSpec } from "../compile.ts";

/** A module over plain memory. */
export function plainSpec(deep: boolean, counting?: boolean): ModuleSpec {
  return {
    entry: "hw/asm/av1/main.ts",
    generated: generate({
      context: CONTEXT_START,
      threaded: false,
      deep,
      counting,
    }),
  };
}

const spec: ModuleSpec = plainSpec(false);
export default spec;
