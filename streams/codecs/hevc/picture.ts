import { orientationOf } from "../../../core/h26x/sei.ts";
import type { Backend } from "../../../core/hevc/backend.ts";
import { type FrameStore, NEVER } from "../../../core/hevc/frame_store.ts";
import { fieldCountOf, metadataOf } from "../../../core/hevc/metadata.ts";
import { pixelFormat } from "../../../core/hevc/profiles.ts";
import { colorSpaceWith } from "../../../core/hevc/sei.ts";
import { visibleOf } from "../../../core/hevc/sps.ts";
import { cropPlanes } from "../../../core/picture.ts";
import type { Picture } from "../../../core/process/process.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/** Presents a frame whose turn has come to the engine. */
export function pictureOf(
  store: FrameStore,
  backend: Backend,
  { showUnrecovered, sideData }: DecoderOptions,
): Picture {
  const { shown, surface } = store;
  const notes = store.notes!;
  const { sps, sps: { vui }, lastingSei } = notes;
  const visible = visibleOf(sps);
  const format = pixelFormat(sps);
  const wanted = store.unwanted || store.skippedAt !== NEVER
    ? "skipped"
    : "shown";
  return {
    state: shown || showUnrecovered ? wanted : "hidden",
    timestamp: notes.timestamp,
    frameRate: vui.frameRate,
    fieldCount: fieldCountOf(notes),
    concealed: store.damagedAt !== NEVER || !shown,
    describe: () => ({
      width: visible.width,
      height: visible.height,
      format,
      bitDepth: { luma: sps.bitDepthLuma, chroma: sps.bitDepthChroma },
      pixelAspectRatio: vui.pixelAspectRatio,
      colorSpace: colorSpaceWith(sps, lastingSei),
      matrixCoefficients: vui.colorCodes?.matrix,
      ...orientationOf(lastingSei),
      type: store.type,
      interlaced: vui.fieldSequence ?? false,
      metadata: metadataOf.bind(undefined, notes),
    }),
    planes: () =>
      sideData === "only"
        ? []
        : cropPlanes(backend.planes(surface!), format, visible),
    ...sideData && {
      sideData: (keep) => ({
        left: visible.x,
        top: visible.y,
        order: notes.poc,
        ...backend.sideData!(surface!, keep),
      }),
    },
  };
}
