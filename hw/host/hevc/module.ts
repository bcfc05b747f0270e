/** The builds of the HEVC module, and what they export. @module */
import { ModuleSet } from "../runtime/module_set.ts";

/** The exports of `hw/asm/hevc/main.ts`. All arguments are addresses. */
export interface HevcExports {
  configure(plan: number, workspace: number): void;
  beginPicture(surface: number): void;
  decodeSegment(job: number): number;
  beginSegment(job: number): number;
  reconstructRecord(): void;
  endSegment(): void;
  blockAddress(): number;
  concealPicture(): void;
}

export const hevcModules: ModuleSet = new ModuleSet("hevc", {
  "": () => import("../../modules/hevc.ts"),
  _deep: () => import("../../modules/hevc_deep.ts"),
  _threads: () => import("../../modules/hevc_threads.ts"),
  _deep_threads: () => import("../../modules/hevc_deep_threads.ts"),
});
