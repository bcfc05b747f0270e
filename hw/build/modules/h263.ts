/** The module for H.263 and Sorenson's variant of it. @module */
import { packTables } from "../../host/h263/packers.ts";
import type { ModuleSpec } from "../compile.ts";
import { declareTables } from "../tables.ts";

const spec: ModuleSpec = {
  entry: "hw/asm/h263/main.ts",
  generated: { "hw/asm/h263/tables.ts": declareTables(packTables()) },
};
export default spec;
