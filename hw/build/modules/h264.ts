/** The H.264 module for 8-bit 4:2:0 and monochrome, over plain memory. */
import { CONTEXT_START } from "../../host/h264/layout.ts";
import {
  type PackedTables,
  packTables,
} from "../../host/h264/packers/tables.ts";
import type { ModuleSpec } from "../compile.ts";

/** The compile-time parameters that `hw/asm/h264/` imports from `variant.ts`. */
const variant = (context: number, threaded: boolean): string => `
/** The address of the thread's context. With threads, the build relocates it. */
export const CONTEXT: usize = ${context};
/** Whether other threads may be decoding the pictures that this one reads. */
export const THREADED = ${threaded};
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

/** The source files that the build adds to `hw/asm/h264/`. */
export function generate(
  context: number,
  threaded: boolean,
): Record<string, string> {
  return {
    "hw/asm/h264/variant.ts": variant(context, threaded),
    "hw/asm/h264/tables.ts": declare(packTables()),
  };
}

const spec: ModuleSpec = {
  entry: "hw/asm/h264/main.ts",
  generated: generate(CONTEXT_START, false),
};
export default spec;
