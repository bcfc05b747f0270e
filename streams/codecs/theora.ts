/** Theora, in Ogg or as bare packets. @module */
import {
  type TheoraHeader,
  TheoraHeaderReader,
} from "../../core/theora/header_reader.ts";
import { OggFramer } from "../../core/theora/ogg_framer.ts";
import { TheoraPictureDecoder } from "../../hw/host/theora/decoder.ts";
import { memoryFor } from "../../hw/host/theora/memory_plan.ts";
import { loadTheoraModule } from "../../hw/host/theora/module.ts";
import { toBytes } from "../decode/options.ts";
import type { CodecKit } from "./simple/kit.ts";

export const kit: CodecKit<TheoraHeader> = {
  codec: "theora",
  title: "Theora",
  createFramer: (limits, report) => new OggFramer(limits.maxUnitBytes, report),
  createReader: ({ description }) =>
    new TheoraHeaderReader(memoryFor, description && toBytes(description)),
  async load({ entropy, modules }) {
    const [module, software] = await Promise.all([
      modules?.theora ?? loadTheoraModule(),
      entropy === "software"
        ? import("../../core/theora/software/frame.ts")
        : undefined,
    ]);
    return () => new TheoraPictureDecoder(module, software?.readFrame);
  },
};
