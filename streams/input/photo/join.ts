/** Decodes the tiles of a photo, and joins them into one frame. @module */
import { DecodeError } from "../../../core/errors.ts";
import { pastLimit } from "../../../core/limits.ts";
import type { FrameFormat, Plane } from "../../../core/picture.ts";
import { openEngine } from "../../codecs/plugins.ts";
import { DecoderContext } from "../../decode/context.ts";
import type { Engine } from "../../decode/engine.ts";
import { EventLog } from "../../decode/event_log.ts";
import {
  PLANS_BY_USE,
  type ReducingOptions,
  WANTED_SCALE,
} from "../../decode/reduction.ts";
import { DecodedFrame } from "../../frame/frame.ts";
import type { Presentation, Rectangle } from "../../frame/presentation.ts";
import { Pacer } from "../../stage/pacer.ts";
import type { Photo, TrackContext } from "../container.ts";
import {
  Canvas,
  canvasBytes,
  type CanvasShape,
  reducedSize,
} from "./canvas.ts";
import { colorOfPhoto, describePhoto, isTile, Tiles } from "./description.ts";

/** As for JPEG, a frame of 64 megapixels may pass the default `maxPixels`. */
const MAX_PHOTO_PIXELS = 8192 * 8192;
/** Tiles that reach far outside the photo count against `maxPixels` too. */
const MAX_OVERHANG = 4;

/**
 * Gives the photo `downscale` times smaller, or nothing if the controls leave it out.
 *
 * @throws {DecodeError} If no tile can be decoded, or the photo is past a limit.
 */
export async function decodePhoto(
  photo: Photo,
  downscale: number,
  context: DecoderContext,
  reading: TrackContext,
): Promise<DecodedFrame | undefined> {
  const { options, limits: { maxMemory }, controls, counters } = context;
  const { width, height, format } = await describePhoto(photo, reading);
  const shape = { width, height, format: format as FrameFormat, downscale };
  checkSize(photo, shape, context);
  const tooLarge = pastLimit(
    `The memory for a photo of ${width}x${height}`,
    "maxMemory",
    maxMemory,
  );
  if (canvasBytes(shape) >= maxMemory) throw tooLarge;
  const events = new EventLog(options, counters);
  const forTiles: ReducingOptions = {
    ...options,
    ...controls,
    order: "decode",
    operatingPoint: options.operatingPoint ?? photo.operatingPoint,
    downscale: 1,
    maxMemory: maxMemory - canvasBytes(shape),
    // Key frames and sizes are events of a video.
    onEvent: (event) => {
      if (event.type === "damage" || event.type === "warning") {
        events.emit(event);
      }
    },
    [WANTED_SCALE]: undefined,
    [PLANS_BY_USE]: true,
  };
  // The user's statistics count photos, not tiles.
  const own = new DecoderContext(forTiles);
  own.counters.work = counters.work;
  const tiles = new Tiles(photo, reading);
  const joiner = new Joiner(photo, shape);
  const engine = await openEngine(tiles.config.codec, own);
  try {
    await run(engine, tiles, joiner, reading.signal);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    if (error.code !== "limit") throw tiles.truncation ?? error;
    // The decoder knows only its share of the limit.
    throw error.reason.includes("maxMemory") ? tooLarge : error;
  } finally {
    engine.dispose();
    counters.bytes += own.counters.bytes;
    counters.work = own.counters.work;
  }
  if (controls.skip === "all") return void counters.skipped++;
  const { missing } = joiner;
  const error = tiles.truncation ?? (missing > 0 &&
    new DecodeError(
      "invalid",
      `The photo lacks ${missing} of its ${photo.tileCount} tiles`,
    ));
  if (error) events.emit({ type: "damage", error });
  const frame = joiner.finish(options.modules?.pixels);
  if (frame && !(frame.concealed && controls.concealment === "off")) {
    return frame;
  }
  counters.skipped++;
}

function checkSize(
  { tile, tileCount, tileGeometry }: Photo,
  shape: CanvasShape,
  { options, limits }: DecoderContext,
): void {
  const { width, height } = shape, frame = reducedSize(shape);
  const decoded = tileCount === 1 ? 0 : tileGeometry?.reduce(
    (sum, { crop }) => sum + crop!.of.width * crop!.of.height,
    0,
  ) ?? tile.width * tile.height * tileCount;
  const isExempt = typeof options.maxPixels !== "number" &&
    frame.width * frame.height <= MAX_PHOTO_PIXELS;
  const needs = [
    ["maxWidth", width],
    ["maxHeight", height],
    ["maxPixels", isExempt ? 0 : width * height],
    ["maxPixels", decoded > MAX_OVERHANG * width * height ? decoded : 0],
  ] as const;
  for (const [name, value] of needs) {
    if (value <= limits[name]) continue;
    throw pastLimit(`A photo of ${width}x${height}`, name, limits[name]);
  }
}

