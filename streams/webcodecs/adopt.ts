/** Fits a decoder's frames to the pixel formats of WebCodecs. @module */
import type { ColorSpace } from "../../core/color_space.ts";
import type { FrameFormat } from "../../core/picture.ts";
import type { DecodedFrame } from "../frame/frame.ts";
import { planesAtDepth } from "../frame/pixels/copy.ts";
import type { Raster } from "./raster.ts";

/** Samples, and how to give their memory back. */
export interface Adopted {
  readonly picture: Raster;
  readonly release: () => void;
}

/**
 * Takes over a frame. WebCodecs has 8, 10 and 12 bits, the same in each plane.
 * Other samples are scaled up to the next of those, or else rounded to 12.
 * It has no 4:4:0, which becomes 4:4:4.
 */
export function adopt(
  frame: DecodedFrame,
  colorSpace: ColorSpace,
  module?: WebAssembly.Module,
): Adopted {
  const { width, height, bitDepth, planes, interlaced } = frame;
  const { matrixCoefficients } = frame;
  const most = Math.max(bitDepth.luma, bitDepth.chroma);
  const depth = [8, 10].find((bits) => bits >= most) ?? 12;
  const sampling = frame.format.split("P")[0].replace("I440", "I444");
  const format = sampling + (depth > 8 ? `P${depth}` : "") as
    & FrameFormat
    & Raster["format"];
  const shape = { width, height, interlaced, colorSpace, matrixCoefficients };
  const isEven = bitDepth.luma === depth && bitDepth.chroma === depth;
  if (isEven && format === frame.format) {
    const picture = { ...shape, format, planes };
    return { picture, release: () => frame.close() };
  }
  const source = { ...shape, format: frame.format, bitDepth, planes };
  const scaled = planesAtDepth(source, format, module);
  frame.close();
  return { picture: { ...shape, format, planes: scaled }, release() {} };
}
