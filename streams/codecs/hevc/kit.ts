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
    const hashes = options.checkHash && options.sideData !== "only"
      ? await import("./picture_hash.ts")
      : undefined;
    const parts = { createBackend, checkHash: hashes?.checkHash };
    return (host) => new HevcProcess(host, parts, options);
  },
  planMemory: memoryWithin,
};
