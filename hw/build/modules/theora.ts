/** The Theora module. @module */
import { packTables } from "../../host/theora/packers.ts";
import type { ModuleSpec } from "../compile.ts";
import { declareTables } from "../tables.ts";

const spec: ModuleSpec = {
  entry: "hw/asm/theora/main.ts",
  generated: { "hw/asm/theora/tables.ts": declareTables(packTables()) },
};

export default spec;
