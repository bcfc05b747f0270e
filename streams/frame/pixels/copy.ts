/** Copies a frame's pixels out: cropped, scaled and converted. @module */
import {
  type FrameFormat,
  hasAlpha,
  type Plane,
} from "../../../core/picture.ts";
import { fillBlack, writePlaced } from "../../../hw/host/pixels/write_plane.ts";
import { writeAlphaBytes, writeAlphaPlane } from "./alpha.ts";
import { checkPlanes, planCopy, reject } from "./plan.ts";
import type { CopyOptions, PixelSource, PlaneLayout } from "./types.ts";

export type { PixelFormat } from "../../../hw/host/pixels/formats.ts";
export type { CopyOptions, PixelSource, PlaneLayout };

/**
 * The bytes that {@linkcode copyPixels} needs with the same options.
 *
 * @throws {TypeError} If the format, rectangle or layout is not valid.
 * @throws {RangeError} If a side is not an integer in 1..65535.
 */
export function allocationSize(
  source: PixelSource,
  options?: CopyOptions,
): number {
  return planCopy(source, options).allocationSize;
}

/**
 * Writes the pixels into `destination`, and leaves its other bytes as they are.
 * Nothing is written if an argument is refused.
 *
 * @param module A compiled `pixels.wasm`, for runtimes that cannot compile bytes.
 * @returns Where each plane was put.
 * @throws {TypeError} If the format, rectangle or layout is not valid, or the
 * destination is too small.
 * @throws {RangeError} If a side is not an integer in 1..65535.
 */
export function copyPixels(
  source: PixelSource,
  destination: ArrayBufferView | ArrayBufferLike,
  options?: CopyOptions,
  module?: WebAssembly.Module,
): PlaneLayout[] {
  const plan = planCopy(source, options);
  checkPlanes(source);
  const bytes = asBytes(destination);
  if (bytes.length < plan.allocationSize) {
    const rule = `at least ${plan.allocationSize} bytes long`;
    reject("the destination", rule, bytes.length);
  }
  const { size, filled } = plan;
  return plan.targets.map((target) => {
    const { format, offset, stride } = target;
    if (filled.width < size.width || filled.height < size.height) {
      fillBlack(plan, size, target, bytes);
    }
    const inner = {
      ...target,
      offset: offset + filled.y / format.spanY * stride +
        filled.x / format.spanX * format.bytes,
    };
    if (format.content === 3) writeAlphaPlane(plan, inner, bytes, module);
    else writePlaced(plan, inner, bytes, module);
    if (hasAlpha(source.format) && /^(RGB|BGR)A$/.test(options?.format ?? "")) {
      writeAlphaBytes(plan, inner, bytes, module);
    }
    return { offset, stride };
  });
}

/** New planes at the depth of `format`. Those of G, B and R stay so. */
export function planesAtDepth(
  source: PixelSource,
  format: FrameFormat,
  module?: WebAssembly.Module,
): Plane[] {
  const plan = { ...planCopy(source, { format }), keepsRgb: true };
  checkPlanes(source);
  const bytes = new Uint8Array(plan.allocationSize);
  return plan.targets.map((target) => {
    const write = target.format.content === 3 ? writeAlphaPlane : writePlaced;
    write(plan, target, bytes, module);
    return { data: bytes.subarray(target.offset), stride: target.stride };
  });
}

function asBytes(buffer: ArrayBufferView | ArrayBufferLike): Uint8Array {
  if (ArrayBuffer.isView(buffer)) {
    return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  }
  // The tag, unlike `instanceof`, also knows the buffers of other realms.
  const tag = Object.prototype.toString.call(buffer);
  if (!tag.endsWith("ArrayBuffer]")) {
    reject("the destination", "an ArrayBuffer or a view of one", tag);
  }
  return new Uint8Array(buffer);
}
