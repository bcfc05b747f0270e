/**
 * Slice groups: their syntax in a PPS (7.3.2.2), and their maps (8.2.2).
 *
 * @module
 */
import { Structure } from "./backend.ts";
import { BitReader } from "../h26x/bit_reader.ts";
import type { SliceHeader } from "./slice_header.ts";
import type { Sps } from "./sps.ts";

/** The values of slice_group_map_type. */
const MapType = {
  Interleaved: 0,
  Dispersed: 1,
  Foreground: 2,
  BoxOut: 3,
  Raster: 4,
  Wipe: 5,
  Explicit: 6,
} as const;

/** What a PPS with several slice groups says of them. */
export interface SliceGroups {
  /** num_slice_groups_minus1 + 1. */
  readonly count: number;
  /** slice_group_map_type. */
  readonly type: number;
  /**
   * By type: the run lengths; top_left and bottom_right of each rectangle; or
   * slice_group_change_direction_flag and SliceGroupChangeRate.
   */
  readonly values: readonly number[];
  /** Bits of slice_group_change_cycle in a slice header; 0 if it is absent. */
  readonly cycleBits: number;
  /** Reads slice_group_id, for the explicit type. */
  readonly readIds?: () => Uint8Array;
}

/** PicSizeInMapUnits. */
function mapUnitsOf(sps: Sps): number {
  return sps.widthInMbs * sps.heightInMbs / (sps.frameMbsOnly ? 1 : 2);
}

/** Parses a PPS from num_slice_groups_minus1 on. `bits` reads `nal`. */
export function parseSliceGroups(
  bits: BitReader,
  nal: Uint8Array,
  sps: Sps,
): SliceGroups | undefined {
  const count = bits.ue("num_slice_groups_minus1", 0, 7) + 1;
  if (count === 1) return undefined;
  const units = mapUnitsOf(sps);
  const type = bits.ue("slice_group_map_type", 0, 6);
  const values: number[] = [];
  const groups = { count, type, values, cycleBits: 0 };
  if (type === MapType.Interleaved) {
    for (let i = 0; i < count; i++) {
      values.push(bits.at(i).ue("run_length_minus1", 0, units - 1) + 1);
    }
  } else if (type === MapType.Foreground) {
    for (let i = 0; i < count - 1; i++) {
      values.push(bits.at(i).ue("top_left", 0, units - 1));
      values.push(bits.at(i).ue("bottom_right", 0, units - 1));
    }
  } else if (type === MapType.Explicit) {
    bits.ue("pic_size_in_map_units_minus1", units - 1, units - 1);
    const size = Math.ceil(Math.log2(count));
    const start = bits.position;
    // Put off, as every short SPS can have a long map read again.
    bits.skip("slice_group_id", units, size);
    const readIds = (): Uint8Array => {
      const ids = new BitReader(nal);
      ids.skip("slice_group_id", start);
      return new Uint8Array(units).map(() => ids.u("slice_group_id", size));
    };
    return { ...groups, readIds };
  } else if (type !== MapType.Dispersed) {
    values.push(Number(bits.flag("slice_group_change_direction_flag")));
    values.push(bits.ue("slice_group_change_rate_minus1", 0, units - 1) + 1);
    groups.cycleBits = Math.ceil(Math.log2(units / values[1] + 1));
  }
  return groups;
}

/** The part of a slice header that its map depends on. */
export type MapHeader = Pick<
  SliceHeader,
  "pps" | "structure" | "mbaff" | "sliceGroupChangeCycle"
>;

const names = new WeakMap<SliceGroups, string>();

/** Tells apart the maps of a sequence, in constant time for a known PPS. */
export function mapNameOf(groups: SliceGroups, header: MapHeader): string {
  let name = names.get(groups);
  if (name === undefined) {
    let low = 0, high = 0;
    for (const id of groups.readIds?.() ?? []) {
      low = Math.imul(low ^ low >>> 15 ^ id + 1, 0x2c1b3c6d);
      high = Math.imul(high ^ high >>> 13 ^ id + 1, 0x297a2d39);
    }
    name = [groups.count, groups.type, groups.values, low, high].join();
    names.set(groups, name);
  }
  const frame = header.structure === Structure.Frame;
  return `${name} ${header.sliceGroupChangeCycle} ${frame}`;
}

