/** The size of a frame (5.9.5 to 5.9.9), and its tiles (5.9.15). @module */
import { inRange } from "../errors.ts";
import { SUPERRES_NUM } from "./constants.ts";
import type { HeaderBits } from "./header_bits.ts";
import type { SequenceHeader } from "./sequence_header.ts";

/** What a frame may take over from a reference. */
export interface ShownSize {
  readonly upscaledWidth: number;
  readonly height: number;
  readonly renderWidth: number;
  readonly renderHeight: number;
}

export interface FrameSize extends ShownSize {
  /** FrameWidth: before upscaling. */
  readonly width: number;
  readonly superresDenom: number;
  readonly miCols: number;
  readonly miRows: number;
}

export interface TileInfo {
  /** MiColStarts and MiRowStarts, each with the end of the last tile. */
  readonly colStarts: readonly number[];
  readonly rowStarts: readonly number[];
  /** TileColsLog2 plus TileRowsLog2. */
  readonly numberBits: number;
  readonly contextUpdateTileId: number;
  readonly sizeBytes: number;
}

const MAX_TILE_WIDTH = 4096;
const MAX_TILE_AREA = 4096 * 2304;
const MAX_TILES_ACROSS = 64;

/** Reads frame_size and render_size, or only superres_params if a reference has been `found`. */
export function readFrameSize(
  bits: HeaderBits,
  sequence: SequenceHeader,
  overrides: boolean,
  found?: ShownSize,
): FrameSize {
  const { maxWidth, maxHeight, widthBits, heightBits } = sequence;
  // With scaling on, SVT-AV1 rounds sizes up to a multiple of 8, past the sequence's largest.
  const side = (name: string, length: number, most: number): number =>
    overrides ? bits.field(name, length, 0, most - 1 | 7) + 1 : most;
  const upscaledWidth = found?.upscaledWidth ??
    side("frame_width_minus_1", widthBits, maxWidth);
  const height = found?.height ??
    side("frame_height_minus_1", heightBits, maxHeight);
  const denominator = sequence.enableSuperres && bits.flag("use_superres")
    ? bits.f("coded_denom", 3) + 9
    : SUPERRES_NUM;
  // No level allows a narrower frame. Encoders that write one do not scale it below 16.
  const width = Math.max(
    Math.floor(
      (upscaledWidth * SUPERRES_NUM + (denominator >> 1)) / denominator,
    ),
    Math.min(upscaledWidth, 16),
  );
  const differs = !found && bits.flag("render_and_frame_size_different");
  const render = (name: string, own: number): number =>
    differs ? bits.f(name, 16) + 1 : own;
  return {
    upscaledWidth,
    height,
    renderWidth: found?.renderWidth ??
      render("render_width_minus_1", upscaledWidth),
    renderHeight: found?.renderHeight ??
      render("render_height_minus_1", height),
    width,
    superresDenom: width < upscaledWidth ? denominator : SUPERRES_NUM,
    miCols: 2 * (width + 7 >> 3),
    miRows: 2 * (height + 7 >> 3),
  };
}

function tileLog2(size: number, target: number): number {
  let k = 0;
  while (size << k < target) k++;
  return k;
}

/** The sizes of uniform tiles in superblocks, and TileColsLog2 or TileRowsLog2. */
function readUniform(
  bits: HeaderBits,
  name: string,
  count: number,
  log2: number,
): [number[], number] {
  const most = tileLog2(1, Math.min(count, MAX_TILES_ACROSS));
  while (log2 < most && bits.flag(name)) log2++;
  const size = count + (1 << log2) - 1 >> log2;
  return [Array(Math.ceil(count / size)).fill(size), log2];
}

function readExplicit(
  bits: HeaderBits,
  name: string,
  count: number,
  largest: number,
): [number[], number] {
  const sizes: number[] = [];
  for (let rest = count; rest > 0; rest -= sizes.at(-1)!) {
    sizes.push(bits.ns(name, Math.min(rest, largest)) + 1);
    inRange("the number of tiles across", sizes.length, 1, MAX_TILES_ACROSS);
  }
  return [sizes, tileLog2(1, sizes.length)];
}

export function readTileInfo(
  bits: HeaderBits,
  sequence: SequenceHeader,
  { miCols, miRows }: FrameSize,
): TileInfo {
  const shift = sequence.use128x128Superblock ? 5 : 4;
  const [sbCols, sbRows] = [miCols, miRows].map((n) => -(-n >> shift));
  const widest = MAX_TILE_WIDTH >> shift + 2;
  const minLog2Cols = tileLog2(widest, sbCols);
  const minLog2Tiles = Math.max(
    minLog2Cols,
    tileLog2(MAX_TILE_AREA >> 2 * (shift + 2), sbRows * sbCols),
  );
  const isUniform = bits.flag("uniform_tile_spacing_flag");
  const [widths, colsLog2] = isUniform
    ? readUniform(bits, "increment_tile_cols_log2", sbCols, minLog2Cols)
    : readExplicit(bits, "width_in_sbs_minus_1", sbCols, widest);
  const area = sbRows * sbCols >> (minLog2Tiles && minLog2Tiles + 1);
  const tallest = Math.max(Math.floor(area / Math.max(...widths)), 1);
  const minLog2Rows = Math.max(minLog2Tiles - colsLog2, 0);
  const [heights, rowsLog2] = isUniform
    ? readUniform(bits, "increment_tile_rows_log2", sbRows, minLog2Rows)
    : readExplicit(bits, "height_in_sbs_minus_1", sbRows, tallest);
  const startsOf = (sizes: number[], end: number): number[] => {
    let start = 0;
    return [0, ...sizes.map((size) => Math.min(start += size << shift, end))];
  };
  const numberBits = colsLog2 + rowsLog2;
  const last = widths.length * heights.length - 1;
  return {
    colStarts: startsOf(widths, miCols),
    rowStarts: startsOf(heights, miRows),
    numberBits,
    contextUpdateTileId: numberBits &&
      bits.field("context_update_tile_id", numberBits, 0, last),
    sizeBytes: numberBits && bits.f("tile_size_bytes_minus_1", 2) + 1,
  };
}
