/** tile_group_obu (5.11.1). @module */
import { DecodeError } from "../errors.ts";
import type { TileInfo } from "./frame_size.ts";
import { HeaderBits } from "./header_bits.ts";

export function countTiles({ colStarts, rowStarts }: TileInfo): number {
  return (colStarts.length - 1) * (rowStarts.length - 1);
}

/**
 * Puts views of a group's tiles in their places in `tiles`. One that is cut short
 * keeps what there is of it, and those behind it are left out.
 *
 * @returns Whether it is the last group of its frame.
 * @throws {DecodeError} If its header cannot be read.
 */
export function readTileGroup(
  data: Uint8Array,
  info: TileInfo,
  tiles: (Uint8Array | undefined)[],
): boolean {
  const bits = new HeaderBits(data), last = countTiles(info) - 1;
  const isPart = last > 0 && bits.flag("tile_start_and_end_present_flag");
  const start = isPart ? bits.field("tg_start", info.numberBits, 0, last) : 0;
  const end = isPart
    ? bits.field("tg_end", info.numberBits, start, last)
    : last;
  if (start < tiles.length) {
    throw new DecodeError("invalid", `Tile ${start} of a frame comes twice`);
  }
  for (let i = start, at = bits.nextByte; i <= end && at < data.length; i++) {
    let size = data.length;
    if (i < end) {
      const field = data.subarray(at, at += info.sizeBytes);
      size = field.reduceRight((sum, byte) => 256 * sum + byte, 0) + 1;
    }
    tiles[i] = data.subarray(at, at += size);
  }
  return end === last;
}
