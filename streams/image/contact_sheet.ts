import { checkOptions, inRange } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import { MAX_WAIT } from "../input/target.ts";
import { type FrameSource, READ_RULES, type ReadOptions } from "./clip.ts";
import { encoderFor, IMAGE_RULES, type ImageOptions } from "./encode.ts";
import {
  type Bitmap,
  type Box,
  createBitmap,
  fit,
  GRID_RULE,
  MAX_SIDE,
  paste,
  reducedFor,
  render,
} from "./render.ts";
import { noFrame, Sampler } from "./sampler.ts";

/** Options for {@linkcode contactSheet}. */
export interface ContactSheetOptions extends ImageOptions, ReadOptions {
  /** Pictures in a row, up to 64. 4 by default. */
  readonly columns?: number;
  /** The most rows, up to 64. 4 by default. A video with few frames fills fewer. */
  readonly rows?: number;
  /** The width of the whole sheet in pixels, 1280 by default. */
  readonly width?: number;
}

/** In seconds, between the first frames taken of a video of unknown length. */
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
    columns: GRID_RULE,
    rows: GRID_RULE,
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
  const reducing = reducedFor(options, column);
  const sampler = new Sampler(source, reducing, "borrowed");
  const tiles = await spread(sampler, columns * rows, draw, !options.keyFrame)
    .finally(() => sampler.close());
  if (!cell || !sheet) throw noFrame();
  for (const [i, tile] of tiles.entries()) {
    paste(tile, sheet, cell, i % columns, Math.floor(i / columns));
  }
  const height = Math.ceil(tiles.length / columns) * cell.height;
  const data = sheet.data.subarray(0, width * height * 3);
  return await encode({ ...sheet, height, data });
}

/**
 * Up to `count` frames at even distances, each drawn as soon as it comes. With
 * `repeats`, a video that stands still has its picture in every place.
 */
async function spread(
  sampler: Sampler,
  count: number,
  draw: (frame: Frame) => Bitmap,
  repeats: boolean,
): Promise<Bitmap[]> {
  const duration = await sampler.duration();
  const { tiles, span } = duration
    ? {
      tiles: await seekAll(sampler, count, duration / count, draw),
      span: duration / count,
    }
    : await readAll(sampler, count, draw);
  // A short video repeats frames too, but for no longer than `MAX_WAIT`: so many places.
  const lasts = Math.floor(MAX_WAIT / 1e6 / span) + 1;
  const stands = tiles.some((tile, i) => tile === tiles[i + lasts]);
  return repeats && stands ? tiles : [...new Set(tiles)];
}

async function seekAll(
  sampler: Sampler,
  count: number,
  span: number,
  draw: (frame: Frame) => Bitmap,
): Promise<Bitmap[]> {
  const tiles: Bitmap[] = [];
  // The middle of each span avoids the black that many videos begin with.
  for (let i = 0, time = span / 2; i < count; i++, time += span) {
    const frame = await sampler.at(time, true);
    // A recording that was joined between key frames has no picture at its start.
    const late = frame && i === 0 ? sampler.timeOf(frame) - time : 0;
    if (late > span / 2 && late < (count - 1) * span) {
      [time, span] = [time + late, span - late / (count - 0.5)];
    }
    const tile = frame ? draw(frame) : tiles.at(-1);
    if (tile) tiles.push(tile);
  }
  return tiles;
}

/** For a video of unknown length: the interval doubles whenever it has over twice `count` tiles. */
async function readAll(
  sampler: Sampler,
  count: number,
  draw: (frame: Frame) => Bitmap,
): Promise<{ tiles: Bitmap[]; span: number }> {
  /** By the time from which each is shown. */
  let drawn = new Map<number, Bitmap>();
  let [interval, end] = [FIRST_INTERVAL, 0];
  for (let time = 0; !sampler.ended; time = sampler.after(time, interval)) {
    const frame = await sampler.at(time, false);
    if (!frame) continue;
    drawn.set(end = time, draw(frame));
    if (drawn.size <= 2 * count) continue;
    interval *= 2;
    drawn = new Map(
      [...drawn].map((
        [from, tile],
      ) => [Math.ceil(from / interval) * interval, tile]),
    );
  }
  const shown = [...drawn];
  const span = end * (1 + 1 / Math.max(1, shown.length - 1)) / count;
  const tiles = Array.from(
    { length: shown.length && count },
    (_, i) => shown.findLast(([from]) => from <= (i + 0.5) * span)![1],
  );
  return { tiles, span };
}
