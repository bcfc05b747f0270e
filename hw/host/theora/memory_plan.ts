/** The memory that frames of one size take. @module */
import type { Geometry, PlaneGeometry } from "../../../core/theora/geometry.ts";
import { HUFFMAN_TABLES, MAX_CODES } from "../../../core/theora/setup.ts";
import { maxTreeWords } from "../vld/collapsed_tree.ts";
import { align, PAGE_SIZE } from "../runtime/wasm.ts";
import {
  BORDER,
  HEAP_START,
  MAP_MARGIN,
  QUANT_SET_BYTES,
  SPILL,
  TOKEN_ROOT_BITS,
} from "./layout.ts";

/** Where a plane lies in a surface. Its rows run from the top down. */
export interface PlaneLayout extends PlaneGeometry {
  readonly stride: number;
  /** The offset of its top left sample. */
  readonly offset: number;
}

export interface MemoryPlan {
  readonly planes: readonly PlaneLayout[];
  readonly mapStride: number;
  /** The bytes of each part. */
  readonly sizes: Readonly<Record<Part, number>>;
}

/** The names are those of `hw/asm/theora/state.ts`, where it has them. */
export type Part =
  | "trees"
  | "quantisers"
  | "present"
  | "scratch"
  | "coded"
  | "modes"
  | "vectors"
  | "qiis"
  | "tokens"
  | "starts"
  | "references"
  | "dcs"
  | "lumaMotion"
  | "chromaMotion"
  | "blockList"
  | "surface0"
  | "surface1"
  | "surface2";

export function planMemory(geometry: Geometry): MemoryPlan {
  const { blocks, superBlocks, macroBlocks } = geometry;
  let surface = 0;
  const planes = geometry.planes.map((plane) => {
    const stride = Math.ceil((8 * plane.columns + 2 * BORDER) / 16) * 16;
    const offset = surface + BORDER * stride + BORDER;
    surface += (8 * plane.rows + 2 * BORDER) * stride;
    return { ...plane, stride, offset };
  });
  const [luma, chroma] = planes;
  const mapStride = luma.columns + MAP_MARGIN;
  const cells = mapStride * (luma.rows + 3);
  const treeBytes = 2 * maxTreeWords(MAX_CODES, MAX_CODES, TOKEN_ROOT_BITS);
  const sizes = {
    // The address of each tree, and then the trees.
    trees: HUFFMAN_TABLES * (4 + treeBytes),
    quantisers: 64 * QUANT_SET_BYTES,
    present: 2 * superBlocks,
    scratch: 2 * superBlocks + blocks + 3 * SPILL,
    coded: 2 * superBlocks,
    modes: macroBlocks,
    vectors: 8 * macroBlocks,
    qiis: blocks + SPILL,
    starts: 4 * 64,
    references: cells,
    dcs: 2 * cells,
    lumaMotion: 4 * mapStride * luma.rows,
    chromaMotion: 4 * mapStride * chroma.rows,
    blockList: 4 * 4 * luma.columns,
    // The new frame, the previous one and the golden one take turns in these.
    surface0: surface,
    surface1: surface,
    surface2: surface,
    // A word for each coefficient, and a last run that may end all blocks again.
    tokens: 2 * 65 * blocks + SPILL,
  };
  return { planes, mapStride, sizes };
}

/** The most bytes of memory that a decoder of such frames takes, beside a huge packet. */
export function memoryFor(geometry: Geometry): number {
  return Object.values(planMemory(geometry).sizes)
    .reduce(
      (sum, size) => sum + align(size),
      HEAP_START + PAGE_SIZE,
    );
}
