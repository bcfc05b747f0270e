/** Synthetic pictures for the tests and the benchmark. @module */
import type { PixelSource } from "../../streams/pixels/copy.ts";

/** What to make. Only the size is required. */
export interface PictureSpec {
  readonly width: number;
  readonly height: number;
  /** Bytes of noise before each plane and between its rows. */
  readonly padding?: number;
  readonly seed?: number;
  readonly colorSpace?: Partial<PixelSource["colorSpace"]>;
  readonly matrixCoefficients?: number;
  readonly interlaced?: boolean;
  /** The samples. By default noise, a quarter of it at 0 or 255. */
  readonly sample?: (plane: number, x: number, y: number) => number;
}

/** Makes a picture whose planes each end with their last sample. */
export function makePicture(spec: PictureSpec): PixelSource {
  const { width, height, padding = 0, sample } = spec;
  let state = spec.seed ?? 1;
  const noise = (): number => {
    state = Math.imul(state, 1664525) + 1013904223 | 0;
    if ((state >>> 20 & 3) > 0) return state >>> 24;
    return state < 0 ? 255 : 0;
  };
  const planes = [1, 2, 2].map((span, plane) => {
    const columns = Math.ceil(width / span), rows = Math.ceil(height / span);
    const stride = columns + padding;
    const data = new Uint8Array(rows * stride).map(noise).subarray(padding);
    for (let y = 0; sample && y < rows; y++) {
      for (let x = 0; x < columns; x++) {
        data[y * stride + x] = sample(plane, x, y);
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
  const { matrixCoefficients, interlaced } = spec;
  return {
    width,
    height,
    format: "I420",
    planes,
    colorSpace,
    matrixCoefficients,
    interlaced,
  };
}
