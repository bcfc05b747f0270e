/** Hands samples to mediabunny without a copy. @module */
import {
  type VideoDataPlane,
  VideoSample,
  VideoSampleColorSpace,
  type VideoSampleInit,
  VideoSampleResource,
} from "mediabunny";
import { Copy } from "../webcodecs/copy.ts";
import { defaultColorSpace, type Raster } from "../webcodecs/raster.ts";

type Size = readonly [number, number];

/** What backs a `VideoSample`. mediabunny counts its references. */
export class RasterResource extends VideoSampleResource {
  readonly #raster: Raster;
  readonly #displaySize: Size;
  readonly #release: (() => void) | undefined;

  constructor(raster: Raster, displaySize: Size, release?: () => void) {
    super();
    this.#raster = raster;
    this.#displaySize = displaySize;
    this.#release = release;
  }

  getFormat(): Raster["format"] {
    return this.#raster.format;
  }

  getCodedWidth(): number {
    return this.#raster.width;
  }

  getCodedHeight(): number {
    return this.#raster.height;
  }

  getSquarePixelWidth(): number {
    return this.#displaySize[0];
  }

  getSquarePixelHeight(): number {
    return this.#displaySize[1];
  }

  getColorSpace(): VideoSampleColorSpace {
    type Init = ConstructorParameters<typeof VideoSampleColorSpace>[0];
    return new VideoSampleColorSpace(this.#raster.colorSpace as Init);
  }

  getDataPlanes(): VideoDataPlane[] {
    return [...this.#raster.planes];
  }

  toRgbSample(
    init: VideoSampleInit & { timestamp: number },
    colorSpace: "srgb" | "display-p3",
  ): VideoSample {
    const { width, height } = this.#raster;
    const rect = { x: 0, y: 0, width, height };
    const copy = new Copy(this.#raster, rect, { format: "RGBA", colorSpace });
    const data = new Uint8Array(copy.size);
    copy.writeTo(data);
    return rgbaSample({ data, width, height }, init, this.#displaySize);
  }

  close(): void {
    this.#release?.();
  }
}

/** A sample that takes over RGBA pixels. */
export function rgbaSample(
  { data, width, height }: { data: Uint8Array; width: number; height: number },
  init: VideoSampleInit & { timestamp: number },
  displaySize: Size = [width, height],
): VideoSample {
  const planes = [{ data, stride: 4 * width }];
  const colorSpace = defaultColorSpace("RGBA");
  const raster = { format: "RGBA", width, height, planes, colorSpace } as const;
  return new VideoSample(new RasterResource(raster, displaySize), init);
}
