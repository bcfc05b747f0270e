/** Loads the back end that a decoder's options ask for. @module */
import type { Backend } from "../../../core/hevc/backend.ts";
import { limitsOf } from "../../../core/limits.ts";
import { createHevcBackend } from "../../../hw/host/hevc/backend.ts";
import { hevcModules } from "../../../hw/host/hevc/module.ts";
import type { DecoderOptions } from "../../decode/options.ts";

export async function loadBackend(
  options: DecoderOptions,
): Promise<() => Backend> {
  const [modules, software] = await Promise.all([
    hevcModules.choose(options),
    options.entropy === "software"
      ? import("../../../core/hevc/software/segment_data.ts")
      : undefined,
  ]);
  if (modules.workers) {
    const driver = await import("../../../hw/host/hevc/threads/backend.ts");
    return () => new driver.ThreadedBackend(modules);
  }
  return () =>
    createHevcBackend(modules, {
      limits: limitsOf(options),
      parser: software?.createSegmentDataParser(),
      sideData: options.sideData,
    });
}
