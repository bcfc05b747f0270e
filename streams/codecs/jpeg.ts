/** Joins the parts of the JPEG decoder. @module */
import { JpegFramer } from "../../core/jpeg/framer.ts";
import { type JpegHeader, JpegReader } from "../../core/jpeg/reader.ts";
import { JPEG_MODULES } from "../../hw/host/jpeg/module.ts";
import { JpegReconstructor } from "../../hw/host/jpeg/reconstructor.ts";
import { memoryFor, memoryUpTo } from "../../hw/host/jpeg/surface.ts";
import { downscaleFor } from "../decode/reduction.ts";
import type { CodecPlugin } from "./plugins.ts";
import { simplePlugin } from "./simple/single_slot.ts";
import type { SimpleCodec } from "./simple/parts.ts";

/** The most pixels of a photo's frame, after `downscale`: 64 megapixels fit. */
const MAX_PHOTO_PIXELS = 8192 * 8192;
/** Less than the costliest picture within the default `maxPixels` takes. */
const MAX_PHOTO_MEMORY = 512 * 2 ** 20;
/** A whole picture has at least a bit for each block of 8x8 pixels. */
const MAX_PIXELS_PER_BYTE = 512;

/** Phones write larger pictures than any video has. A few bytes can only claim one. */
function isAffordablePhoto(header: JpegHeader, packetBytes: number): boolean {
  const { width, height, memory, metadata: { coded } } = header;
  return width * height <= MAX_PHOTO_PIXELS && memory <= MAX_PHOTO_MEMORY &&
    coded.width * coded.height <= MAX_PIXELS_PER_BYTE * packetBytes;
}

const jpeg: SimpleCodec<JpegHeader> = {
  id: "jpeg",
  // A later frame may rely on the tables of an earlier one, but seldom does.
  intraOnly: true,
  createFramer: (limits, report) => new JpegFramer(limits.maxUnitBytes, report),
  createReader: (options) =>
    new JpegReader((...size) => downscaleFor(options, ...size), memoryFor),
  isExempt: isAffordablePhoto,
  memoryUpTo,
  exemptMemory: MAX_PHOTO_MEMORY,
  async load(options) {
    const { workers, get } = await JPEG_MODULES.choose(options);
    const module = get(false) as WebAssembly.Module;
    if (workers) {
      const driver = await import("../../hw/host/jpeg/threads/backend.ts");
      return (header) => new driver.ThreadedBackend(module, workers, header);
    }
    const software = options.entropy === "software"
      ? await import("../../core/jpeg/software/decoder.ts")
      : undefined;
    return () => new JpegReconstructor(module, software?.softwarePath());
  },
};

export const plugin: CodecPlugin = simplePlugin(jpeg);
