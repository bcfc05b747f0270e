/** Joins the parts of the HEVC decoder. @module */
import { createInspector } from "../../../core/hevc/inspector.ts";
import type { CodecKit } from "../kits.ts";
import { loadBackend } from "./backends.ts";
import { memoryWithin } from "./budget.ts";
import { createProbe } from "./probe.ts";
import { HevcProcess } from "./process.ts";

export const kit: CodecKit = {
  hasSideData: true,
  createInspector,
  createProbe,
  async load(options) {
    const createBackend = await loadBackend(options);
    return (host) => new HevcProcess(host, { createBackend }, options);
  },
  planMemory: memoryWithin,
};
