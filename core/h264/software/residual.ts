/**
 * residual() (7.3.5.3), with the inverse scans (8.5.6 and 8.5.7) that take its
 * levels to their places in the record.
 *
 * @module
 */
import { DC_LEVELS, LEVELS_PER_PLANE } from "../record.ts";
import {
  byColumn,
  CHROMA_DC_2X2,
  CHROMA_DC_2X4,
  FIELD_4X4,
  FIELD_8X8,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../tables/scan.ts";
import { BlockCat } from "./block_category.ts";
import type { ElementReader } from "./element_reader.ts";
import type { Levels } from "./levels.ts";
import type { Slice } from "./slice.ts";

/** How the levels of one kind of block are read and stored. */
interface BlockLayout {
  readonly category: BlockCat;
  /** Where each level goes, from the start of its block. */
  readonly places: readonly number[];
  /** Scratch for the levels in scan order. */
  readonly coeffLevel: Levels;
}

/** The layouts of all blocks, for one pair of scans and one kind of record. */
class Layouts {
  readonly intra16x16Dc: BlockLayout;
  readonly intra16x16Ac: BlockLayout;
  readonly luma4x4: BlockLayout;
  readonly luma8x8: BlockLayout;
  /** CAVLC deals the levels of an 8x8 block out to four 4x4 blocks in turn. */
  readonly luma8x8Quarters: readonly BlockLayout[];
  /** In 4:2:0 and in 4:2:2. */
  readonly chromaDc: readonly BlockLayout[];
  readonly chromaAc: BlockLayout;

  constructor(field: boolean, wide: boolean) {
    const scan4x4 = byColumn(field ? FIELD_4X4 : ZIGZAG_4X4);
    const scan8x8 = byColumn(field ? FIELD_8X8 : ZIGZAG_8X8);
    const layout = (
      category: BlockCat,
      places: readonly number[],
    ): BlockLayout => {
      const coeffLevel = new (wide ? Int32Array : Int16Array)(places.length);
      return { category, places, coeffLevel };
    };
    this.intra16x16Dc = layout(BlockCat.Intra16x16Dc, scan4x4);
    this.intra16x16Ac = layout(BlockCat.Intra16x16Ac, scan4x4.slice(1));
    this.luma4x4 = layout(BlockCat.Luma4x4, scan4x4);
    this.luma8x8 = layout(BlockCat.Luma8x8, scan8x8);
    this.luma8x8Quarters = [0, 1, 2, 3].map((i4x4) =>
      layout(BlockCat.Luma4x4, scan8x8.filter((_, i) => i % 4 === i4x4))
    );
    this.chromaDc = [CHROMA_DC_2X2, CHROMA_DC_2X4].map((scan) =>
      layout(BlockCat.ChromaDc, scan)
    );
    this.chromaAc = layout(BlockCat.ChromaAc, scan4x4.slice(1));
  }
}

/** By whether records are wide, then by whether blocks are those of a field. */
const LAYOUTS = [false, true].map((wide) =>
  [false, true].map((field) => new Layouts(field, wide))
);

/** Parses residual(0, 15) into the slice's current macroblock. */
export function residual(slice: Slice, read: ElementReader): void {
  const { chromaArrayType, fieldCoded, mb: { cbpChroma, wide } } = slice;
  const layouts = LAYOUTS[Number(wide)][Number(fieldCoded)];
  residualLuma(slice, read, layouts, 0);
  if (chromaArrayType === 3) {
    residualLuma(slice, read, layouts, 1);
    residualLuma(slice, read, layouts, 2);
  }
  if (!slice.subsampledChroma) return;

  const numC8x8 = chromaArrayType;
  if (cbpChroma & 3) {
    dcBlock(slice, read, layouts.chromaDc[numC8x8 - 1], 1);
    dcBlock(slice, read, layouts.chromaDc[numC8x8 - 1], 2);
  }
  if (cbpChroma & 2) {
    for (let plane = 1; plane <= 2; plane++) {
      for (let blkIdx = 0; blkIdx < 4 * numC8x8; blkIdx++) {
        block(slice, read, layouts.chromaAc, plane, blkIdx, blkIdx);
      }
    }
  }
}

/** residual_luma() (7.3.5.3.1). */
function residualLuma(
  slice: Slice,
  read: ElementReader,
  layouts: Layouts,
  plane: number,
): void {
  const { mb } = slice;
  if (mb.intra16x16) dcBlock(slice, read, layouts.intra16x16Dc, plane);
  for (let i8x8 = 0; i8x8 < 4; i8x8++) {
    if ((mb.cbpLuma & (1 << i8x8)) === 0) continue;
    const first = 4 * i8x8;
    if (!mb.transform8x8) {
      const kind = mb.intra16x16 ? layouts.intra16x16Ac : layouts.luma4x4;
      for (let blkIdx = first; blkIdx < first + 4; blkIdx++) {
        block(slice, read, kind, plane, blkIdx, blkIdx);
      }
    } else if (!slice.header.cabac) {
      for (let i4x4 = 0; i4x4 < 4; i4x4++) {
        const quarter = layouts.luma8x8Quarters[i4x4];
        block(slice, read, quarter, plane, first + i4x4, first);
      }
    } else {
      block(slice, read, layouts.luma8x8, plane, first, first);
      const index = 16 * plane + first;
      mb.counts.fill(mb.counts[index], index, index + 4);
    }
  }
}

/** Reads block `blkIdx`, whose places count from the start of `homeBlkIdx`. */
function block(
  slice: Slice,
  read: ElementReader,
  kind: BlockLayout,
  plane: number,
  blkIdx: number,
  homeBlkIdx: number,
): void {
  const { counts, levels } = slice.mb;
  const start = plane * LEVELS_PER_PLANE + 16 * homeBlkIdx;
  const { coeffLevel, category } = kind;
  const count = read.residualBlock(coeffLevel, category, plane, blkIdx);
  counts[16 * plane + blkIdx] = count;
  if (count > 0) inverseScan(kind, levels, start);
}

function dcBlock(
  slice: Slice,
  read: ElementReader,
  kind: BlockLayout,
  plane: number,
): void {
  const { dcCounts, levels } = slice.mb;
  const count = read.residualBlock(kind.coeffLevel, kind.category, plane, 0);
  dcCounts[plane] = count;
  if (count > 0) inverseScan(kind, levels, DC_LEVELS + 16 * plane);
}

function inverseScan(
  { places, coeffLevel }: BlockLayout,
  levels: Levels,
  start: number,
): void {
  for (let i = 0; i < places.length; i++) {
    levels[start + places[i]] = coeffLevel[i];
  }
}
