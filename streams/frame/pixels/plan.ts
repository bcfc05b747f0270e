/**
 * Checks the arguments of a copy and lays out its planes, by "Parse Visible
 * Rect" and "Compute Layout and Allocation Size" in WebCodecs. What is a
 * `TypeError` there is one here.
 *
 * @module
 */
import { quoted } from "../../../core/errors.ts";
import {
  FORMATS,
  PLANAR_FORMATS,
  planarFormat,
  type PlaneFormat,
  rowBytes,
  rowCount,
} from "../../../hw/host/pixels/formats.ts";
import type {
  Job,
  Rect,
  Size,
  Span,
  Target,
  Turn,
} from "../../../hw/host/pixels/job.ts";
import { applyFit, enclose, sourceOf, turned, viewOf } from "./placement.ts";
import type { CopyOptions, PixelSource } from "./types.ts";

/** The longest side of a picture. It bounds the converter's memory. */
const MAX_SIDE = 65535;
const MAX_BYTES = 2 ** 32 - 1;

const RGB_SPACES = ["srgb", "display-p3"] as const;

const FORMAT_NAMES =
  Object.keys(FORMATS).filter((name) => !/P\d|\dA/.test(name))
    .join(", ") + ", or one of the first three with A, or with P9 to P16";

/** A copy whose arguments are sound. The job's size is that of `filled` before the turn. */
export interface Plan extends Job, Turn {
  /** The size of the output, and the part of it that is not bars. */
  readonly size: Size;
  readonly filled: Rect;
  readonly targets: readonly Target[];
  /** The bytes that the destination must have. */
  readonly allocationSize: number;
}

/** Plans a copy. Reads no pixels, and does not look at the source's planes. */
export function planCopy(picture: PixelSource, options?: CopyOptions): Plan {
  if (options !== undefined && typeof options !== "object") {
    reject("options", "an object", options);
  }
  const { format, layout, ...wanted } = options ?? {};
  if (format !== undefined && !Object.hasOwn(FORMATS, format)) {
    reject("format", `one of ${FORMAT_NAMES}`, format);
  }
  if (!Object.hasOwn(PLANAR_FORMATS, picture.format)) {
    reject("the frame's format", "a FrameFormat", picture.format);
  }
  checkSide("the frame's width", picture.width);
  checkSide("the frame's height", picture.height);
  const { fit = "fill", upright = false, colorSpace } = wanted;
  if (!["fill", "contain", "cover"].includes(fit)) {
    reject("fit", '"fill", "contain" or "cover"', fit);
  }
  const chroma = FORMATS[picture.format][1], view = viewOf(picture, upright);
  const part = parseRect(
    view,
    wanted.rect,
    upright ? { spanX: 1, spanY: 1 } : chroma,
  );
  const size = parseSize(part, wanted.width, wanted.height);
  // A format that is named means YCbCr, with every plane at its depth.
  const keepsRgb = format === undefined;
  const planes = format === undefined
    ? planarFormat(picture.format, picture.bitDepth)
    : FORMATS[format];
  const { rotation, flip } = view;
  if ((rotation || flip) && planes[0].content === "4:2:2") {
    reject("format", "one whose pixels can be turned one by one", format);
  }
  const { shown, filled } = applyFit(part, size, fit, planes);
  return {
    picture,
    keepsRgb,
    // Another value asks for no conversion: programs pass on the options of WebCodecs.
    rgbSpace: RGB_SPACES.find((name) => name === colorSpace),
    ...enclose(sourceOf(shown, view), chroma),
    ...turned(filled, rotation),
    rotation,
    flip,
    size,
    filled,
    ...layOut(planes, size, layout),
  };
}

/** Makes sure that every sample of the source lies inside its plane. */
export function checkPlanes(source: PixelSource): void {
  const { planes, width, height } = source;
  FORMATS[source.format].forEach((format, i) => {
    const { data, stride } = planes[i] ?? {};
    if (!data?.length) {
      throw new TypeError(
        "Cannot copy pixels as the frame has none: it is closed, or its memory was borrowed and has moved",
      );
    }
    const bytes = rowBytes(format, width);
    checkAtLeast(`planes[${i}].stride`, stride, bytes);
    const length = (rowCount(format, height) - 1) * stride + bytes;
    checkAtLeast(`planes[${i}].data.length`, data.length, length);
  });
}

