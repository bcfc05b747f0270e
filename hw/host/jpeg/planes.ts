/**
 * Makes a frame's three planes of a picture's components.
 *
 * @module
 */
import type { ComponentPlane, Output } from "../../../core/jpeg/output.ts";
import type { Plane } from "../../../core/picture.ts";
import type { JpegExports, JpegInstance } from "./module.ts";
import type { Rows, Surface } from "./surface.ts";

/** Upsamples and converts where the format needs it, a row at a time. */
export function framePlanes(
  { exports, bytes }: JpegInstance,
  surface: Surface,
  output: Output,
): Plane[] {
  const { components, expanded, neutral, sums } = surface;
  const { model, width, height, planes } = output;
  const full = components.map((rows, i) => expanded[i] ?? rows);
  const rowOf = (i: number, y: number): number =>
    full[i].at + y * full[i].stride;
  for (let y = 0; y < height && expanded.some(Boolean); y++) {
    planes.forEach((plane, i) => {
      if (!expanded[i]) return;
      upsampleRow(exports, rowOf(i, y), width, y, plane, components[i], sums);
    });
    if (model === "ycck") {
      exports.ycckToCmyk(rowOf(0, y), rowOf(1, y), rowOf(2, y), width);
    }
    if (planes.length < 4) continue;
    for (let i = 0; i < 3; i++) {
      exports.applyBlack(rowOf(i, y), rowOf(3, y), width);
    }
  }
  const [first, second = neutral!, third = neutral!] = full;
  // The matrix "rgb" puts green first.
  const isRgb = model !== "grey" && model !== "ycbcr";
  return (isRgb ? [second, third, first] : [first, second, third])
    .map(({ at, size, stride }) => ({
      data: bytes.subarray(at, at + size),
      stride,
    }));
}

function upsampleRow(
  kernels: JpegExports,
  target: number,
  width: number,
  y: number,
  plane: ComponentPlane,
  { at, stride }: Rows,
  sums: number,
): void {
  const { ratioX, ratioY, smooth } = plane;
  const rowAt = (row: number): number =>
    at + stride * Math.min(Math.max(row, 0), plane.height - 1);
  const near = rowAt(Math.floor(y / ratioY));
  const far = rowAt((y >> 1) + (y % 2 ? 1 : -1));
  if (!smooth) {
    kernels.repeatSamples(target, near, width, Math.round(12 / ratioX));
  } else if (ratioY === 1) {
    kernels.doubleRowAlone(target, near, plane.width, sums);
  } else if (ratioX === 1) {
    kernels.blendRows(target, near, far, width, 1 + y % 2);
  } else kernels.doubleRow(target, near, far, plane.width, sums);
}
