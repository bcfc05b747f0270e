/** The H.263 module. @module */
import { embeddedLoader } from "../runtime/wasm.ts";

/** The exports of `hw/asm/h263/main.ts`. Surfaces and data are addresses. */
export interface H263Exports {
  configure(
    mbWidth: number,
    mbHeight: number,
    info: number,
    predictors: number,
  ): void;
  beginPicture(
    modes: number,
    width: number,
    height: number,
    target: number,
    reference: number,
  ): void;
  openData(data: number, size: number): void;
  beginSegment(address: number): void;
  seekMacroblock(bit: number, quant: number): void;
  /** The packed path: `parseMacroblock` and `reconstructRecord`, over and over. */
  decodeSegment(limit: number): number;
  parseMacroblock(): number;
  reconstructRecord(): void;
  inverseTransform(block: number, extent: number): void;
  bitPosition(): number;
  endSegment(): number;
  findMacroblock(from: number, lost: boolean): number;
  conceal(first: number, end: number, withMotion: boolean): void;
  deblockPicture(): void;
}

/** Compiles the embedded module, once. */
export const loadH263Module: () => Promise<WebAssembly.Module> = embeddedLoader(
  () => import("../../modules/h263.ts"),
);
