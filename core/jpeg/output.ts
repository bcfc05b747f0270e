/**
 * How the components of an image become the planes of a frame. T.81 leaves this
 * open, so every choice here is that of libjpeg-turbo.
 *
 * @module
 */
import type { FrameFormat } from "../picture.ts";
import type { Hints } from "./application.ts";
import type { Component, FrameHeader } from "./frame_header.ts";

/** What the components are. */
export type ColorModel = "grey" | "ycbcr" | "rgb" | "cmyk" | "ycck";

/** A component as the IDCT leaves it. */
export interface ComponentPlane {
  /** The samples that a block gives, each way: 8, 4, 2 or 1. */
  readonly blockSize: number;
  /** Its samples that lie within the image. */
  readonly width: number;
  readonly height: number;
  /** The samples of its whole MCUs. */
  readonly stride: number;
  readonly rows: number;
  /** The pixels of the frame to one of its samples. */
  readonly ratioX: number;
  readonly ratioY: number;
  /** Whether it is to be upsampled by the triangle filter, or by repeating. */
  readonly smooth: boolean;
}

export interface Output {
  readonly model: ColorModel;
  readonly format: FrameFormat;
  readonly width: number;
  readonly height: number;
  /** 2 if two images are woven, whose heights count double throughout. */
  readonly fields: number;
  readonly planes: readonly ComponentPlane[];
}

export function planOutput(
  frame: FrameHeader,
  hints: Hints,
  downscale: number,
  fields: number,
): Output {
  const model = colorModel(frame, hints);
  const planes = frame.components.map((component) =>
    planPlane(frame, component, 8 / downscale, fields)
  );
  return {
    model,
    format: formatOf(model, planes),
    width: Math.ceil(frame.width / downscale),
    height: Math.ceil(frame.height / downscale) * fields,
    fields,
    planes,
  };
}

/** Whether a plane has a sample for each pixel. */
export function isFullSize({ ratioX, ratioY }: ComponentPlane): boolean {
  return ratioX === 1 && ratioY === 1;
}

function colorModel({ components }: FrameHeader, hints: Hints): ColorModel {
  if (components.length === 4) return hints.transform ? "ycck" : "cmyk";
  if (components.length !== 3) return "grey";
  if (hints.jfif) return "ycbcr";
  if (hints.transform !== undefined) return hints.transform ? "ycbcr" : "rgb";
  const names = String.fromCharCode(...components.map(({ id }) => id));
  return names === "RGB" ? "rgb" : "ycbcr";
}

function planPlane(
  frame: FrameHeader,
  { h, v }: Component,
  smallest: number,
  fields: number,
): ComponentPlane {
  const mcuWidth = frame.hMax * smallest, mcuHeight = frame.vMax * smallest;
  // At a reduced size, a larger IDCT is better than upsampling.
  let blockSize = smallest;
  while (
    blockSize < 8 && mcuWidth % (2 * h * blockSize) === 0 &&
    mcuHeight % (2 * v * blockSize) === 0
  ) blockSize *= 2;
  const width = Math.ceil(frame.width * h * blockSize / (8 * frame.hMax));
  const height = Math.ceil(frame.height * v * blockSize / (8 * frame.vMax));
  const ratioX = mcuWidth / (h * blockSize);
  const ratioY = mcuHeight / (v * blockSize);
  return {
    blockSize,
    width,
    height: height * fields,
    stride: frame.mcusAcross * h * blockSize,
    rows: frame.mcusDown * v * blockSize * fields,
    ratioX,
    ratioY,
    smooth: smallest > 1 &&
      (ratioX === 1 && ratioY === 2 ||
        ratioX === 2 && (ratioY === 1 || ratioY === 2) && width > 2),
  };
}

/** Chroma stays subsampled if a conversion to RGB would upsample it rightly. */
function formatOf(
  model: ColorModel,
  [y, cb, cr]: readonly ComponentPlane[],
): FrameFormat {
  if (model === "grey") return "I420";
  const kept = model === "ycbcr" && isFullSize(y) && y.blockSize > 1 &&
    cb.ratioX === 2 && cr.ratioX === 2 && cb.ratioY === cr.ratioY;
  if (kept && cb.ratioY === 2) return "I420";
  return kept && cb.ratioY === 1 ? "I422" : "I444";
}
