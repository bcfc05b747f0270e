/** The JPEG module. @module */
import type { ModuleArena } from "../runtime/arena.ts";
import { ModuleSet } from "../runtime/module_set.ts";

/** See `hw/asm/jpeg/main.ts` and the files that it names. */
export interface JpegExports {
  decodeInterval(
    input: number,
    size: number,
    first: number,
    count: number,
  ): number;
  reconstructRecords(
    records: number,
    count: number,
    steps: number,
    target: number,
    stride: number,
    blockSize: number,
  ): void;
  blendRows(
    target: number,
    near: number,
    far: number,
    width: number,
    bias: number,
  ): void;
  doubleRow(
    target: number,
    near: number,
    far: number,
    width: number,
    sums: number,
  ): void;
  doubleRowAlone(
    target: number,
    row: number,
    width: number,
    sums: number,
  ): void;
  repeatSamples(
    target: number,
    row: number,
    width: number,
    perTwelve: number,
  ): void;
  ycckToCmyk(y: number, cb: number, cr: number, width: number): void;
  applyBlack(row: number, black: number, width: number): void;
}

export type JpegInstance = ModuleArena<JpegExports>;

export const JPEG_MODULES: ModuleSet = new ModuleSet("jpeg", {
  "": () => import("../../modules/jpeg.ts"),
  _threads: () => import("../../modules/jpeg_threads.ts"),
});