/** MbToSliceGroupMap (8.2.2.8). */
export function deriveMap(groups: SliceGroups, header: MapHeader): Uint8Array {
  const { sps } = header.pps;
  const units = deriveUnitMap(groups, sps, header.sliceGroupChangeCycle);
  if (sps.frameMbsOnly || header.structure !== Structure.Frame) return units;
  const width = sps.widthInMbs;
  return new Uint8Array(2 * units.length).map((_, i) =>
    header.mbaff
      ? units[i >> 1]
      : units[Math.floor(i / (2 * width)) * width + i % width]
  );
}

/** mapUnitToSliceGroupMap (8.2.2.1 to 8.2.2.7). */
function deriveUnitMap(
  { count, type, values, readIds }: SliceGroups,
  sps: Sps,
  cycle: number,
): Uint8Array {
  if (readIds) return readIds();
  const map = new Uint8Array(mapUnitsOf(sps));
  const width = sps.widthInMbs, height = map.length / width;
  const column = (unit: number): number => unit % width;
  const row = (unit: number): number => Math.floor(unit / width);
  if (type === MapType.Interleaved) {
    for (let i = 0, group = 0; i < map.length; group = (group + 1) % count) {
      map.fill(group, i, i += values[group]);
    }
    return map;
  }
  if (type === MapType.Dispersed) {
    return map.map((_, i) => (column(i) + (row(i) * count >> 1)) % count);
  }
  if (type === MapType.Foreground) {
    map.fill(count - 1);
    for (let group = count - 2; group >= 0; group--) {
      const [first, last] = values.slice(2 * group);
      for (let y = row(first); y <= row(last); y++) {
        map.fill(
          group,
          y * width + column(first),
          y * width + column(last) + 1,
        );
      }
    }
    return map;
  }
  const [reverse, rate] = values;
  const inGroup0 = Math.min(cycle * rate, map.length);
  if (type === MapType.BoxOut) return boxOut(map, width, reverse, inGroup0);
  const upperLeft = reverse ? map.length - inGroup0 : inGroup0;
  return map.map((_, i) => {
    const rank = type === MapType.Raster ? i : column(i) * height + row(i);
    return rank < upperLeft ? reverse : 1 - reverse;
  });
}

/**
 * 8.2.2.4, a side of the box at a time. The standard's spiral also walks the
 * sides that have met the picture's edge, which is quadratic in a narrow one.
 */
function boxOut(
  map: Uint8Array,
  width: number,
  reverse: number,
  inGroup0: number,
): Uint8Array {
  const height = map.length / width;
  let left = width - reverse >> 1, right = left;
  let top = height - reverse >> 1, bottom = top;
  /** Takes `length` units that lie `step` apart, from either end. */
  const take = (
    first: number,
    step: number,
    length: number,
    backwards: number,
  ): void => {
    for (let i = 0; i < length && inGroup0 > 0; i++, inGroup0--) {
      map[first + step * (backwards ? length - 1 - i : i)] = 0;
    }
  };
  const takeColumn = (x: number, up: number): void =>
    take(top * width + x, width, bottom - top + 1, up);
  const takeRow = (y: number, leftwards: number): void =>
    take(y * width + left, 1, right - left + 1, leftwards);
  const sides = [
    () => left > 0 && takeColumn(--left, 1 - reverse),
    () => top > 0 && takeRow(--top, reverse),
    () => right < width - 1 && takeColumn(++right, reverse),
    () => bottom < height - 1 && takeRow(++bottom, 1 - reverse),
  ];
  if (reverse) sides.reverse();
  map.fill(1);
  takeRow(top, 0);
  for (let side = 0; inGroup0 > 0; side++) sides[side % 4]();
  return map;
}
