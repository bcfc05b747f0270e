/** Divides a frame into square *cells*, and says which of them are watched. @module */
import type { Rectangle } from "../frame/presentation.ts";

/** The cells of a frame. They cover its macroblocks, before cropping. */
export interface Grid {
  /** Pixels along the side of each. */
  readonly size: 8 | 16;
  readonly columns: number;
  readonly rows: number;
  /** What cropping takes, and the size that it leaves, in pixels. */
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

type Polygon = readonly (readonly [x: number, y: number])[];

/**
 * A part of the picture in pixels: a rectangle, or the corners of a polygon. It
 * is that of the frame before any rotation. The detector works in cells of 8 or
 * 16 pixels, and a cell belongs to a zone if its middle does. By pixels, a mask
 * also takes the cells beside it.
 */
export type MotionZone =
  | { x: number; y: number; width: number; height: number }
  | readonly (readonly [x: number, y: number])[];

function cornersOf(zone: MotionZone): Polygon {
  if (Array.isArray(zone)) return zone;
  const { x, y, width, height } = { ...zone } as Rectangle;
  if (!(width > 0 && height > 0)) return [];
  return [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
}

/** Checks and copies the option `name`. */
export function polygonsOf(
  name: string,
  zones: readonly MotionZone[],
): Polygon[] {
  const isPoint = (point: unknown): boolean =>
    Array.isArray(point) && point.length === 2 && point.every(Number.isFinite);
  const polygons = Array.isArray(zones) ? zones.map(cornersOf) : [[]];
  if (polygons.every((one) => one.length >= 3 && one.every(isPoint))) {
    return structuredClone(polygons);
  }
  throw new TypeError(
    `Cannot use ${name} as it must be a list of rectangles { x, y, width, height } or of polygons with three or more [x, y]: received ${
      JSON.stringify(zones)
    }`,
  );
}

/** A point is inside if a ray from it crosses an odd number of sides. */
function contains(polygon: Polygon, x: number, y: number): boolean {
  let inside = false, [x0, y0] = polygon.at(-1)!;
  for (const [x1, y1] of polygon) {
    const spans = y0 > y !== y1 > y;
    if (spans && x < x0 + (x1 - x0) * (y - y0) / (y1 - y0)) inside = !inside;
    [x0, y0] = [x1, y1];
  }
  return inside;
}

/** 1 for each cell whose middle is in no mask, and in a zone if there are any. */
export function watchedCells(
  { size, columns, rows, left, top }: Grid,
  zones: readonly Polygon[],
  masks: readonly Polygon[],
  reach: number,
): Uint8Array {
  return new Uint8Array(columns * rows).map((_, cell) => {
    const x = (cell % columns + 0.5) * size - left;
    const y = (Math.floor(cell / columns) + 0.5) * size - top;
    const has = (polygon: Polygon): boolean => contains(polygon, x, y);
    // What is compared for a cell may `reach` so many pixels from its middle.
    const steps = reach ? [-reach, 0, reach] : [0];
    const near = (mask: Polygon): boolean =>
      steps.some((u) => steps.some((v) => contains(mask, x + u, y + v)));
    return Number((zones.length === 0 || zones.some(has)) && !masks.some(near));
  });
}
