/** H.263, and Sorenson's variant of it, as kits for `streams/packets/`. @module */
import type { HeaderReader } from "../../core/process/simple_codec.ts";
import {
  H263_START,
  PictureFramer,
  SORENSON_START,
} from "../../core/h263/framer.ts";
import type { H263Header, ParsedHeader } from "../../core/h263/header.ts";
import { PictureLayerReader } from "../../core/h263/picture_layer.ts";
import { readSorensonLayer } from "../../core/h263/sorenson_layer.ts";
import { H263Backend } from "../../hw/host/h263/backend.ts";
import { planMemory } from "../../hw/host/h263/memory_plan.ts";
import { loadH263Module } from "../../hw/host/h263/module.ts";
import type { CodecKit } from "./simple/kit.ts";

interface LayerReader {
  read(data: Uint8Array): ParsedHeader | undefined;
  reset?(): void;
}

function kitOf(
  title: string,
  startMask: number,
  createLayerReader: () => LayerReader,
): CodecKit<H263Header> {
  return {
    codec: "h263",
    title,
    createFramer: ({ maxUnitBytes }, report) =>
      new PictureFramer(startMask, maxUnitBytes, report),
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
  };
}

export const kit: CodecKit<H263Header> = kitOf(
  "H.263",
  H263_START,
  () => new PictureLayerReader(),
);

export const sorensonKit: CodecKit<H263Header> = kitOf(
  "Sorenson Spark",
  SORENSON_START,
  () => ({ read: readSorensonLayer }),
);
