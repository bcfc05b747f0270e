/** Theora, in Ogg or as bare packets. @module */
import { geometryOf } from "../../core/theora/geometry.ts";
import {
  type TheoraHeader,
  TheoraHeaderReader,
} from "../../core/theora/header_reader.ts";
import { OggFramer } from "../../core/ogg/framer.ts";
import { theoraInOgg } from "../../core/theora/ogg_mapping.ts";
import { TheoraReconstructor } from "../../hw/host/theora/reconstructor.ts";
import { memoryFor } from "../../hw/host/theora/memory_plan.ts";
import { loadTheoraModule } from "../../hw/host/theora/module.ts";
import { toBytes } from "../decode/options.ts";
import type { CodecPlugin } from "./plugins.ts";
import { simplePlugin } from "./simple/single_slot.ts";
import type { SimpleCodec } from "./simple/parts.ts";

const theora: SimpleCodec<TheoraHeader> = {
  id: "theora",
  hasEmptyPictures: true,
  createFramer: ({ maxUnitBytes }, report, { description }) =>
    description
      ? undefined
      : new OggFramer({ Theora: theoraInOgg }, maxUnitBytes, report),
  memoryUpTo: (width, height) =>
    memoryFor(geometryOf({
      widthInMbs: Math.ceil(width / 16),
      heightInMbs: Math.ceil(height / 16),
      format: "I444",
    })),
  createReader: ({ description }) =>
    new TheoraHeaderReader(memoryFor, description && toBytes(description)),
  async load({ entropy, modules }) {
    const [module, software] = await Promise.all([
      modules?.theora ?? loadTheoraModule(),
      entropy === "software"
        ? import("../../core/theora/software/frame.ts")
        : undefined,
    ]);
    return () => new TheoraReconstructor(module, software?.readFrame);
  },
};

export const plugin: CodecPlugin = simplePlugin(theora);
