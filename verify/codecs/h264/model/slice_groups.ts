/**
 * Slice groups: their syntax in a PPS (7.3.2.2), and their maps as the
 * pseudo-code of 8.2.2 has them, step for step.
 *
 * @module
 */
import { Structure } from "../../../../core/h264/backend.ts";
import type { BitWriter } from "../../../harness/bit_writer.ts";
import type { Sps } from "./syntax.ts";

/** The part of a PPS that has several slice groups. `type` is slice_group_map_type. */
export type SliceGroups =
  & { readonly count: number }
  & (
    | { readonly type: 0; readonly runLengths: readonly number[] }
    | { readonly type: 1 }
    | { readonly type: 2; readonly corners: readonly (readonly number[])[] }
    | Evolving
    | { readonly type: 6; readonly ids: readonly number[] }
  );

/** The types that change with slice_group_change_cycle. */
interface Evolving {
  readonly type: 3 | 4 | 5;
  /** slice_group_change_direction_flag. */
  readonly direction: number;
  /** SliceGroupChangeRate. */
  readonly rate: number;
}

/** The fields of an SPS that the maps depend on. */
export type Shape = Pick<
  Sps,
  "widthInMbs" | "heightInMbs" | "frameMbsOnly" | "mbAdaptiveFrameField"
>;

/** PicSizeInMapUnits. */
export function mapUnits(sps: Shape): number {
  return sps.widthInMbs * sps.heightInMbs / (sps.frameMbsOnly ? 1 : 2);
}

/** From num_slice_groups_minus1 to the end of the map. */
export function writeSliceGroups(bits: BitWriter, groups?: SliceGroups): void {
  bits.ue((groups?.count ?? 1) - 1);
  if (!groups) return;
  bits.ue(groups.type);
  if (groups.type === 0) {
    for (const length of groups.runLengths) bits.ue(length - 1);
  } else if (groups.type === 2) {
    for (const unit of groups.corners.flat()) bits.ue(unit);
  } else if (groups.type === 6) {
    bits.ue(groups.ids.length - 1);
    for (const id of groups.ids) bits.u(32 - Math.clz32(groups.count - 1), id);
  } else if (groups.type !== 1) {
    bits.u(1, groups.direction);
    bits.ue(groups.rate - 1);
  }
}

/** The greatest slice_group_change_cycle (7.4.3); 0 if slices have none. */
export function lastCycle(sps: Shape, groups?: SliceGroups): number {
  return groups && "rate" in groups
    ? Math.ceil(mapUnits(sps) / groups.rate)
    : 0;
}

/** mapUnitToSliceGroupMap. */
export function unitMap(
  sps: Shape,
  groups: SliceGroups,
  cycle: number,
): number[] {
  const size = mapUnits(sps), width = sps.widthInMbs, { count } = groups;
  const map = new Array<number>(size).fill(count - 1);
  if (groups.type === 0) {
    for (let i = 0; i < size;) {
      for (
        let group = 0;
        group < count && i < size;
        i += groups.runLengths[group++]
      ) {
        for (let j = 0; j < groups.runLengths[group] && i + j < size; j++) {
          map[i + j] = group;
        }
      }
    }
  } else if (groups.type === 1) {
    for (let i = 0; i < size; i++) {
      map[i] = (i % width + Math.floor(Math.floor(i / width) * count / 2)) %
        count;
    }
  } else if (groups.type === 2) {
    for (let group = count - 2; group >= 0; group--) {
      const [topLeft, bottomRight] = groups.corners[group];
      for (let y = Math.floor(topLeft / width); y <= bottomRight / width; y++) {
        for (let x = topLeft % width; x <= bottomRight % width; x++) {
          map[y * width + x] = group;
        }
      }
    }
  } else if (groups.type === 6) return [...groups.ids];
  else evolve(map, width, groups, Math.min(cycle * groups.rate, size));
  return map;
}

/** 8.2.2.4 to 8.2.2.6, on a map of ones. */
function evolve(
  map: number[],
  width: number,
  { type, direction }: Evolving,
  inGroup0: number,
): void {
  const height = map.length / width;
  const upperLeft = direction ? map.length - inGroup0 : inGroup0;
  if (type === 3) return boxOut(map, width, direction, inGroup0);
  for (let j = 0, k = 0; j < width; j++) {
    for (let i = 0; i < height; i++, k++) {
      map[type === 4 ? k : i * width + j] = k < upperLeft
        ? direction
        : 1 - direction;
    }
  }
}

/** 8.2.2.4. */
function boxOut(
  map: number[],
  width: number,
  direction: number,
  inGroup0: number,
): void {
  const height = map.length / width;
  let x = Math.floor((width - direction) / 2);
  let y = Math.floor((height - direction) / 2);
  let [left, top, right, bottom] = [x, y, x, y];
  let [xDir, yDir] = [direction - 1, direction];
  for (let k = 0; k < inGroup0;) {
    k += map[y * width + x];
    map[y * width + x] = 0;
    if (xDir === -1 && x === left) {
      x = left = Math.max(left - 1, 0);
      [xDir, yDir] = [0, 2 * direction - 1];
    } else if (xDir === 1 && x === right) {
      x = right = Math.min(right + 1, width - 1);
      [xDir, yDir] = [0, 1 - 2 * direction];
    } else if (yDir === -1 && y === top) {
      y = top = Math.max(top - 1, 0);
      [xDir, yDir] = [1 - 2 * direction, 0];
    } else if (yDir === 1 && y === bottom) {
      y = bottom = Math.min(bottom + 1, height - 1);
      [xDir, yDir] = [2 * direction - 1, 0];
    } else [x, y] = [x + xDir, y + yDir];
  }
}

/** MbToSliceGroupMap (8.2.2.8). */
export function macroblockMap(
  sps: Shape,
  structure: Structure,
  groups: SliceGroups,
  cycle: number,
): number[] {
  const units = unitMap(sps, groups, cycle), width = sps.widthInMbs;
  if (sps.frameMbsOnly || structure !== Structure.Frame) return units;
  if (sps.mbAdaptiveFrameField) return units.flatMap((group) => [group, group]);
  return Array.from(
    { length: 2 * units.length },
    (_, i) => units[Math.floor(i / (2 * width)) * width + i % width],
  );
}
