/** How a frame divides into blocks and super blocks (2.3). @module */
import { samplingOf } from "../picture.ts";
import type { Identification } from "./identification.ts";
import { HILBERT } from "./tables/scan.ts";

export interface PlaneGeometry {
  /** Its subsampling. */
  readonly shiftX: number;
  readonly shiftY: number;
  /** Its size in blocks. */
  readonly columns: number;
  readonly rows: number;
  readonly superBlocks: number;
}

export interface Geometry {
  readonly planes: readonly PlaneGeometry[];
  /** NBS, NSBS and NMBS. */
  readonly blocks: number;
  readonly superBlocks: number;
  readonly macroBlocks: number;
}

export function geometryOf(
  { widthInMbs, heightInMbs, format }: Pick<
    Identification,
    "widthInMbs" | "heightInMbs" | "format"
  >,
): Geometry {
  const plane = (shiftX: number, shiftY: number): PlaneGeometry => {
    const columns = 2 * widthInMbs >> shiftX;
    const rows = 2 * heightInMbs >> shiftY;
    const superBlocks = Math.ceil(columns / 4) * Math.ceil(rows / 4);
    return { shiftX, shiftY, columns, rows, superBlocks };
  };
  const { shiftX, shiftY } = samplingOf(format);
  const [luma, chroma] = [plane(0, 0), plane(shiftX, shiftY)];
  return {
    planes: [luma, chroma, chroma],
    blocks: luma.columns * luma.rows + 2 * chroma.columns * chroma.rows,
    superBlocks: luma.superBlocks + 2 * chroma.superBlocks,
    macroBlocks: widthInMbs * heightInMbs,
  };
}

/** For each super block, a bit for each of its blocks that lies in the frame. */
export function presentBlocks(geometry: Geometry): Uint16Array {
  const masks = new Uint16Array(geometry.superBlocks);
  let sbi = 0;
  for (const { columns, rows } of geometry.planes) {
    for (let y = 0; y < rows; y += 4) {
      const across = Math.ceil(columns / 4);
      masks.fill(maskOf(4, rows - y), sbi, sbi += across);
      masks[sbi - 1] = maskOf(columns - 4 * (across - 1), rows - y);
    }
  }
  return masks;
}

function maskOf(columns: number, rows: number): number {
  if (columns >= 4 && rows >= 4) return 0xffff;
  return HILBERT.reduce(
    (mask, [x, y], i) => x < columns && y < rows ? mask | 1 << i : mask,
    0,
  );
}
