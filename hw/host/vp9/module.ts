/** The VP9 modules. @module */
import { ModuleSet } from "../runtime/module_set.ts";

/** The exports of `hw/asm/vp9/main.ts`. */
export interface Vp9Exports {
  decodeFrame(job: number): void;
}

export const VP9_MODULES: ModuleSet = new ModuleSet("vp9", {
  "": () => import("../../modules/vp9.ts"),
  _deep: () => import("../../modules/vp9_deep.ts"),
  _threads: () => import("../../modules/vp9_threads.ts"),
  _deep_threads: () => import("../../modules/vp9_deep_threads.ts"),
});
