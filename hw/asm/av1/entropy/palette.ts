/** Palettes (5.11.46), and the maps of indices into them (5.11.49 and 5.11.50). */
import { DC_PRED } from "../../../../core/av1/constants.ts";
import { byteAt, floorLog2, wordAt } from "../../scalars.ts";
import { bitDepth, chromaShiftX, chromaShiftY } from "../format.ts";
import { frame } from "../jobs.ts";
import { copyVectors } from "../lanes.ts";
import {
  ABOVE_PALETTES,
  COLOR_MAPS,
  LEFT_PALETTES,
  PALETTE_CACHE,
  PALETTES,
} from "../scratch.ts";
import { above, Block, left } from "../state.ts";
import {
  PALETTE_SIZE_2_UV_COLOR_CDF,
  PALETTE_SIZE_2_Y_COLOR_CDF,
  PALETTE_SIZE_3_UV_COLOR_CDF,
  PALETTE_SIZE_3_Y_COLOR_CDF,
  PALETTE_SIZE_5_UV_COLOR_CDF,
  PALETTE_SIZE_5_Y_COLOR_CDF,
  PALETTE_UV_MODE_CDF,
  PALETTE_UV_SIZE_CDF,
  PALETTE_Y_MODE_CDF,
  PALETTE_Y_SIZE_CDF,
} from "./cdfs.ts";
import {
  readFlag,
  readLiteral,
  readMedium,
  readSymbol,
  readUniform,
} from "./symbol_decoder.ts";

export const COLOR_MAP_STRIDE = 64;
export const COLOR_MAP_SIZE = 64 * COLOR_MAP_STRIDE;

/** Puts a colour among `count` that are in order. */
function insertColor(colors: usize, count: i32, color: i32): void {
  let at = colors + 2 * count;
  for (; at > colors && wordAt(at - 2) > color; at -= 2) {
    store<u16>(at, load<u16>(at - 2));
  }
  store<u16>(at, color);
}

/** Adds to the `count` colours of the cache those of a neighbour that it lacks. */
function addToCache(count: i32, colors: usize, size: i32): i32 {
  for (let i = 0; i < size; i++) {
    const color = wordAt(colors + 2 * i);
    let j = 0;
    while (j < count && wordAt(PALETTE_CACHE + 2 * j) != color) j++;
    if (j == count) insertColor(PALETTE_CACHE, count++, color);
  }
  return count;
}

/** Reads the palette of Y or of U. */
function readSortedColors(plane: i32, size: i32): void {
  const colors = PALETTES + 16 * plane;
  const aboveSize = plane ? above().paletteSizeUv : above().paletteSizeY;
  let cached = addToCache(
    0,
    ABOVE_PALETTES + 32 * (Block.col & 31) + 16 * plane,
    Block.row & 15 ? i32(aboveSize) : 0,
  );
  cached = addToCache(
    cached,
    LEFT_PALETTES + 32 * (Block.row & 31) + 16 * plane,
    plane ? left().paletteSizeUv : left().paletteSizeY,
  );
  let count = 0;
  for (let i = 0; i < cached && count < size; i++) {
    if (readLiteral(1)) {
      insertColor(colors, count++, wordAt(PALETTE_CACHE + 2 * i));
    }
  }
  if (count == size) return;
  let color = readLiteral(bitDepth());
  insertColor(colors, count++, color);
  if (count == size) return;
  const least = 1 - plane, peak = (1 << bitDepth()) - 1;
  let length = bitDepth() - 3 + readLiteral(2);
  while (count < size) {
    color = min(color + readLiteral(length) + least, peak);
    insertColor(colors, count++, color);
    length = min(length, 32 - clz(max(peak - color - least, 0)));
  }
}

function readColorsOfV(size: i32): void {
  const isDelta = readLiteral(1);
  const length = isDelta ? bitDepth() - 4 + readLiteral(2) : 0;
  for (let i = 0, color = 0; i < size; i++) {
    if (isDelta && i > 0) {
      const delta = readLiteral(length);
      color += delta && readLiteral(1) ? -delta : delta;
      color &= (1 << bitDepth()) - 1;
    } else color = readLiteral(bitDepth());
    store<u16>(PALETTES + 32 + 2 * i, color);
  }
}

