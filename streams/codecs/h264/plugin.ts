/** Joins the parts of the H.264 decoder. @module */
import { inspect } from "../../../core/h264/inspector.ts";
import { limitsOf } from "../../../core/limits.ts";
import { withUnitShare } from "../h26x/memory_plan.ts";
import type { CodecPlugin } from "../plugins.ts";
import { loadBackend } from "./backends.ts";
import { memoryWithin } from "./budget.ts";
import { createProbe } from "./probe.ts";
import { H264Process } from "./process.ts";

export const plugin: CodecPlugin = {
  hasSideData: true,
  createInspector: () => inspect,
  createProbe,
  async load(given) {
    const options = withUnitShare(given), limits = limitsOf(options);
    const createBackend = await loadBackend(options);
    return (engine) =>
      new H264Process({ ...engine, limits }, createBackend, options);
  },
  planMemory: memoryWithin,
};
