import { type Backend, bitDepthOf } from "../../../core/h264/backend.ts";
import { CLEAN, type FrameStore } from "../../../core/h264/frame_store.ts";
import { fieldCountOf, metadataOf } from "../../../core/h264/metadata.ts";
import { pixelFormat } from "../../../core/h264/profiles.ts";
import { orientationOf } from "../../../core/h26x/sei.ts";
import { cropPlanes } from "../../../core/picture.ts";
import type { Picture } from "../../../core/process/process.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/** Presents a frame store whose turn has come to the engine. */
export function pictureOf(
  store: FrameStore,
  backend: Backend,
  { showUnrecovered, sideData }: DecoderOptions,
): Picture {
  const { sps, surface, shown } = store;
  const { visible, vui } = sps;
  const notes = store.notes!;
  const format = pixelFormat(sps);
  const wanted = store.skipped ? "skipped" : "shown";
  return {
    state: shown || showUnrecovered ? wanted : "hidden",
    timestamp: store.timestamp,
    frameRate: vui.frameRate,
    fieldCount: fieldCountOf(sps, notes),
    concealed: store.damagedAt !== CLEAN || !shown,
    describe: () => ({
      width: visible.width,
      height: visible.height,
      format,
      bitDepth: bitDepthOf(sps),
      pixelAspectRatio: vui.pixelAspectRatio,
      colorSpace: vui.colorSpace,
      matrixCoefficients: vui.colorCodes?.matrix,
      ...orientationOf(notes.lastingSei),
      type: store.type,
      interlaced: store.interlaced,
      metadata: metadataOf.bind(undefined, sps, notes),
    }),
    planes: () =>
      sideData === "only"
        ? []
        : cropPlanes(backend.planes(surface), format, visible),
    ...sideData && {
      sideData: (keep) => ({
        left: visible.x,
        top: visible.y,
        order: notes.poc,
        ...backend.sideData!(surface, keep),
      }),
    },
  };
}
