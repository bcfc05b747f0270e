import { checkOptions, inRange } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import { WANTED_SCALE } from "../decode/reduction.ts";
import { type FrameSource, READ_RULES, type ReadOptions } from "./clip.ts";
import { encoderFor, IMAGE_RULES, type ImageOptions } from "./encode.ts";
import {
  type Bitmap,
  type Box,
  createBitmap,
  fit,
  MAX_SIDE,
  render,
  scaleToFit,
} from "./render.ts";
import { Sampler } from "./sampler.ts";
import { noFrame } from "./thumbnail.ts";

/** Options for {@linkcode contactSheet}. */
export interface ContactSheetOptions extends ImageOptions, ReadOptions {
  /** Pictures in a row, 4 by default. */
  readonly columns?: number;
  /** The most rows, 4 by default. A video with few frames fills fewer. */
  readonly rows?: number;
  /** The width of the whole sheet in pixels, 1280 by default. */
  readonly width?: number;
}

const MAX_GRID = 64;
/** Where the interval starts, for a video of unknown length. */
const FIRST_INTERVAL = 1 / 64;

/**
 * Makes a PNG or JPEG file with a grid of frames from all over a video. If the
 * source does not tell its length, it is read to its end.
 *
 * @example Six frames in two rows
 * ```ts
 * import assert from "node:assert/strict";
 * import { contactSheet } from "@framepipe/decoder/image";
 *
 * const video = await Deno.readFile("fixtures/containers/open-gop.mp4");
 * const png = await contactSheet(video, { columns: 3, rows: 2, width: 480 });
 * assert.equal(new DataView(png.buffer).getUint32(16), 480);
 * ```
 *
 * @throws {DecodeError} If the source gives no picture, or is past a limit.
 * @throws {RangeError} If a size is out of range.
 * @throws {DOMException} `NetworkError`, if a URL cannot be read.
 */
export async function contactSheet(
  source: FrameSource,
  options: ContactSheetOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const { columns = 4, rows = 4, width = 1280, modules } = options;
  checkOptions(options, {
    ...READ_RULES,
    ...IMAGE_RULES,
    columns: inRange(1, MAX_GRID, "whole number"),
    rows: inRange(1, MAX_GRID, "whole number"),
    width: inRange(columns, MAX_SIDE, "whole number"),
  });
  const encode = encoderFor(options);
  const column = { width: Math.floor(width / columns) };
  // The first frame sets the size of a cell, and all others fit into it.
  let cell: Required<Box> | undefined;
  let sheet: Bitmap | undefined;
  const draw = (frame: Frame): Bitmap => {
    cell ??= fit(frame, column);
    sheet ??= createBitmap(width, rows * cell.height, 3);
    const tile = render(frame, cell, modules?.pixels);
    frame.close();
    return tile;
  };
  const reducing = {
    ...options,
    [WANTED_SCALE]: scaleToFit.bind(null, column),
  };
  const sampler = new Sampler(source, reducing, "borrowed");
  const tiles = await spread(sampler, columns * rows, draw)
    .finally(() => sampler.close());
  if (!cell || !sheet) throw noFrame();
  for (const [i, tile] of tiles.entries()) {
    const x = i % columns * cell.width + (cell.width - tile.width >> 1);
    const y = Math.floor(i / columns) * cell.height +
      (cell.height - tile.height >> 1);
    paste(tile, sheet, x, y);
  }
  const height = Math.ceil(tiles.length / columns) * cell.height;
  const data = sheet.data.subarray(0, width * height * 3);
  return await encode({ ...sheet, height, data });
}

/** Up to `count` frames at even distances, each drawn as soon as it comes. */
async function spread(
  sampler: Sampler,
  count: number,
  draw: (frame: Frame) => Bitmap,
): Promise<Bitmap[]> {
  const duration = await sampler.duration();
  let tiles: Bitmap[] = [];
  if (duration) {
    // The middle of each span avoids the black that many videos begin with.
    for (let i = 0; i < count; i++) {
      const frame = await sampler.at((i + 0.5) * duration / count, true);
      if (frame) tiles.push(draw(frame));
    }
    return tiles;
  }
  let interval = FIRST_INTERVAL;
  for (let time = 0; !sampler.ended; time = sampler.after(time, interval)) {
    const frame = await sampler.at(time, false);
    if (frame) tiles.push(draw(frame));
    if (tiles.length > 2 * count) {
      tiles = tiles.filter((_, i) => i % 2 === 0);
      interval *= 2;
    }
  }
  if (tiles.length <= count) return tiles;
  return Array.from(
    { length: count },
    (_, i) => tiles[Math.floor((i + 0.5) * tiles.length / count)],
  );
}

function paste(tile: Bitmap, sheet: Bitmap, x: number, y: number): void {
  const rowBytes = tile.width * 3;
  for (let row = 0; row < tile.height; row++) {
    sheet.data.set(
      tile.data.subarray(row * rowBytes, (row + 1) * rowBytes),
      ((y + row) * sheet.width + x) * 3,
    );
  }
}
