/** The H.264 module over shared memory, with a context for each thread. */
import { MAX_PAGES } from "../../host/wasm.ts";
import type { ModuleSpec } from "../compile.ts";
import { privatise } from "../privatise.ts";
import { PLACEHOLDER, relocate } from "../relocate.ts";
import { generate } from "./h264.ts";

/** The start of a context that only the fields of `Context` lie in. */
const FIELDS_SIZE = 384;

const spec: ModuleSpec = {
  entry: "hw/asm/h264/threads/main.ts",
  generated: generate(PLACEHOLDER, true),
  flags: [
    "--enable=threads",
    "--sharedMemory",
    `--maximumMemory=${MAX_PAGES}`,
  ],
  link: (module) =>
    relocate(privatise(module, PLACEHOLDER, FIELDS_SIZE), "context"),
};
export default spec;
