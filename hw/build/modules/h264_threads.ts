/** The H.264 module over shared memory, with a context for each thread. */
import { MAX_PAGES } from "../../host/runtime/wasm.ts";
import type { ModuleSpec } from "../compile.ts";
import { privatise } from "../privatise.ts";
import { PLACEHOLDER, relocate } from "../relocate.ts";
import { generate } from "./h264.ts";

/** The start of a context that only the fields of `Context` lie in. */
const FIELDS_SIZE = 384;

/** A module over shared memory. */
export function threadsSpec(deep: boolean): ModuleSpec {
  return {
    entry: "hw/asm/h264/threads/main.ts",
    generated: generate({ context: PLACEHOLDER, threaded: true, deep }),
    flags: [
      "--enable=threads",
      "--sharedMemory",
      `--maximumMemory=${MAX_PAGES}`,
    ],
    link: (module) =>
      relocate(privatise(module, PLACEHOLDER, FIELDS_SIZE), "context"),
  };
}

const spec: ModuleSpec = threadsSpec(false);
export default spec;
