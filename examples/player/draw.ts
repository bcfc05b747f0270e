/** Draws frames, and a chart of their cost. @module */
import type { Frame } from "../../mod.ts";
import type { Shot } from "./frame_cursor.ts";

const BARS = 100;
/** Browsers refuse larger canvases, and a file may claim any shape of pixel. */
const MAX_SIDE = 8192;

let image: ImageData | undefined;

/** Shows a frame upright and with square pixels, and gives its size as that. */
export function drawFrame(
  canvas: HTMLCanvasElement,
  frame: Frame,
): { width: number; height: number } {
  const { displayWidth, displayHeight, rotation } = frame;
  const size = rotation % 180
    ? { width: displayHeight, height: displayWidth }
    : { width: displayWidth, height: displayHeight };
  const scale = Math.min(1, MAX_SIDE / Math.max(displayWidth, displayHeight));
  const width = Math.ceil(size.width * scale);
  const height = Math.ceil(size.height * scale);
  if (image?.width !== width || image.height !== height) {
    image = new ImageData(width, height);
    Object.assign(canvas, { width, height });
  }
  frame.copyTo(image.data, {
    format: "RGBA",
    colorSpace: "srgb",
    width,
    height,
    upright: true,
  });
  canvas.getContext("2d")!.putImageData(image, 0, 0);
  return size;
}

/** A bar for each of the last frames: its cost, in the colour of its type. */
export function drawChart(
  canvas: HTMLCanvasElement,
  shots: readonly Shot[],
): void {
  const { width, height } = canvas;
  const pen = canvas.getContext("2d")!;
  const style = getComputedStyle(canvas);
  const bars = shots.slice(-BARS);
  // One slow frame must not flatten the others.
  const full = 3 * meanCost(bars);
  const step = width / BARS;
  pen.clearRect(0, 0, width, height);
  bars.forEach(({ frame, cost = 0 }, i) => {
    const length = Math.max(3, Math.min(cost / full || 0, 1) * height);
    pen.fillStyle = style.getPropertyValue(`--${frame.type}`);
    pen.fillRect(i * step, height - length, 0.7 * step, length);
  });
}

/** In milliseconds, of the frames whose cost is known. */
export function meanCost(shots: readonly Shot[]): number {
  const costs = shots.flatMap(({ cost }) => cost ?? []);
  return costs.reduce((sum, cost) => sum + cost, 0) / costs.length;
}