/** To the decoder the tiles are the key frames of a video, so its threads take several at once. */
async function run(
  engine: Engine,
  tiles: Tiles,
  joiner: Joiner,
  signal: AbortSignal | undefined,
): Promise<void> {
  const pacer = new Pacer();
  for (let flushed = false;;) {
    await pacer.pause(engine.work);
    signal?.throwIfAborted();
    const result = engine.next(true);
    if (typeof result === "object") joiner.add(result);
    else if (result === "pending") await engine.wait();
    else if (flushed) return;
    else {
      const packet = await tiles.next();
      if (packet) engine.pushPacket(packet, "picture");
      else engine.flush();
      flushed = !packet;
    }
  }
}

/** The planes of a tile that has a crop, a turn or a mirroring of its own. */
function transformed(
  tile: DecodedFrame,
  { crop, rotation, flip }: Presentation,
): Plane[] {
  const [displayWidth, displayHeight] = [crop!.width, crop!.height];
  Object.assign(tile, { crop, displayWidth, displayHeight, rotation, flip });
  const bytes = new Uint8Array(tile.allocationSize({ upright: true }));
  return tile.copyTo(bytes, { upright: true })
    .map(({ offset, stride }) => ({ data: bytes.subarray(offset), stride }));
}

class Joiner {
  readonly #photo: Photo;
  readonly #shape: CanvasShape;
  readonly #placed = new Set<number>();
  /** Taken at the first tile, so that a size which is only claimed costs nothing. */
  #canvas: Canvas | undefined;
  #first: DecodedFrame | undefined;
  #concealed = false;

  constructor(photo: Photo, shape: CanvasShape) {
    this.#photo = photo.tileCount > 1 ? photo : { ...photo, tile: shape };
    this.#shape = shape;
  }

  get missing(): number {
    return this.#photo.tileCount - this.#placed.size;
  }

  add(tile: DecodedFrame): void {
    const index = tile.timestamp, photo = this.#photo;
    const geometry = photo.tileGeometry?.[index];
    const size = geometry?.crop?.of ?? photo.tile;
    const fits = tile.format === this.#shape.format &&
      (photo.tileCount > 1
        ? isTile(tile, size)
        : tile.width >= size.width && tile.height >= size.height);
    if (!fits) {
      throw new DecodeError(
        "invalid",
        `A tile of the photo is ${tile.width}x${tile.height} ${tile.format}, and should be ${size.width}x${size.height} ${this.#shape.format}`,
      );
    }
    const isExpected = Number.isInteger(index) && index < photo.tileCount;
    if (!isExpected || this.#placed.has(index)) return;
    this.#placed.add(index);
    this.#first ??= tile;
    this.#concealed ||= tile.concealed;
    this.#canvas ??= new Canvas(this.#shape);
    const planes = geometry ? transformed(tile, geometry) : tile.planes;
    this.#canvas.add(this.#placeOf(index), planes, tile.bitDepth);
  }

  finish(pixelsModule?: WebAssembly.Module): DecodedFrame | undefined {
    const first = this.#first, canvas = this.#canvas;
    if (!first || !canvas) return undefined;
    for (let index = 0; index < this.#photo.tileCount; index++) {
      if (this.#placed.has(index)) continue;
      canvas.addGrey(this.#placeOf(index), first.bitDepth);
    }
    const { width, height, downscale } = this.#shape;
    const { presentation } = this.#photo;
    const own = first.metadata();
    const metadata = {
      ...own,
      coded: { width, height, x: 0, y: 0 },
      ...downscale > 1 && { downscale },
      ...presentation.colorCodes && { colorCodes: presentation.colorCodes },
    };
    const frame = new DecodedFrame(
      {
        ...reducedSize(this.#shape),
        format: first.format,
        bitDepth: first.bitDepth,
        ...colorOfPhoto(first.colorSpace, presentation, own.colorCodes?.matrix),
        type: "I",
        interlaced: false,
        timestamp: 0,
        concealed: this.#concealed || this.missing > 0,
        metadata: () => metadata,
      },
      { planes: canvas.planes },
      pixelsModule,
    );
    frame.present({ ...presentation, colorCodes: undefined });
    return frame;
  }

  #placeOf(index: number): Rectangle {
    const { columns, tile: { width, height } } = this.#photo;
    const [x, y] = [
      index % columns * width,
      Math.floor(index / columns) * height,
    ];
    return { x, y, width, height };
  }
}