/** palette_mode_info. */
export function readPalettes(): void {
  const sizeContext = floorLog2(Block.width * Block.height) - 2;
  if (Block.yMode == DC_PRED) {
    const context = 3 * sizeContext + i32(above().paletteSizeY > 0) +
      i32(left().paletteSizeY > 0);
    if (readFlag(PALETTE_Y_MODE_CDF + 4 * context)) {
      const size = 2 + readMedium(PALETTE_Y_SIZE_CDF + 16 * sizeContext, 7);
      Block.paletteSizeY = size;
      readSortedColors(0, size);
    }
  }
  if (
    Block.hasChroma && Block.uvMode == DC_PRED &&
    readFlag(PALETTE_UV_MODE_CDF + 4 * i32(Block.paletteSizeY > 0))
  ) {
    const size = 2 + readMedium(PALETTE_UV_SIZE_CDF + 16 * sizeContext, 7);
    Block.paletteSizeUv = size;
    readSortedColors(1, size);
    readColorsOfV(size);
  }
  if (!(Block.paletteSizeY | Block.paletteSizeUv)) return;
  for (let i = 0; i < Block.width; i++) {
    copyVectors(ABOVE_PALETTES + 32 * (Block.col + i & 31), PALETTES, 32);
  }
  for (let i = 0; i < Block.height; i++) {
    copyVectors(LEFT_PALETTES + 32 * (Block.row + i & 31), PALETTES, 32);
  }
}

/** The CDFs of sizes that are packed alike follow each other. */
function colorCdfs(plane: i32, size: i32): usize {
  if (size == 2) {
    return plane ? PALETTE_SIZE_2_UV_COLOR_CDF : PALETTE_SIZE_2_Y_COLOR_CDF;
  }
  if (size <= 4) {
    return (plane ? PALETTE_SIZE_3_UV_COLOR_CDF : PALETTE_SIZE_3_Y_COLOR_CDF) +
      5 * 8 * (size - 3);
  }
  return (plane ? PALETTE_SIZE_5_UV_COLOR_CDF : PALETTE_SIZE_5_Y_COLOR_CDF) +
    5 * 16 * (size - 5);
}

/**
 * Reads an index. The scores of 5.11.50 come to five cases of three neighbours,
 * whose colours lead the order. The other colours follow as they are numbered.
 * @inline
 */
function readIndex(at: usize, row: i32, col: i32, cdfs: usize, size: i32): i32 {
  let context = 0, ranked = 1, order = 0;
  if (row == 0) order = byteAt(at - 1);
  else if (col == 0) order = byteAt(at - COLOR_MAP_STRIDE);
  else {
    const a = byteAt(at - 1), b = byteAt(at - COLOR_MAP_STRIDE);
    const corner = byteAt(at - COLOR_MAP_STRIDE - 1);
    if (a == b) {
      context = corner == a ? 4 : 3;
      ranked = corner == a ? 1 : 2;
      order = a | corner << 4;
    } else if (corner == a || corner == b) {
      context = ranked = 2;
      order = corner | a + b - corner << 4;
    } else {
      context = 1;
      ranked = 3;
      order = min(a, b) | max(a, b) << 4 | corner << 8;
    }
  }
  let rank = readSymbol(cdfs, context, size);
  if (rank < ranked) return order >> 4 * rank & 7;
  let others = 255;
  for (let i = 0; i < ranked; i++) others &= ~(1 << (order >> 4 * i & 7));
  for (; rank > ranked; rank--) others &= others - 1;
  return ctz(others);
}

function readColorMap(plane: i32, size: i32, subX: i32, subY: i32): void {
  const map = COLOR_MAPS + plane * COLOR_MAP_SIZE;
  const cdfs = colorCdfs(plane, size);
  const width = max(4 * Block.width >> subX, 4);
  const height = max(4 * Block.height >> subY, 4);
  const cols = min(width, 4 * (frame.miCols - (Block.col & ~subX)) >> subX);
  const rows = min(height, 4 * (frame.miRows - (Block.row & ~subY)) >> subY);
  store<u8>(map, readUniform(size));
  for (let i = 1; i < rows + cols - 1; i++) {
    for (let j = min(i, cols - 1); j >= max(0, i - rows + 1); j--) {
      const at = map + (i - j) * COLOR_MAP_STRIDE + j;
      store<u8>(at, readIndex(at, i - j, j, cdfs, size));
    }
  }
  for (let i = 0; i < height; i++) {
    const row = map + i * COLOR_MAP_STRIDE;
    if (i >= rows) copyVectors(row, row - COLOR_MAP_STRIDE, width);
    else {
      for (let j = cols; j < width; j++) {
        store<u8>(row + j, byteAt(row + j - 1));
      }
    }
  }
}

/** palette_tokens. */
export function readColorMaps(): void {
  if (Block.paletteSizeY) readColorMap(0, Block.paletteSizeY, 0, 0);
  if (Block.paletteSizeUv) {
    readColorMap(1, Block.paletteSizeUv, chromaShiftX(), chromaShiftY());
  }
}
