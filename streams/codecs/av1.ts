/** The plugin of AV1. @module */
import { ObuFramer } from "../../core/av1/framer.ts";
import { type Av1Header, Av1Reader } from "../../core/av1/reader.ts";
import type { SequenceHeader } from "../../core/av1/sequence_header.ts";
import { type AllLimits, limitsOf, pastLimit } from "../../core/limits.ts";
import { Av1Backend } from "../../hw/host/av1/backend.ts";
import type { Surface } from "../../hw/host/av1/jobs.ts";
import { CONTEXT_SIZE, CONTEXT_START } from "../../hw/host/av1/layout.ts";
import {
  isDeep,
  memoryUpTo,
  planMemory,
  unusedMemory,
} from "../../hw/host/av1/memory_plan.ts";
import { AV1_MODULES } from "../../hw/host/av1/module.ts";
import type { CodecPlugin } from "./plugins.ts";
import { slotPlugin } from "./simple/plugin.ts";

/** Memory is taken for the largest frame that a sequence may have, so the limits hold for that. */
function admit(
  { maxWidth, maxHeight }: SequenceHeader,
  limits: AllLimits,
): void {
  const needs = { maxWidth, maxHeight, maxPixels: maxWidth * maxHeight };
  for (const name of ["maxWidth", "maxHeight", "maxPixels"] as const) {
    if (needs[name] <= limits[name]) continue;
    const subject = `A sequence of pictures of up to ${maxWidth}x${maxHeight}`;
    throw pastLimit(subject, name, limits[name]);
  }
}

export const plugin: CodecPlugin = slotPlugin<Av1Header, Surface>({
  id: "av1",
  createFramer: ({ maxUnitBytes }, report, { description }) =>
    description ? undefined : new ObuFramer(maxUnitBytes, report),
  createReader: (options) => new Av1Reader(options, planMemory),
  // Two are the framer's, and four those of a job that grows in a `BufferPool`.
  packetCopies: 6,
  memoryUpTo,
  unusedMemory: ({ frame }, frames) => unusedMemory(frame.sequence, frames),
  async load(options) {
    const { workers, get } = await AV1_MODULES.choose(options);
    const threads = workers &&
      await import("../../hw/host/threads/task_list.ts");
    const context = { contextStart: CONTEXT_START, contextSize: CONTEXT_SIZE };
    return ({ frame: { sequence } }) => {
      admit(sequence, limitsOf(options));
      const module = get(isDeep(sequence));
      if (module instanceof Promise) return module;
      return new Av1Backend(
        threads
          ? new threads.TaskList({ module, workers, ...context }, 2)
          : module,
        sequence,
        options.filmGrain ?? true,
      );
    };
  },
});
