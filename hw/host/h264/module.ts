/** The H.264 module. @module */
import { ModuleSet } from "../runtime/module_set.ts";

/** The exports that prepare memory, which every build of the module has. */
export interface SetupExports {
  clearSurface(surface: number): void;
  clearChroma(surface: number): void;
  narrowSamples(dst: number, src: number, count: number): void;
}

/** The exports of `hw/asm/h264/main.ts`. Surfaces and jobs are addresses. */
export interface H264Exports extends SetupExports {
  beginPicture(surface: number): void;
  decodeSlice(job: number, recording: boolean): number;
  beginSlice(job: number): void;
  reconstructRecord(): number;
  endSlice(): void;
  macroblockAddress(): number;
  bitPosition(): number;
  distrustSlice(): void;
  concealPicture(surface: number): void;
  completeFrame(surface: number, parity: number): void;
  enableSideData(mode: number): void;
  noteLosses(surface: number): void;
  exportSideData(arrays: number, surface: number): number;
  addBits(arrays: number, surface: number): void;
}

export const H264_MODULES: ModuleSet = new ModuleSet("h264", {
  "": () => import("../../modules/h264.ts"),
  _deep: () => import("../../modules/h264_deep.ts"),
  _threads: () => import("../../modules/h264_threads.ts"),
  _deep_threads: () => import("../../modules/h264_deep_threads.ts"),
});

/** Compiles an embedded module, once: the 8-bit one, or the `deep` one. */
export function loadH264Module(
  deep: boolean = false,
): Promise<WebAssembly.Module> {
  return H264_MODULES.load(deep ? "_deep" : "");
}
