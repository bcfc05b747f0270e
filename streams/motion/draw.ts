/** Draws a frame's side data over its picture. @module */
import type { SideData } from "../../core/side_data.ts";
import type { Frame } from "../frame/frame.ts";
import { encodePng } from "../image/png.ts";
import { Canvas, type Colour } from "./canvas.ts";
import { MacroblockType } from "./macroblock_type.ts";
import type { MotionRegion } from "./regions.ts";

/** What can be drawn. */
export type Overlay = "vectors" | "partitions" | "qp";

/** Options for {@linkcode drawSideData}. */
export interface DrawOptions {
  /** `["vectors"]` by default. */
  readonly overlays?: readonly Overlay[];
  /** Boxes to draw as well. */
  readonly regions?: readonly MotionRegion[];
}

type Box = readonly [x: number, y: number, width: number, height: number];
type Painter = (canvas: Canvas, data: SideData, scale: number) => void;

/** A picture is enlarged by whole steps while its longer side stays within this. */
const MAX_SIDE = 1440;
const MAX_SCALE = 6;
const WHITE: Colour = [255, 255, 255];
const BLACK: Colour = [0, 0, 0];
const REGION: Colour = [70, 255, 110];
const LISTS: readonly Colour[] = [[255, 225, 40], [50, 225, 255]];
const INTRA: Colour = [255, 120, 30];
const INTER: Colour = [40, 120, 255];
const LOST: Colour = [255, 0, 200];
/** The colours of QP 16, 22, 28, 34 and 40. */
const QP_RAMP: readonly Colour[] = [
  [30, 60, 230],
  [20, 200, 220],
  [90, 220, 60],
  [255, 200, 20],
  [235, 30, 30],
];

/** A frame's side data. @throws {TypeError} If it has none. */
function sideDataOf(frame: Frame): SideData {
  if (frame?.sideData) return frame.sideData;
  throw new TypeError(
    "Cannot use the frame as it has no side data: decode with the option sideData, and close the frame later",
  );
}

function tile([x, y, width, height]: Box, shape: number): Box[] {
  const [w, h] = [width >> (shape >> 1), height >> (shape & 1)];
  const boxes: Box[] = [];
  for (let v = y; v < y + height; v += h) {
    for (let u = x; u < x + width; u += w) boxes.push([u, v, w, h]);
  }
  return boxes;
}

/** Calls `visit` with each macroblock, in the pixels of the uncropped frame. */
function eachMacroblock(
  { columns, rows }: SideData,
  visit: (index: number, box: Box) => void,
): void {
  for (let index = 0; index < columns * rows; index++) {
    const row = Math.floor(index / columns);
    visit(index, [index % columns * 16, row * 16, 16, 16]);
  }
}

/** The blocks that a macroblock is predicted in. */
function partsOf(data: SideData, index: number, box: Box): Box[] {
  const type = data.types[index];
  if (type === MacroblockType.Intra8x8) return tile(box, 3);
  if (type === MacroblockType.Intra4x4 || type === MacroblockType.Switching) {
    return tile(box, 3).flatMap((quadrant) => tile(quadrant, 3));
  }
  return tile(box, Math.max(0, type - MacroblockType.Inter16x16))
    .flatMap((part, i) => tile(part, data.subPartitions[index] >> 2 * i & 3));
}

function onCanvas(data: SideData, scale: number, [x, y, w, h]: Box): Box {
  return [
    (x - data.left) * scale,
    (y - data.top) * scale,
    w * scale,
    h * scale,
  ];
}

const paintQp: Painter = (canvas, data, scale) =>
  eachMacroblock(data, (index, box) => {
    if (data.types[index] === MacroblockType.Concealed) return;
    const place = Math.min(Math.max((data.qp[index] - 16) / 6, 0), 3.999);
    const [from, to] = QP_RAMP.slice(Math.floor(place));
    const mix = (i: number): number =>
      from[i] + (to[i] - from[i]) * (place % 1);
    canvas.fill(...onCanvas(data, scale, box), [mix(0), mix(1), mix(2)], 0.6);
  });

