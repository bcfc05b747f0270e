/** HEIF (ISO/IEC 23008-12), of which HEIC and AVIF are kinds. @module */
import { CODECS } from "../../../../core/codecs.ts";
import { DecodeError } from "../../../../core/errors.ts";
import type { Size } from "../../../../hw/host/pixels/job.ts";
import { turned } from "../../../frame/pixels/placement.ts";
import {
  type Presentation,
  presentedCrop,
} from "../../../frame/presentation.ts";
import { ByteReader, uintAt } from "../../byte_reader.ts";
import { bitstreamOf, codecName, ENCRYPTED } from "../../codec_names.ts";
import type { Container, Photo, TrackContext } from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import {
  BOX_HEADER_BYTES,
  boxHeaderAt,
  findBox,
  MAX_BOXES,
  wordAt,
} from "../mp4/boxes.ts";
import {
  damaged,
  type Item,
  type Meta,
  parseMeta,
  type Property,
} from "./items.ts";
import { colorOf, geometryOf } from "./presentation.ts";
import { demuxTiles, ItemReader, NAME } from "./tiles.ts";

/** Real files derive a picture in two or three steps, and have up to three thumbnails. */
const MAX_DERIVATIONS = 16;
const MAX_THUMBNAILS = 8;
/** Properties that are applied, or that the picture is right without. */
const UNDERSTOOD =
  /^(...C|ispe|pixi|pasp|colr|clap|irot|imir|clli|mdcv|cclv|amve|reve|ndwt|rloc|a1op|a1lx|lsel)$/;

interface Grid extends Pick<Photo, "tile" | "columns" | "tileGeometry"> {
  readonly size: Size;
  readonly tiles: readonly Item[];
}

/** See `ContainerOpener`. */
export async function openHeif(
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const meta = await findMeta(source, context);
  if (!meta) {
    return await (await import("../mp4/container.ts")).openMp4(source, context);
  }
  const primary = itemOf(meta, meta.primary);
  const photo = await photoOf(primary, meta, source, context);
  const thumbnails = [];
  for (const id of primary.thumbnails.slice(0, MAX_THUMBNAILS)) {
    try {
      thumbnails.push(await photoOf(itemOf(meta, id), meta, source, context));
    } catch (error) {
      // The photo itself will do.
      if (!(error instanceof DecodeError)) throw error;
    }
  }
  const { id, codec, width, height, demux } = photo;
  return {
    name: NAME,
    tracks: [{ type: "video", codec: codecName(id, codec), width, height }],
    video: photo,
    photo: { ...photo, thumbnails },
    seekable: true,
    duration: () => Promise.resolve(0),
    demux,
  };
}

/** Gives nothing for a file that has only an image sequence, which is a track as in MP4. */
async function findMeta(
  source: ByteSource,
  context: TrackContext,
): Promise<Meta | undefined> {
  const reader = ByteReader.forHeaders(source, context, NAME);
  for (let count = 0; count < MAX_BOXES; count++) {
    const start = reader.position;
    const box = boxHeaderAt(await reader.peek(BOX_HEADER_BYTES));
    if (!box) break;
    if (box.type === "moov") return undefined;
    if (box.type === "mini") {
      throw new DecodeError(
        "unsupported",
        `Cannot read a ${NAME} in the low-overhead form (mini box)`,
      );
    }
    if (box.type === "meta") {
      if (box.size === Infinity) await source.read(Infinity, Infinity);
      const end = box.size < Infinity ? start + box.size : source.size!;
      const bytes = await reader.peek(end - start);
      if (bytes.length < end - start) break;
      const meta = parseMeta(bytes.subarray(box.head));
      if (meta.primary !== undefined) return meta;
    }
    if (box.size === Infinity) break;
    reader.position += box.size;
  }
  throw new DecodeError(
    "truncated",
    `The ${NAME} has no whole index (meta box) that names a picture: it is cut short or damaged`,
  );
}

function itemOf({ items }: Meta, id: number | undefined): Item {
  const item = items.get(id!);
  if (!item) throw damaged("it refers to a picture that it does not list");
  return item;
}

