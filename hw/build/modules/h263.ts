/** The module for H.263 and Sorenson's variant of it. @module */
import { packTables } from "../../host/h263/packers.ts";
import type { ModuleSpec } from "../compile.ts";

const tables = Object.entries(packTables()).map(([name, { buffer }]) =>
  `export const ${name} = memory.data<u8>([${new Uint8Array(buffer)}], 16);`
);

const spec: ModuleSpec = {
  entry: "hw/asm/h263/main.ts",
  generated: { "hw/asm/h263/tables.ts": tables.join("\n") },
};
export default spec;
