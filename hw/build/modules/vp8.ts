/** The VP8 module, over plain memory. @module */
import { HEAP_START } from "../../host/vp8/layout.ts";
import { packTables } from "../../host/vp8/packers.ts";
import type { ModuleSpec } from "../compile.ts";
import { type Variant, variantSpec } from "../variants.ts";

/** A build of `hw/asm/vp8/`. It has no context, as each job has its own working memory. */
export function vp8Spec(variant: Variant): ModuleSpec {
  const tables = packTables();
  return variantSpec(
    { folder: "hw/asm/vp8", contextStart: HEAP_START, tables },
    variant,
  );
}

export default vp8Spec({});
