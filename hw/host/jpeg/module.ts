/** The JPEG module. @module */
import type { PlainInstance } from "../runtime/arena.ts";
import { embeddedLoader } from "../runtime/wasm.ts";

/** See `hw/asm/jpeg/exports.ts` and the files that it names. */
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

export type JpegInstance = PlainInstance<JpegExports>;

/** Compiles the embedded module, once. */
export const loadJpegModule: () => Promise<WebAssembly.Module> = embeddedLoader(
  () => import("../../modules/jpeg.ts"),
);
