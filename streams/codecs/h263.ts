/** H.263, and Sorenson's variant of it. @module */
import type { Bitstream } from "../../core/codecs.ts";
import type { HeaderReader } from "../../core/process/simple_codec.ts";
import { PictureFramer } from "../../core/h263/framer.ts";
import type { H263Header, ParsedHeader } from "../../core/h263/header.ts";
import { PictureLayerReader } from "../../core/h263/picture_layer.ts";
import { readSorensonLayer } from "../../core/h263/sorenson_layer.ts";
import { H263Backend } from "../../hw/host/h263/backend.ts";
import { planMemory } from "../../hw/host/h263/memory_plan.ts";
import { loadH263Module } from "../../hw/host/h263/module.ts";
import type { CodecPlugin } from "./plugins.ts";
import { simplePlugin } from "./simple/single_slot.ts";
import type { SimpleCodec } from "./simple/parts.ts";

interface LayerReader {
  read(data: Uint8Array): ParsedHeader | undefined;
  reset?(): void;
}

function pluginOf(
  id: Bitstream,
  createLayerReader: () => LayerReader,
  createFramer?: SimpleCodec["createFramer"],
): CodecPlugin {
  return simplePlugin({
    id,
    createFramer,
    memoryUpTo: (width, height) => planMemory({ width, height }).total,
    createReader(): HeaderReader<H263Header> {
      const reader = createLayerReader();
      return {
        read(data: Uint8Array): H263Header | undefined {
          const header = reader.read(data);
          return header && { ...header, memory: planMemory(header).total };
        },
        reset: () => reader.reset?.(),
      };
    },
    async load({ entropy, modules }): Promise<() => H263Backend> {
      const [module, software] = await Promise.all([
        modules?.h263 ?? loadH263Module(),
        entropy === "software"
          ? import("../../core/h263/software/macroblock_layer.ts")
          : undefined,
      ]);
      return () => new H263Backend(module, software?.parseSegment);
    },
  });
}

export const plugin: CodecPlugin = pluginOf(
  "h263",
  () => new PictureLayerReader(),
  ({ maxUnitBytes }, report) => new PictureFramer(maxUnitBytes, report),
);

export const sorensonPlugin: CodecPlugin = pluginOf(
  "sorenson",
  () => ({ read: readSorensonLayer }),
);
