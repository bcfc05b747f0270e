/**
 * Reads the side data of a surface from the module's memory.
 *
 * @module
 */
import type { Keeper, MacroblockArrays } from "../../../core/side_data.ts";
import { arraysAt } from "../side_data/arrays.ts";
import type { ModuleArena } from "../runtime/arena.ts";
import type { H264Exports } from "./module.ts";
import type { Surfaces } from "./surfaces.ts";

/** Exports a finished frame and lays the arrays over where `keep` puts it. */
export function readSideData(
  instance: ModuleArena<H264Exports>,
  surfaces: Surfaces,
  surface: number,
  keep: Keeper,
): MacroblockArrays {
  const { widthInMbs: columns, heightInMbs: rows } = surfaces.format;
  const address = surfaces.addressOf(surface);
  const { exports, bytes } = instance;
  const scratch = surfaces.sideData;
  const lists = exports.exportSideData(scratch, address);
  for (const layer of surfaces.layers.slice(1)) {
    exports.addBits(scratch, address + layer);
  }
  return arraysAt(bytes.subarray(scratch), columns, rows, lists, keep);
}
