/** What a packet gives, and how that is presented to the engine. @module */
import { withAlpha } from "../../../core/picture.ts";
import type { Picture } from "../../../core/process/process.ts";
import type { PictureHeader } from "../../../core/process/simple_codec.ts";
import type { Alpha } from "./alpha.ts";
import type { Slots, StoredFrame } from "./slots.ts";

/** What became of the frame that a packet shows. */
export interface Outcome {
  readonly state: "shown" | "skipped" | "lost";
  readonly header: PictureHeader;
  /** Present if it is shown. */
  readonly frame?: StoredFrame;
  readonly timestamp?: number;
  readonly alpha?: Alpha;
}

/** Presents an outcome whose turn has come. */
export function pictureOf(
  { state, header, frame, timestamp, alpha }: Outcome,
  slots: Slots,
): Picture {
  const { metadata } = header;
  return {
    state,
    timestamp,
    frameRate: metadata.frameRate,
    concealed: Boolean(frame?.concealed || alpha?.concealed),
    planes: () =>
      frame ? slots.planes(frame, header).concat(alpha?.plane ?? []) : [],
    describe: () => ({
      ...header,
      format: alpha?.plane ? withAlpha(header.format) : header.format,
      matrixCoefficients: metadata.colorCodes?.matrix,
      pixelAspectRatio: metadata.pixelAspectRatio,
      interlaced: metadata.fieldOrder !== "progressive",
      metadata: constant(metadata),
    }),
  };
}

/** Made out here, the function holds nothing else for as long as a frame lives. */
function constant<T>(value: T): () => T {
  return () => value;
}
