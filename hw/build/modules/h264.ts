/** The H.264 module for 8-bit 4:2:0 and monochrome, over plain memory. */
import { CONTEXT_START } from "../../host/h264/layout.ts";
import { packReconstruction } from "../../host/h264/packers/reconstruction.ts";
import { packResidual } from "../../host/h264/packers/residual.ts";
import {
  type PackedTables,
  packTables,
} from "../../host/h264/packers/tables.ts";
import type { ModuleSpec } from "../compile.ts";

/** What sets the builds of `hw/asm/h264/` apart. */
export interface Variant {
  readonly context: number;
  readonly threaded: boolean;
  readonly deep: boolean;
}

/** The compile-time parameters that `hw/asm/h264/` imports from `variant.ts`. */
const parameters = ({ context, threaded, deep }: Variant): string => `
/** The address of the thread's context. With threads, the build relocates it. */
export const CONTEXT: usize = ${context};
/** Whether other threads may be decoding the pictures that this one reads. */
export const THREADED = ${threaded};
/** Whether it takes every sample format, rather than 8-bit 4:2:0 alone. */
export const DEEP = ${deep};
export type Sample = ${deep ? "u16" : "u8"};
export type Level = ${deep ? "i32" : "i16"};
/** Bytes in a sample, and in a level. */
export const SAMPLE_SIZE = ${deep ? 2 : 1};
export const LEVEL_SIZE = ${deep ? 4 : 2};
`;

function declare(tables: PackedTables): string {
  return Object.entries(tables).map(([name, value]) => {
    if (typeof value === "number") return `export const ${name} = ${value};`;
    const bytes = value.map((byte) => byte & 255);
    return `export const ${name} = memory.data<u8>([${bytes}], 16);`;
  }).join("\n");
}

/** The source files that the build adds to `hw/asm/h264/`. */
export function generate(variant: Variant): Record<string, string> {
  return {
    "hw/asm/h264/variant.ts": parameters(variant),
    "hw/asm/h264/tables.ts": declare({
      ...packTables(variant.deep),
      ...packResidual(variant.deep),
      ...packReconstruction(variant.deep),
    }),
  };
}

/** A module over plain memory. */
export function plainSpec(deep: boolean): ModuleSpec {
  return {
    entry: "hw/asm/h264/main.ts",
    generated: generate({ context: CONTEXT_START, threaded: false, deep }),
  };
}

const spec: ModuleSpec = plainSpec(false);
export default spec;
