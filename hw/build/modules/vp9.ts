/** The VP9 module for 8-bit samples, over plain memory. */
import { CONTEXT_SIZE, CONTEXT_START } from "../../host/vp9/layout.ts";
import { packTables } from "../../host/vp9/packers/tables.ts";
import { writeTransforms } from "../../host/vp9/packers/transforms.ts";
import { PAGE_SIZE } from "../../host/runtime/wasm.ts";
import type { ModuleSpec } from "../compile.ts";
import { type Variant, variantSpec } from "../variants.ts";

/** One of the builds of `hw/asm/vp9/`. */
export function vp9Spec({ deep = false, threaded }: Variant): ModuleSpec {
  const spec = variantSpec({
    folder: "hw/asm/vp9",
    contextStart: CONTEXT_START,
    tables: packTables(),
  }, { deep, threaded });
  // An address needs no bounds check if it lies in the memory's least size.
  const pages = Math.ceil((CONTEXT_START + CONTEXT_SIZE) / PAGE_SIZE);
  return {
    ...spec,
    flags: [...spec.flags ?? [], `--initialMemory=${pages}`],
    generated: {
      ...spec.generated,
      "hw/asm/vp9/transforms.ts": writeTransforms(deep),
    },
  };
}

export default vp9Spec({});
