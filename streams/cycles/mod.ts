/**
 * Runs H.264 through a clock-accurate model of a hardware entropy decoder, for
 * cycle counts, golden vectors and waveforms. `docs/reference/cycles.md` is its manual.
 *
 * @example Find the clock that a stream needs
 * ```ts
 * import assert from "node:assert/strict";
 * import { countCycles } from "@framepipe/decoder/cycles";
 *
 * const report = await countCycles(await Deno.readFile("fixtures/demo.264"));
 * assert(report.requiredClock.worst < 50e6);
 * ```
 *
 * @module
 */
export { countCycles } from "./count.ts";

export type { VectorFile } from "../../hw/cycles/vectors.ts";
export type { CycleOptions } from "./count.ts";
export type {
  CycleCost,
  CycleReport,
  SliceCycles,
  SliceTypeCycles,
} from "./report.ts";
