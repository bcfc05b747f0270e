/** Joins the parts of the HEVC decoder. @module */
import { BitReader, ifParsable } from "../../../core/h26x/bit_reader.ts";
import { createInspector } from "../../../core/hevc/inspector.ts";
import { HEADER_BYTES } from "../../../core/hevc/nal.ts";
import { parseSps } from "../../../core/hevc/sps.ts";
import { limitsOf } from "../../../core/limits.ts";
import { withUnitShare } from "../h26x/memory_plan.ts";
import type { CodecPlugin } from "../plugins.ts";
import { loadBackend } from "./backends.ts";
import { memoryWithin } from "./budget.ts";
import { createProbe } from "./probe.ts";
import { HevcProcess } from "./process.ts";

export const plugin: CodecPlugin = {
  hasSideData: true,
  createInspector: () =>
    createInspector(({ data }) =>
      ifParsable(() => parseSps(new BitReader(data, HEADER_BYTES)))
        ?.maxNumReorderPics !== 0
    ),
  createProbe,
  async load(given) {
    const options = withUnitShare(given), limits = limitsOf(options);
    const createBackend = await loadBackend(options);
    const hashes = options.checkHash && options.sideData !== "only"
      ? await import("./picture_hash.ts")
      : undefined;
    const parts = { createBackend, checkHash: hashes?.checkHash };
    return (engine) => new HevcProcess({ ...engine, limits }, parts, options);
  },
  planMemory: memoryWithin,
};
