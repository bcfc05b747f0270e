/** Draws frames, and a chart of their cost. @module */
import type { Frame } from "../../mod.ts";
import type { Shot } from "./reel.ts";

const BARS = 100;
/** Browsers refuse larger canvases, and a file may claim any shape of pixel. */
const MAX_SIDE = 8192;

const unturned = document.createElement("canvas");
let image: ImageData | undefined;

/** Shows a frame upright and with square pixels. */
export function drawFrame(canvas: HTMLCanvasElement, frame: Frame): void {
  const { width, height, displayWidth, displayHeight, rotation, flip } = frame;
  if (image?.width !== width || image.height !== height) {
    image = new ImageData(width, height);
  }
  frame.copyTo(image.data, { format: "RGBA", colorSpace: "srgb" });
  const stretched = displayWidth !== width || displayHeight !== height;
  const target = stretched || rotation !== 0 || flip ? unturned : canvas;
  resize(target, width, height).putImageData(image, 0, 0);
  if (target === canvas) return;

  const scale = Math.min(1, MAX_SIDE / Math.max(displayWidth, displayHeight));
  const w = Math.ceil(displayWidth * scale);
  const h = Math.ceil(displayHeight * scale);
  const pen = rotation % 180 ? resize(canvas, h, w) : resize(canvas, w, h);
  pen.setTransform(flip ? -1 : 1, 0, 0, 1, canvas.width / 2, canvas.height / 2);
  pen.rotate(rotation * Math.PI / 180);
  pen.drawImage(unturned, -w / 2, -h / 2, w, h);
}

/** A bar for each frame up to `current`: its cost, in the colour of its type. */
export function drawChart(
  canvas: HTMLCanvasElement,
  shots: readonly Shot[],
  current: number,
): void {
  const { width, height } = canvas;
  const pen = canvas.getContext("2d")!;
  const style = getComputedStyle(canvas);
  const bars = shots.filter(({ index }) => index <= current).slice(-BARS);
  // One slow frame must not flatten the others.
  const full = 3 * meanCost(bars);
  const step = width / BARS;
  pen.clearRect(0, 0, width, height);
  bars.forEach(({ frame, cost }, i) => {
    const length = Math.max(3, Math.min(cost / full || 0, 1) * height);
    pen.fillStyle = style.getPropertyValue(`--${frame.type}`);
    pen.fillRect(i * step, height - length, 0.7 * step, length);
  });
}

/** In milliseconds. The first frame is left out: it waits for the codec to load. */
export function meanCost(shots: readonly Shot[]): number {
  const costs = shots.filter(({ index }) => index > 0).map(({ cost }) => cost);
  return costs.reduce((sum, cost) => sum + cost, 0) / costs.length;
}

function resize(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
): CanvasRenderingContext2D {
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
  return canvas.getContext("2d")!;
}