/** Follows an item's derivations down to coded pictures. */
async function photoOf(
  item: Item,
  meta: Meta,
  source: ByteSource,
  context: TrackContext,
): Promise<Photo> {
  let { properties } = item;
  // The first input of a tone-mapped picture is the base that a gain map applies to.
  for (let steps = 0; item.type === "iden" || item.type === "tmap"; steps++) {
    if (steps === MAX_DERIVATIONS) {
      throw damaged("a picture derives from itself");
    }
    const above = item.type === "iden" ? properties : [];
    item = itemOf(meta, item.inputs[0]);
    properties = [...item.properties, ...above];
  }
  const { size, tiles, ...layout }: Grid = item.type === "grid"
    ? await gridOf(item, meta, new ItemReader(source, meta, context))
    : { size: sizeOf(item), tile: sizeOf(item), columns: 1, tiles: [item] };
  const [first] = tiles;
  if (/^(iovl|iden|grid)$/.test(first.type)) {
    const kind = first === item ? "an overlay" : "a grid of derived pictures";
    throw new DecodeError(
      "unsupported",
      `Cannot show a HEIF picture that is ${kind}`,
    );
  }
  const id = first.isEncrypted ? ENCRYPTED : first.type;
  const codec = bitstreamOf(id);
  const configBox = codec && CODECS[codec].configBox;
  // Older iPhones put the profile on the tiles alone.
  const all = [...first.properties, ...properties];
  return {
    id,
    codec,
    ...size,
    ...layout,
    tileCount: tiles.length,
    presentation: { ...colorOf(all, size), ...geometryOf(properties, size) },
    operatingPoint: findBox(first.properties, "a1op")?.[0],
    ignored: all.find(({ type, essential }) =>
      essential && !UNDERSTOOD.test(type)
    )?.type,
    demux: (context) =>
      demuxTiles(
        tiles,
        configBox,
        new ItemReader(source, meta, context),
        context,
      ),
  };
}

function sizeOf({ properties }: Item): Size {
  const ispe = findBox(properties, "ispe") ?? new Uint8Array(0);
  const [width, height] = [wordAt(ispe, 4), wordAt(ispe, 8)];
  if (!width || !height) throw damaged("a picture has no size (ispe box)");
  return { width, height };
}

/** An ImageGrid (6.6.2.3). Tiles that lie wholly outside the picture are left out. */
async function gridOf(
  item: Item,
  meta: Meta,
  reader: ItemReader,
): Promise<Grid> {
  const { data, isCut } = await reader.read(item);
  if (isCut && item.origin === "file") {
    throw new DecodeError("truncated", `The ${NAME} ends before its picture`);
  }
  const bytes = data[1] & 1 ? 4 : 2;
  const [width, height] = [4, 4 + bytes].map((at) => uintAt(data, at, bytes));
  const [listedRows, listedColumns] = [data[2] + 1, data[3] + 1];
  if (!width || !height || item.inputs.length !== listedRows * listedColumns) {
    throw damaged("its grid does not match its list of tiles");
  }
  const tile = outputSizeOf(tileGeometryOf(itemOf(meta, item.inputs[0]), item));
  const columns = Math.ceil(width / tile.width);
  const rows = Math.ceil(height / tile.height);
  if (columns > listedColumns || rows > listedRows) {
    throw damaged("its tiles do not cover the picture");
  }
  const tiles = item.inputs.slice(0, rows * listedColumns)
    .filter((_, i) => i % listedColumns < columns)
    .map((id) => itemOf(meta, id));
  if (tiles.some(({ type }) => type !== tiles[0].type)) {
    throw damaged("its tiles differ in their codec");
  }
  const grid = { size: { width, height }, tile, columns, tiles };
  // A tile may be listed many times.
  const distinct = [...new Set(tiles)];
  if (!distinct.some((tile) => stepsOf(tile, item).length > 0)) return grid;
  const geometries = new Map(
    distinct.map((tile) => [tile, tileGeometryOf(tile, item)]),
  );
  for (const geometry of geometries.values()) {
    const { width, height } = outputSizeOf(geometry);
    if (width !== tile.width || height !== tile.height) {
      throw damaged("its tiles differ in their size");
    }
  }
  return { ...grid, tileGeometry: tiles.map((item) => geometries.get(item)!) };
}

/**
 * A grid is made of its tiles as they are after their own crops and turns (6.3).
 * But libavif 0.11 lists the grid's own for each tile too, and means them once.
 */
function stepsOf(tile: Item, grid: Item): Property[] {
  return tile.properties.filter(({ type, body }) =>
    /^(clap|irot|imir)$/.test(type) &&
    !grid.properties.some((other) => other.body === body)
  );
}

function tileGeometryOf(tile: Item, grid: Item): Presentation {
  const size = sizeOf(tile), geometry = geometryOf(stepsOf(tile, grid), size);
  const area = presentedCrop(size, geometry) ?? { x: 0, y: 0, ...size };
  return { ...geometry, crop: { ...area, of: size } };
}

function outputSizeOf({ crop, rotation = 0 }: Presentation): Size {
  return turned(crop!, rotation);
}
