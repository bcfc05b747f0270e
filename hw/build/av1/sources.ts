/** The source files that the build adds to `hw/asm/av1/`. @module */
import {
  type Fields,
  FRAME_FIELDS,
  GRAIN_FIELDS,
  wordsOf,
} from "../../host/av1/job_fields.ts";
import { packCdfs } from "./cdfs.ts";
import { writeNetworks } from "./transforms.ts";

function declareCdfs(): string {
  const { words, offsets, ends } = packCdfs();
  return `
    import { CDFS } from "../scratch.ts";
    export const DEFAULT_CDFS = memory.data<u16>([${words}], 16);
    ${ends.map((end, i) => `export const END_OF_${16 >> i} = ${end};`).join("")}
    ${
    Object.entries(offsets)
      .map(([name, offset]) => `export const ${name}_CDF = CDFS + ${offset};`)
      .join("\n")
  }`;
}

/**
 * A class whose `open` loads a job. Numbers become globals, which need no
 * check of bounds, and arrays become functions that read the job.
 */
function declareJob(name: string, fields: Fields): string {
  const members: string[] = [];
  const loads: string[] = [];
  let offset = 0;
  for (const [field, kind] of Object.entries(fields)) {
    if (typeof kind === "number") {
      members.push(`@inline static ${field}(i: i32): i32 {
        return load<i32>(${name}.job + 4 * i, ${offset}); }`);
    } else {
      members.push(`static ${field}: ${kind} = 0;`);
      loads.push(`${name}.${field} = load<${kind}>(job, ${offset});`);
    }
    offset += 4 * wordsOf(kind);
  }
  return `export class ${name} {
    static job: usize = 0;
    ${members.join("\n")}
    static open(job: usize): void { ${name}.job = job; ${loads.join("\n")} }
  }`;
}

/** The files that AV1 needs beside `variant.ts` and `tables.ts`, by path. */
export function generateSources(deep: boolean): Record<string, string> {
  return {
    "hw/asm/av1/jobs.ts": declareJob("frame", FRAME_FIELDS) +
      declareJob("grain", GRAIN_FIELDS),
    "hw/asm/av1/entropy/cdfs.ts": declareCdfs(),
    "hw/asm/av1/kernels/networks.ts": writeNetworks(deep),
  };
}
