/** Joins the parts of the JPEG decoder. @module */
import { JpegFramer } from "../../core/jpeg/framer.ts";
import { type JpegHeader, JpegReader } from "../../core/jpeg/reader.ts";
import { loadJpegModule } from "../../hw/host/jpeg/module.ts";
import { JpegPictureDecoder } from "../../hw/host/jpeg/picture_decoder.ts";
import { memoryFor } from "../../hw/host/jpeg/surface.ts";
import type { CodecKit } from "../packets/kit.ts";
import { downscaleFor } from "../reduction.ts";

export const kit: CodecKit<JpegHeader> = {
  codec: "jpeg",
  title: "JPEG",
  createFramer: (limits, report) => new JpegFramer(limits.maxUnitBytes, report),
  createReader: (options) =>
    new JpegReader((...size) => downscaleFor(options, ...size), memoryFor),
  async load({ modules, entropy }) {
    const [module, software] = await Promise.all([
      modules?.jpeg ?? loadJpegModule(),
      entropy === "software"
        ? import("../../core/jpeg/software/decoder.ts")
        : undefined,
    ]);
    return () => new JpegPictureDecoder(module, software?.softwarePath());
  },
};
