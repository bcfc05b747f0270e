/** The Theora module. @module */
import { packTables } from "../../host/theora/packers.ts";
import type { ModuleSpec } from "../compile.ts";

const tables = Object.entries(packTables()).map(([name, table]) =>
  `export const ${name} = memory.data<u8>([${new Uint8Array(
    table.buffer,
  )}], 16);`
);

const spec: ModuleSpec = {
  entry: "hw/asm/theora/main.ts",
  generated: { "hw/asm/theora/tables.ts": tables.join("\n") },
};

export default spec;
