/** The module that converts and scales rows of pixels. @module */
import type { ModuleSpec } from "../compile.ts";

const spec: ModuleSpec = { entry: "hw/asm/pixels/exports.ts" };

export default spec;
