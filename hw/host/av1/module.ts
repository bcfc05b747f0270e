/** The AV1 modules. @module */
import { ModuleSet } from "../runtime/module_set.ts";

/** The exports of `hw/asm/av1/main.ts`. With threads, frames are commands instead. */
export interface Av1Exports {
  decodeFrame(job: number): void;
  present(job: number): void;
}

export const AV1_MODULES: ModuleSet = new ModuleSet("av1", {
  "": () => import("../../modules/av1.ts"),
  _deep: () => import("../../modules/av1_deep.ts"),
  _threads: () => import("../../modules/av1_threads.ts"),
  _deep_threads: () => import("../../modules/av1_deep_threads.ts"),
});
