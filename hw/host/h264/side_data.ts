/**
 * Reads the side data of a surface from the module's memory.
 *
 * @module
 */
import type {
  Keeper,
  MacroblockArrays,
  MotionList,
} from "../../../core/side_data.ts";
import type { ModuleArena } from "../runtime/arena.ts";
import type { H264Exports } from "./module.ts";
import * as layout from "../side_data/layout.ts";
import type { Surfaces } from "./surfaces.ts";

/** Exports a finished frame and lays the arrays over where `keep` puts it. */
export function readSideData(
  instance: ModuleArena<H264Exports>,
  surfaces: Surfaces,
  surface: number,
  keep: Keeper,
): MacroblockArrays {
  const { widthInMbs: columns, heightInMbs: rows } = surfaces.format;
  const count = columns * rows, address = surfaces.addressOf(surface);
  const { exports, bytes } = instance;
  const scratch = surfaces.sideData;
  const lists = exports.exportSideData(scratch, address);
  for (const layer of surfaces.layers.slice(1)) {
    exports.addBits(scratch, address + layer);
  }
  const startOf = (list: number): number =>
    count * (layout.ARRAY_LISTS + list * layout.LIST_BYTES);
  const { buffer, byteOffset } = keep(
    bytes.subarray(scratch, scratch + startOf(lists)),
  );
  const bytesAt = (array: number): Uint8Array =>
    new Uint8Array(buffer, byteOffset + array * count, count);
  const listAt = (start: number): MotionList => {
    const blocksAt = (array: number): Int8Array =>
      new Int8Array(buffer, byteOffset + start + array * count, 16 * count);
    return {
      vectors: new Int16Array(buffer, byteOffset + start, 32 * count),
      references: blocksAt(layout.LIST_REFERENCES),
      distances: blocksAt(layout.LIST_DISTANCES),
    };
  };
  const first = listAt(startOf(0));
  return {
    columns,
    rows,
    types: bytesAt(layout.ARRAY_TYPES),
    subPartitions: bytesAt(layout.ARRAY_SUB_PARTITIONS),
    fields: bytesAt(layout.ARRAY_FIELDS),
    qp: new Int8Array(buffer, byteOffset + layout.ARRAY_QP * count, count),
    bits: new Uint32Array(
      buffer,
      byteOffset + layout.ARRAY_BITS * count,
      count,
    ),
    lists: lists > 1 ? [first, listAt(startOf(1))] : [first],
  };
}
