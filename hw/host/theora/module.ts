/** The Theora module. @module */
import { embeddedLoader } from "../runtime/wasm.ts";

/** The exports of `hw/asm/theora/main.ts`. */
export interface TheoraExports {
  placeRecord(
    coded: number,
    modes: number,
    vectors: number,
    qiis: number,
    tokens: number,
    starts: number,
  ): void;
  placeMaps(
    stride: number,
    references: number,
    dcs: number,
    lumaMotion: number,
    chromaMotion: number,
    blockList: number,
  ): void;
  openPacket(packet: number, size: number, headerBits: number): void;
  readFrame(
    intra: boolean,
    nqis: number,
    present: number,
    lumaSuperBlocks: number,
    superBlocks: number,
    trees: number,
    scratch: number,
  ): number;
  passesRead(): number;
  deriveMotion(
    intra: boolean,
    columns: number,
    rows: number,
    chromaShiftX: number,
    chromaShiftY: number,
  ): void;
  beginFrame(
    previous: number,
    golden: number,
    filterLimit: number,
    ...quantisers: number[]
  ): void;
  reconstructPlane(
    pli: number,
    corner: number,
    stride: number,
    columns: number,
    rows: number,
    shiftX: number,
    shiftY: number,
  ): void;
}

/** Compiles the embedded module, once. */
export const loadTheoraModule: () => Promise<WebAssembly.Module> =
  embeddedLoader(() => import("../../modules/theora.ts"));