const paintPartitions: Painter = (canvas, data, scale) =>
  eachMacroblock(data, (index, box) => {
    const type = data.types[index], skipped = type === MacroblockType.Skip;
    const tint = type === MacroblockType.Concealed
      ? LOST
      : type < MacroblockType.Skip
      ? INTRA
      : INTER;
    if (!skipped) canvas.fill(...onCanvas(data, scale, box), tint, 0.3);
    for (const part of partsOf(data, index, box)) {
      const [x, y, width, height] = onCanvas(data, scale, part);
      canvas.fill(x, y, width, 1, WHITE, skipped ? 0.15 : 0.55);
      canvas.fill(x, y + 1, 1, height - 1, WHITE, skipped ? 0.15 : 0.55);
    }
  });

/** A line from the middle of each partition to where it is predicted from. */
const paintVectors: Painter = (canvas, data, scale) =>
  eachMacroblock(data, (index, box) => {
    if (data.types[index] < MacroblockType.Skip) return;
    for (const part of partsOf(data, index, box)) {
      const block = part[1] * data.columns + part[0] / 4;
      const [left, top, width, height] = onCanvas(data, scale, part);
      const x = left + (width >> 1), y = top + (height >> 1);
      data.lists.forEach((list, i) => {
        const dx = list!.vectors[2 * block] * scale / 4;
        const dy = (list!.vectors[2 * block + 1] << data.fields[index]) *
          scale / 4;
        if (dx === 0 && dy === 0) return;
        // A damaged vector may be far longer than the picture.
        const share = Math.min(1, MAX_SIDE / Math.hypot(dx, dy));
        const [u, v] = Math.abs(dy) > Math.abs(dx) ? [1, 0] : [0, 1];
        canvas.line(x + u, y + v, dx * share, dy * share, BLACK);
        if (scale > 2) {
          canvas.line(x - u, y - v, dx * share, dy * share, LISTS[i]);
        }
        canvas.line(x, y, dx * share, dy * share, LISTS[i]);
        canvas.fill(x - 1, y - 1, 3, 3, LISTS[i], 1);
      });
    }
  });

/** In the order of painting. */
const PAINTERS: Readonly<Record<Overlay, Painter>> = {
  qp: paintQp,
  partitions: paintPartitions,
  vectors: paintVectors,
};

/** The picture, enlarged, and dimmed so that the overlays stand out. */
function backdropOf(frame: Frame, scale: number): Canvas {
  const rgb = new Uint8Array(frame.allocationSize({ format: "RGB" }));
  frame.copyTo(rgb, { format: "RGB", colorSpace: "srgb" });
  const canvas = new Canvas(frame.width * scale, frame.height * scale);
  for (let y = 0, at = 0; y < canvas.height; y++) {
    const row = Math.floor(y / scale) * frame.width;
    for (let x = 0; x < canvas.width; x++) {
      const from = 3 * (row + Math.floor(x / scale));
      for (let i = 0; i < 3; i++) canvas.data[at++] = 3 * rgb[from + i] >> 2;
    }
  }
  return canvas;
}

/**
 * Makes a PNG of a frame that was decoded with `sideData: true`. A small picture
 * is enlarged. The frame is no longer needed once the call has returned.
 *
 * @throws {TypeError} If an overlay is unknown, or there is one and the frame has no side data.
 */
export async function drawSideData(
  frame: Frame,
  { overlays = ["vectors"], regions = [] }: DrawOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  for (const name of overlays) {
    if (Object.hasOwn(PAINTERS, name)) continue;
    throw new TypeError(
      `Cannot draw an overlay other than "vectors", "partitions" or "qp": received ${name}`,
    );
  }
  const data = overlays.length > 0 ? sideDataOf(frame) : undefined;
  const fits = Math.floor(MAX_SIDE / Math.max(frame.width, frame.height));
  const scale = Math.min(Math.max(fits, 1), MAX_SCALE);
  const canvas = backdropOf(frame, scale);
  for (const [name, paint] of Object.entries(PAINTERS)) {
    if (overlays.includes(name as Overlay)) paint(canvas, data!, scale);
  }
  for (const box of regions) {
    const [x, y, width, height] = [box.x, box.y, box.width, box.height]
      .map((value) => Math.round(value * scale));
    for (const edge of [y, y + height - 2]) {
      canvas.fill(x, edge, width, 2, REGION, 1);
    }
    for (const edge of [x, x + width - 2]) {
      canvas.fill(edge, y, 2, height, REGION, 1);
    }
  }
  return await encodePng(canvas);
}
