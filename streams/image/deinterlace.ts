/** Takes the combs out of an interlaced frame. @module */
import { type Plane, planeSize, samplingOf } from "../../core/picture.ts";
import type { DecodedFrame, Frame } from "../frame/frame.ts";
import type { PixelSource } from "../frame/pixels/copy.ts";
import { viewOf } from "../frame/pixels/placement.ts";
import type { Rectangle } from "../frame/presentation.ts";

/** Up to this scale, one field has more rows than the image needs. */
const FIELD_SCALE = 0.4;

/** A progressive picture, for an upright image of this size. */
export function deinterlace(
  frame: Frame,
  width: number,
  height: number,
): PixelSource {
  const view = viewOf(frame, true);
  const scale = Math.max(width / view.width, height / view.height);
  return scale <= FIELD_SCALE && frame.height % 4 === 0
    ? firstField(frame, view.area)
    : withoutCombs(frame);
}

/** A view of every other row, so that nothing is copied. */
function firstField(frame: Frame, area: Rectangle): PixelSource {
  const firstRow = frame.metadata().fieldOrder === "bottom-first" ? 1 : 0;
  return {
    ...frame as DecodedFrame,
    height: frame.height / 2,
    crop: { ...area, y: area.y / 2, height: area.height / 2 },
    planes: frame.planes.map(({ data, stride }) => ({
      data: data.subarray(firstRow * stride),
      stride: 2 * stride,
    })),
    interlaced: false,
    metadata: () => frame.metadata(),
  };
}

/**
 * Keeps the field that comes first. A sample of the other stays as far as it
 * lies between those above and below it, which is not so in the teeth of a comb.
 */
function withoutCombs(frame: Frame): PixelSource {
  const firstRow = frame.metadata().fieldOrder === "bottom-first" ? 0 : 1;
  const { bytes } = samplingOf(frame.format);
  const planes = frame.planes.map(({ data, stride }, i): Plane => {
    const { width: length, height } = planeSize(frame, i);
    const copy = data.slice(0, (height - 1) * stride + length);
    const samples = bytes === 1 ? copy : new Uint16Array(copy.buffer);
    const width = length / bytes, pitch = stride / bytes;
    for (let y = firstRow; y < height && height > 1; y += 2) {
      const above = (y > 0 ? y - 1 : y + 1) * pitch;
      const below = (y + 1 < height ? y + 1 : y - 1) * pitch;
      for (let x = 0, at = y * pitch; x < width; x++, at++) {
        const a = samples[above + x];
        const b = samples[below + x];
        samples[at] = Math.max(
          Math.min(a, b),
          Math.min(Math.max(a, b), samples[at]),
        );
      }
    }
    return { data: copy, stride };
  });
  return {
    ...frame as DecodedFrame,
    planes,
    interlaced: false,
    metadata: () => frame.metadata(),
  };
}
