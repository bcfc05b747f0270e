/** The H.264 module for 8-bit 4:2:0 and monochrome, over plain memory. */
import { CONTEXT_START } from "../../host/h264/layout.ts";
import {
  type PackedTables,
  packTables,
} from "../../host/h264/packers/tables.ts";
import type { ModuleSpec } from "../compile.ts";

/** The compile-time parameters that `hw/asm/h264/` imports from `variant.ts`. */
const VARIANT = `
/** With one thread the context's address is a constant, and costs no register. */
export const CONTEXT: usize = ${CONTEXT_START};
/** Bytes in a sample, and in a level. */
export const SAMPLE_SIZE = 1;
export const LEVEL_SIZE = 2;
/** MbWidthC and MbHeightC. */
export const MB_WIDTH_C = 8;
export const MB_HEIGHT_C = 8;
`;

function declare(tables: PackedTables): string {
  return Object.entries(tables).map(([name, value]) => {
    if (typeof value === "number") return `export const ${name} = ${value};`;
    const bytes = value.map((byte) => byte & 255);
    return `export const ${name} = memory.data<u8>([${bytes}], 16);`;
  }).join("\n");
}

const spec: ModuleSpec = {
  entry: "hw/asm/h264/main.ts",
  generated: {
    "hw/asm/h264/variant.ts": VARIANT,
    "hw/asm/h264/tables.ts": declare(packTables()),
  },
};
export default spec;
