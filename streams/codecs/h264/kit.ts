/** Joins the parts of the H.264 decoder. @module */
import { inspect } from "../../../core/h264/inspector.ts";
import type { CodecKit } from "../kits.ts";
import { loadBackend } from "./backends.ts";
import { memoryWithin } from "./budget.ts";
import { createProbe } from "./probe.ts";
import { H264Process } from "./process.ts";

export const kit: CodecKit = {
  hasSideData: true,
  createInspector: () => inspect,
  createProbe,
  async load(options) {
    const createBackend = await loadBackend(options);
    return (host) => new H264Process(host, createBackend, options);
  },
  planMemory: memoryWithin,
};
