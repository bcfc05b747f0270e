/** Sprite sheets and their WebVTT file, as players take them for scrubbing. @module */
import { DecodeError } from "../../core/errors.ts";
import { checkOptions, inRange, ofType } from "../decode/option_rules.ts";
import type { OpenedSource } from "../input/opened_source.ts";
import { READ_RULES, type ReadOptions } from "./clip.ts";
import { encoderFor, IMAGE_RULES, type ImageOptions } from "./encode.ts";
import type { ParallelSampler, Times } from "./parallel_sampler.ts";
import {
  type Bitmap,
  type Box,
  createBitmap,
  fit,
  GRID_RULE,
  paste,
  reducedFor,
  render,
  SIDE_RULE,
} from "./render.ts";
import { noFrame, Sampler } from "./sampler.ts";

/** Options for {@linkcode Video.storyboard}. Here `format` is `"jpeg"` by default. */
export interface StoryboardOptions extends ImageOptions, ReadOptions {
  /**
   * The seconds that each tile stands for. By default the whole seconds that
   * give at most 100 tiles, and a tile may then be a key frame shortly before
   * its start. There may be 20,000 tiles.
   */
  readonly every?: number;
  /**
   * The width of a tile in pixels, 160 by default. Its height is at most 4
   * times that.
   */
  readonly width?: number;
  /** The most tiles in a row of an image, up to 64. 10 by default. */
  readonly columns?: number;
  /** The most rows in an image, up to 64. 10 by default. */
  readonly rows?: number;
  /** Where the image with this index, from 0, will be served. By default `storyboard-0.jpg`. */
  readonly url?: (index: number) => string;
}

/** One picture of a storyboard. */
export interface StoryboardTile {
  /** The second at which it is taken, and from which it stands for the video. */
  readonly start: number;
  /** The second at which the next takes over, or the video ends. */
  readonly end: number;
  /** Its index in `images`. */
  readonly image: number;
  /** Its left edge in that image. */
  readonly x: number;
  /** Its top edge. */
  readonly y: number;
  /** Its width, which all tiles share. */
  readonly width: number;
  /** Its height, likewise. */
  readonly height: number;
}

/** Small pictures of all of a video. */
export interface Storyboard {
  /** The sprite sheets, as image files. */
  readonly images: Uint8Array<ArrayBuffer>[];
  /** In order, without a gap. */
  readonly tiles: StoryboardTile[];
  /** A WebVTT file with a cue for each tile. */
  readonly vtt: string;
}

/** A file may claim any duration. This is a tile a second for over five hours. */
const MAX_TILES = 20_000;
/** A file may claim any shape too. A tile is at most so many times as high as wide. */
const MAX_TALLNESS = 4;

/** Tiles that are so many seconds apart seldom share a key frame. */
const FAR_APART = 5;

