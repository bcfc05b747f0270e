/** Reads the data of items. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { pastLimit } from "../../../../core/limits.ts";
import { ByteReader } from "../../byte_reader.ts";
import type { DemuxContext, Demuxer, TrackContext } from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { joined } from "../joined.ts";
import { findBox } from "../mp4/boxes.ts";
import { damaged, type Item, type Meta } from "./items.ts";

export const NAME = "HEIF file";
/** Equal tiles may share their bytes, but a small file must not be read without end. */
const MAX_REPEATS = 4;
const SPARE_BYTES = 32 * 2 ** 20;
/** What finding an extent costs, in bytes read. */
const EXTENT_BYTES = 256;

/** Reads items in any order. A stream is held as far as it has been read. */
export class ItemReader {
  readonly #source: ByteSource;
  readonly #reader: ByteReader;
  readonly #idat: Uint8Array;
  readonly #maxBytes: number;
  #read = 0;
  #reached: number;

  constructor(source: ByteSource, { idat }: Meta, context: TrackContext) {
    this.#source = source;
    this.#reader = ByteReader.forHeaders(source, context, NAME);
    this.#idat = idat;
    this.#maxBytes = context.limits.maxUnitBytes;
    this.#reached = idat.length;
  }

  /** Joins an item's extents behind `prefix`, as far as the file has them. */
  async read(
    { origin, extents }: Item,
    prefix?: Uint8Array,
  ): Promise<{ data: Uint8Array; isCut: boolean }> {
    if (origin === "elsewhere") {
      throw new DecodeError(
        "unsupported",
        "Cannot read a HEIF picture whose data lies in another file or item",
      );
    }
    const parts = prefix ? [prefix] : [];
    let [total, isCut] = [0, false];
    for (const extent of extents) {
      const { offset } = extent;
      const end = origin === "idat"
        ? this.#idat.length
        : await this.#endOfFile(extent.length === Infinity);
      const length = Math.max(0, Math.min(extent.length, end - offset));
      if ((total += length) > this.#maxBytes) {
        const subject = `A picture of ${total} bytes`;
        throw pastLimit(subject, "maxUnitBytes", this.#maxBytes);
      }
      const part = origin === "idat"
        ? this.#idat.subarray(offset, offset + length)
        : await this.#readFile(offset, length);
      this.#read += EXTENT_BYTES + part.length;
      if (this.#read > MAX_REPEATS * this.#reached + SPARE_BYTES) {
        throw damaged("its tiles list the same bytes again and again");
      }
      parts.push(part);
      isCut = extent.length < Infinity && part.length < extent.length;
      if (isCut) break;
    }
    return { data: joined(parts), isCut };
  }

  async #endOfFile(isNeeded: boolean): Promise<number> {
    if (isNeeded) await this.#source.read(Infinity, Infinity);
    return this.#source.size ?? Infinity;
  }

  async #readFile(offset: number, length: number): Promise<Uint8Array> {
    if (length === 0) return new Uint8Array(0);
    this.#reader.position = offset;
    this.#reader.noteFrame();
    const bytes = await this.#reader.peek(length);
    if (bytes.length > 0) {
      this.#reached = Math.max(this.#reached, offset + bytes.length);
    }
    return bytes;
  }
}

/** Gives tiles as key frames. The timestamp of each is its place in `tiles`. */
export function demuxTiles(
  tiles: readonly Item[],
  configBox: string | undefined,
  reader: ItemReader,
  { damage }: DemuxContext,
): Demuxer {
  let next = 0;
  return {
    async next() {
      while (next < tiles.length) {
        const timestamp = next++, tile = tiles[timestamp];
        const { properties } = tile;
        // JPEG tiles may share the start of their files (H.2.2).
        const prefix = findBox(properties, "jpgC");
        const { data, isCut } = await reader.read(tile, prefix);
        damage.cut ||= isCut;
        if (data.length === 0) continue;
        const description = configBox && findBox(properties, configBox) ||
          undefined;
        return { data, timestamp, key: true, description };
      }
    },
  };
}
