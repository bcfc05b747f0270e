/** The H.264 module over shared memory, with a context for each thread. */
import { MAX_PAGES } from "../../host/wasm.ts";
import type { ModuleSpec } from "../compile.ts";
import { PLACEHOLDER } from "../relocate.ts";
import { generate } from "./h264.ts";

const spec: ModuleSpec = {
  entry: "hw/asm/h264/threads/main.ts",
  generated: generate(PLACEHOLDER, true),
  flags: [
    "--enable=threads",
    "--sharedMemory",
    `--maximumMemory=${MAX_PAGES}`,
  ],
  relocateTo: "context",
};
export default spec;