/** Throws an error that gives the rule which an argument breaks. */
export function reject(
  name: string,
  rule: string,
  value: unknown,
  type: new (message: string) => Error = TypeError,
): never {
  throw new type(
    `Cannot copy pixels as ${name} must be ${rule}: received ${quoted(value)}`,
  );
}

/** Throws a `TypeError` unless `value` is an integer from `min` up. */
function checkAtLeast(name: string, value: number, min: number): void {
  if (!Number.isInteger(value) || value < min) {
    reject(name, `an integer of at least ${min}`, value);
  }
}

function checkSide(name: string, value: number): void {
  if (!Number.isInteger(value) || value < 1 || value > MAX_SIDE) {
    const type = typeof value === "number" ? RangeError : TypeError;
    reject(name, `an integer in 1..${MAX_SIDE}`, value, type);
  }
}

function parseRect(
  frame: Size,
  rect: CopyOptions["rect"],
  { spanX, spanY }: Span,
): Rect {
  const { x = 0, y = 0, width = 0, height = 0 }: Partial<Rect> = rect ??
    { width: frame.width, height: frame.height };
  const axes = [["x", x, "width", width, spanX], [
    "y",
    y,
    "height",
    height,
    spanY,
  ]] as const;
  for (const [corner, start, side, length, span] of axes) {
    checkAtLeast(`rect.${corner}`, start, 0);
    if (start % span !== 0) {
      reject(`rect.${corner}`, "even, to start on a chroma sample", start);
    }
    if (typeof length !== "number" || !(length >= 1)) {
      reject(`rect.${side}`, "a number of at least 1", length);
    }
    if (start + length > frame[side]) {
      const rule = `at most the frame's ${side} of ${frame[side]}`;
      reject(`rect.${corner} + rect.${side}`, rule, start + length);
    }
  }
  return { x, y, width: Math.trunc(width), height: Math.trunc(height) };
}

function parseSize(rect: Size, width?: number, height?: number): Size {
  if (width !== undefined) checkSide("width", width);
  if (height !== undefined) checkSide("height", height);
  const inProportion = (side: keyof Size, given: number, whole: number) => {
    const length = Math.max(1, Math.round(rect[side] * given / whole));
    checkSide(`the ${side} that keeps the aspect ratio`, length);
    return length;
  };
  width ??= inProportion("width", height ?? rect.height, rect.height);
  height ??= inProportion("height", width, rect.width);
  return { width, height };
}

/** Places the planes of a picture in a buffer, tightly unless `layout` is given. */
export function layOut(
  formats: readonly PlaneFormat[],
  { width, height }: Size,
  layout: CopyOptions["layout"],
): Pick<Plan, "targets" | "allocationSize"> {
  if (layout !== undefined) {
    if (!Array.isArray(layout)) reject("layout", "an array", layout);
    if (layout.length !== formats.length) {
      const rule = `${formats.length}, the number of planes in the format`;
      reject("layout.length", rule, layout.length);
    }
  }
  const targets: Target[] = [];
  const ends: number[] = [];
  let allocationSize = 0;
  formats.forEach((format, i) => {
    const bytes = rowBytes(format, width);
    const { offset, stride } = layout
      ? layout[i] ?? {}
      : { offset: allocationSize, stride: bytes };
    checkAtLeast(`layout[${i}].offset`, offset, 0);
    checkAtLeast(`layout[${i}].stride`, stride, bytes);
    const end = offset + stride * rowCount(format, height);
    if (end > MAX_BYTES) reject(`the end of plane ${i}`, "below 4 GiB", end);
    const other = targets.findIndex((t, j) =>
      offset < ends[j] && t.offset < end
    );
    if (other >= 0) {
      throw new TypeError(
        `Cannot copy pixels as layout[${other}] and layout[${i}] overlap`,
      );
    }
    targets.push({ format, offset, stride });
    ends.push(end);
    allocationSize = Math.max(allocationSize, end);
  });
  return { targets, allocationSize };
}
