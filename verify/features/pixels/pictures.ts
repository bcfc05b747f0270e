/** Synthetic pictures for the tests and the benchmark. @module */
import { planeSize, samplingOf } from "../../../core/picture.ts";
import type { FrameMetadata } from "../../../core/metadata.ts";
import { DecodedFrame } from "../../../streams/frame/frame.ts";
import type { PixelSource } from "../../../streams/frame/pixels/copy.ts";

/** What to make. Only the size is required. */
export interface PictureSpec
  extends Partial<Pick<PixelSource, "format" | "bitDepth" | "jfif">> {
  readonly width: number;
  readonly height: number;
  /** Bytes of noise before each plane and between its rows. */
  readonly padding?: number;
  readonly seed?: number;
  readonly colorSpace?: Partial<PixelSource["colorSpace"]>;
  readonly matrixCoefficients?: number;
  readonly interlaced?: boolean;
  /** The samples. By default noise, a quarter of it at the two extremes. */
  readonly sample?: (plane: number, x: number, y: number) => number;
}

/** Makes a picture whose planes each end with their last sample. */
export function makePicture(spec: PictureSpec): PixelSource {
  const { width, height, format = "I420", padding = 0, sample } = spec;
  const { bytes, depth } = samplingOf(format);
  const { bitDepth = { luma: depth, chroma: depth } } = spec;
  let state = spec.seed ?? 1;
  const noise = (bits: number): number => {
    state = Math.imul(state, 1664525) + 1013904223 | 0;
    if ((state >>> 14 & 3) > 0) return state >>> 32 - bits;
    return state < 0 ? 2 ** bits - 1 : 0;
  };
  const planes = [0, 1, 2].map((plane) => {
    const size = planeSize({ format, width, height }, plane);
    const bits = plane === 0 ? bitDepth.luma : bitDepth.chroma;
    const stride = size.width + padding;
    const data = new Uint8Array(size.height * stride).map(() => noise(8))
      .subarray(padding);
    for (let y = 0; y < size.height; y++) {
      for (let x = 0; x < size.width / bytes; x++) {
        const value = sample ? sample(plane, x, y) : noise(bits);
        data[y * stride + x * bytes] = value;
        if (bytes === 2) data[y * stride + 2 * x + 1] = value >> 8;
      }
    }
    return { data, stride };
  });
  const colorSpace = {
    primaries: null,
    transfer: null,
    matrix: null,
    fullRange: null,
    ...spec.colorSpace,
  };
  const { matrixCoefficients, interlaced, jfif } = spec;
  return {
    width,
    height,
    format,
    bitDepth,
    jfif,
    planes,
    colorSpace,
    matrixCoefficients,
    interlaced,
  };
}

/** The same as a decoder's frame. An interlaced one has its top field first. */
export function makeFrame(spec: PictureSpec): DecodedFrame {
  const { planes, interlaced = false, ...picture } = makePicture(spec);
  const fieldOrder = interlaced ? "top-first" : "progressive";
  return new DecodedFrame({
    ...picture,
    interlaced,
    timestamp: 0,
    type: "I",
    concealed: false,
    metadata: () => ({ fieldOrder }) as FrameMetadata,
  }, { planes });
}
