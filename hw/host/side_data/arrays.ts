/** Lays the arrays of side data over a module's memory. @module */
import type {
  Keeper,
  MacroblockArrays,
  MotionList,
} from "../../../core/side_data.ts";
import * as layout from "./layout.ts";

/** The arrays that `bytes` start with, where `keep` puts them. */
export function arraysAt(
  bytes: Uint8Array,
  columns: number,
  rows: number,
  lists: number,
  keep: Keeper,
): MacroblockArrays {
  const count = columns * rows;
  const startOf = (list: number): number =>
    count * (layout.ARRAY_LISTS + list * layout.LIST_BYTES);
  const { buffer, byteOffset } = keep(
    bytes.subarray(0, startOf(lists)),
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
