/**
 * Traces H.264 and HEVC: every syntax element with its position, bits, name and value,
 * down to the bins of CABAC. `docs/reference/trace.md` is its manual.
 *
 * @example Read a field of the SPS
 * ```ts
 * import assert from "node:assert/strict";
 * import { readTrace } from "@framepipe/decoder/trace";
 *
 * const video = await Deno.readFile("fixtures/demo.264");
 * for await (const entry of readTrace(video, { depth: "headers" })) {
 *   if (entry.type !== "element" || entry.name !== "level_idc") continue;
 *   assert.deepEqual([entry.position, entry.bits], [24, "00011111"]);
 *   break;
 * }
 * ```
 *
 * @module
 */
export { readTrace, readTraceText } from "./read.ts";

export type {
  TraceBin,
  TraceElement,
  TraceEntry,
  TraceNal,
  TracePlace,
  TraceProblem,
} from "./entries.ts";
export type { TraceOptions, TraceRange, TraceTextOptions } from "./options.ts";
