/** Which part of a frame a copy takes, and where that lands in the output. @module */
import type { PlaneFormat } from "../../../hw/host/pixels/formats.ts";
import type {
  Job,
  Rect,
  Size,
  Span,
  Turn,
} from "../../../hw/host/pixels/job.ts";
import type { CopyOptions, PixelSource } from "./types.ts";

/** Table E-1 of H.264 ends at 32:11. Far more than that is a mistake in the file. */
const MAX_STRETCH = 8;

/** A frame as it is to be seen. */
export interface View extends Size, Turn {
  /** The part of the frame's samples that it shows. */
  readonly area: Rect;
}

/** The frame cropped, with square pixels and turned, or else just as it is coded. */
export function viewOf(
  picture: Omit<PixelSource, "planes">,
  upright: boolean,
): View {
  const whole = { x: 0, y: 0, width: picture.width, height: picture.height };
  if (!upright) return { ...whole, area: whole, rotation: 0, flip: false };
  const { crop: area = whole, rotation = 0, flip = false } = picture;
  const { displayWidth = area.width, displayHeight = area.height } = picture;
  const stretch = displayWidth * displayHeight / (area.width * area.height);
  const size = stretch > MAX_STRETCH
    ? { width: Math.ceil(area.width), height: Math.ceil(area.height) }
    : { width: displayWidth, height: displayHeight };
  return { ...turned(size, rotation), area, rotation, flip };
}

/** A size before or after a rotation. */
export function turned({ width, height }: Size, rotation: number): Size {
  return rotation % 180 === 0
    ? { width, height }
    : { width: height, height: width };
}

/** Of `part`, what shows in an output of `size`; and of that output, what it fills. */
export function applyFit(
  part: Rect,
  size: Size,
  fit: CopyOptions["fit"],
  formats: readonly PlaneFormat[],
): { shown: Rect; filled: Rect } {
  const all = { x: 0, y: 0, ...size };
  const scales = [size.width / part.width, size.height / part.height];
  if (fit === "cover") {
    const [width, height] = [size.width, size.height].map((side) =>
      side / Math.max(...scales)
    );
    const [x, y] = [
      part.x + (part.width - width) / 2,
      part.y + (part.height - height) / 2,
    ];
    return { shown: { x, y, width, height }, filled: all };
  }
  if (fit !== "contain") return { shown: part, filled: all };
  // The bars end on whole chroma samples.
  const centred = (side: keyof Size, span: keyof Span): [number, number] => {
    const step = Math.max(...formats.map((format) => format[span]));
    const wanted = step *
      Math.max(1, Math.round(part[side] * Math.min(...scales) / step));
    const length = Math.min(wanted, size[side]);
    return [step * Math.floor((size[side] - length) / 2 / step), length];
  };
  const [[x, width], [y, height]] = [
    centred("width", "spanX"),
    centred("height", "spanY"),
  ];
  return { shown: part, filled: { x, y, width, height } };
}

/** Takes a part of a view back through its mirroring, its turn and its pixels' shape. */
export function sourceOf(part: Rect, view: View): Rect {
  let { x, y, width, height } = part;
  let { width: across, height: down } = view;
  if (view.flip) x = across - x - width;
  for (let turn = 0; turn < view.rotation; turn += 90) {
    [x, y, width, height] = [y, across - x - width, height, width];
    [across, down] = [down, across];
  }
  const { area } = view;
  return {
    x: area.x + x * area.width / across,
    y: area.y + y * area.height / down,
    width: width * area.width / across,
    height: height * area.height / down,
  };
}

/** The whole samples around `exact`, and where it lies in them unless it is all of them. */
export function enclose(
  exact: Rect,
  { spanX, spanY }: Span,
): Pick<Job, "rect" | "window"> {
  // Rounding errors must not reach for a sample outside the frame.
  const bounds = (start: number, length: number, span: number): number[] => {
    const first = span * Math.floor((start + 1e-6) / span);
    return [first, Math.max(1, Math.ceil(start + length - 1e-6) - first)];
  };
  const [x, width] = bounds(exact.x, exact.width, spanX);
  const [y, height] = bounds(exact.y, exact.height, spanY);
  const window = { ...exact, x: exact.x - x, y: exact.y - y };
  const isAll = width - window.width + height - window.height < 1e-5;
  return { rect: { x, y, width, height }, window: isAll ? undefined : window };
}