/** `duration` is in seconds. */
export async function makeStoryboard(
  source: OpenedSource,
  duration: number,
  options: StoryboardOptions,
): Promise<Storyboard> {
  checkOptions(options, {
    ...READ_RULES,
    ...IMAGE_RULES,
    every: inRange(0.001, Number.MAX_VALUE),
    width: SIDE_RULE,
    columns: GRID_RULE,
    rows: GRID_RULE,
    url: ofType("function"),
  });
  const { width = 160, columns = 10, rows = 10, format = "jpeg" } = options;
  const { every = Math.max(1, Math.ceil(duration / 100)) } = options;
  // Without `every`, a near key frame will do. Exact frames could mean decoding most of the video.
  const canSkip = source.format.kind === "container";
  const slack = canSkip && !options.every ? (every - 1) / 2 : 0;
  // A cue cannot be shorter than a millisecond.
  const count = Math.max(1, Math.ceil((duration - 0.001) / every));
  if (count > MAX_TILES) {
    throw new DecodeError(
      "limit",
      `A storyboard of ${count} tiles is past the limit of ${MAX_TILES}: raise every`,
    );
  }
  const encode = encoderFor({ ...options, format });
  const reducing = reducedFor(options, { width });
  const sampler = await samplerFor(source, reducing, { every, count, slack });
  const images = [], tiles: StoryboardTile[] = [];
  // The first frame sets the size of a tile, and all others fit into it.
  let cell: Required<Box> | undefined, picture: Bitmap | undefined;
  // Pixels that are left to the garbage collector pile up, so tiles and sheets reuse theirs.
  let spare: Uint8Array | undefined;
  try {
    while (tiles.length < count) {
      const onSheet = Math.min(columns * rows, count - tiles.length);
      let sheet: Bitmap | undefined;
      for (let i = 0; i < onSheet; i++) {
        const start = tiles.length * every;
        // Where the video stands still there is no new frame, and the last one holds.
        const frame = await sampler.next();
        if (frame) {
          cell ??= {
            width,
            height: Math.min(
              fit(frame, { width }).height,
              MAX_TALLNESS * width,
            ),
          };
          picture = render(
            frame,
            cell,
            options.modules?.pixels,
            false,
            picture?.data,
          );
          frame.close();
        }
        if (!picture || !cell) throw noFrame();
        sheet ??= createBitmap(
          Math.min(columns, onSheet) * cell.width,
          Math.ceil(onSheet / columns) * cell.height,
          3,
          spare,
        );
        const place = paste(
          picture,
          sheet,
          cell,
          i % columns,
          Math.floor(i / columns),
        );
        const end = tiles.length + 1 < count
          ? (tiles.length + 1) * every
          : Math.max(duration, start + 0.001);
        tiles.push({ start, end, image: images.length, ...place, ...cell });
      }
      images.push(await encode(sheet!));
      spare = sheet!.data;
    }
  } finally {
    sampler.close();
  }
  const {
    url = (index) => `storyboard-${index}.${format === "png" ? "png" : "jpg"}`,
  } = options;
  return { images, tiles, vtt: vttOf(tiles, images.map((_, i) => url(i))) };
}

/** Several decoders if tiles are far apart. Otherwise one, whose threads share the frames between. */
async function samplerFor(
  source: OpenedSource,
  options: ReadOptions,
  times: Times,
): Promise<Pick<ParallelSampler, "next" | "close">> {
  const { threads = 1, keyFrame, maxMemory, maxWork } = options;
  // Each decoder counts these two for itself, so several would exceed them.
  const isLimited = maxMemory! < Infinity || maxWork! < Infinity;
  if (
    threads !== 1 && source.format.kind === "container" && !isLimited &&
    (keyFrame || times.every >= FAR_APART)
  ) {
    const parallel = await import("./parallel_sampler.ts");
    if (keyFrame || await parallel.haveOwnKeyFrames(source, options, times)) {
      return new parallel.ParallelSampler(source, options, times);
    }
  }
  const sampler = new Sampler(source, options, "borrowed");
  let index = 0;
  return {
    next: () => sampler.at(index++ * times.every, true, times.slack),
    close: () => sampler.close(),
  };
}

function vttOf(
  tiles: readonly StoryboardTile[],
  urls: readonly string[],
): string {
  // A line break or an arrow would end the cue, and a `#` the URL.
  const safe = urls.map((url) =>
    `${url}`.replace(/[\s\p{Cc}<>#]/gu, encodeURIComponent)
  );
  const cues = tiles.map(({ start, end, image, x, y, width, height }) =>
    `${timeOf(start)} --> ${timeOf(end)}\n${
      safe[image]
    }#xywh=${x},${y},${width},${height}\n`
  );
  return ["WEBVTT\n", ...cues].join("\n");
}

function timeOf(seconds: number): string {
  const milliseconds = Math.round(seconds * 1000);
  const hours = `${Math.floor(milliseconds / 3.6e6)}`.padStart(2, "0");
  return hours + new Date(milliseconds % 3.6e6).toISOString().slice(13, 23);
}
