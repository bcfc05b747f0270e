/** Copies alpha, which is cropped, scaled and turned as luma of the full range is. @module */
import { hasAlpha } from "../../../core/picture.ts";
import { FORMATS, type PlaneFormat } from "../../../hw/host/pixels/formats.ts";
import type { Target } from "../../../hw/host/pixels/job.ts";
import { fillBlack, writePlaced } from "../../../hw/host/pixels/write_plane.ts";
import type { Plan } from "./plan.ts";

/** Writes the fourth plane of a planar format. That of a picture without one is opaque. */
export function writeAlphaPlane(
  plan: Plan,
  target: Target,
  destination: Uint8Array,
  module?: WebAssembly.Module,
): void {
  const { width, height, format, bitDepth, planes } = plan.picture;
  if (!hasAlpha(format)) {
    return fillBlack(plan, plan.filled, target, destination);
  }
  const picture = {
    width,
    height,
    format,
    bitDepth,
    planes: planes.with(0, planes[3]),
    colorSpace: {
      primaries: null,
      transfer: null,
      matrix: null,
      fullRange: true,
    },
  };
  const asLuma: PlaneFormat = { ...target.format, content: 0 };
  writePlaced(
    { ...plan, picture },
    { ...target, format: asLuma },
    destination,
    module,
  );
}

/** Writes the last byte of each pixel of RGBA or BGRA. */
export function writeAlphaBytes(
  plan: Plan,
  { offset, stride }: Target,
  destination: Uint8Array,
  module?: WebAssembly.Module,
): void {
  const { width, height } = plan.filled;
  const alpha = new Uint8Array(width * height);
  const target = { format: FORMATS.I420A[3], offset: 0, stride: width };
  writeAlphaPlane(plan, target, alpha, module);
  for (let y = 0, from = 0; y < height; y++) {
    for (let x = 0, to = offset + y * stride + 3; x < width; x++, to += 4) {
      destination[to] = alpha[from++];
    }
  }
}
