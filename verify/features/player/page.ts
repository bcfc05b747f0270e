/**
 * Works the player's page, on a clock of its own. Scripts for the page are
 * text, so that these files need no DOM types.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Page } from "playwright-core";
import { readFrames } from "../../../streams/image/mod.ts";

/** The milliseconds from one refresh of the page's display to the next. */
export const REFRESH_MS = 20;

/**
 * The page's only clock is the time of a refresh. Here a refresh comes when the
 * page asks for it, and only up to `clock.limit`, so no time passes while the
 * page decodes or the machine is busy. Each picture that is drawn is noted.
 */
export const INSTRUMENTS = `
  const clock = { now: 0, limit: 0, waiting: [] }, drawn = [];
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    if (clock.now >= clock.limit || clock.waiting.length === 0) return;
    clock.now += ${REFRESH_MS};
    for (const callback of clock.waiting.splice(0)) callback(clock.now);
  };
  const wake = () => port2.postMessage(0);
  window.requestAnimationFrame = (callback) => {
    clock.waiting.push(callback);
    wake();
  };
  const { prototype } = CanvasRenderingContext2D, { putImageData } = prototype;
  prototype.putImageData = function (image, ...place) {
    putImageData.call(this, image, ...place);
    drawn.push([clock.now, crypto.subtle.digest("SHA-256", image.data)]);
  };
  Object.assign(window, { clock, drawn, wake });
`;

/** A picture that was drawn: the page's time in milliseconds, and its SHA-256. */
export interface Drawn {
  readonly time: number;
  readonly digest: string;
}

/** Each frame as the page must draw it, and its milliseconds from the first. */
export async function framesOf(bytes: Uint8Array): Promise<Drawn[]> {
  const frames = [];
  let origin;
  for await (const frame of readFrames(bytes)) {
    const sides = [frame.displayWidth, frame.displayHeight];
    const [width, height] = frame.rotation % 180 ? sides.reverse() : sides;
    const rgba = new Uint8Array(4 * width * height);
    frame.copyTo(rgba, {
      format: "RGBA",
      colorSpace: "srgb",
      width,
      height,
      upright: true,
    });
    frames.push({
      time: (frame.timestamp - (origin ??= frame.timestamp)) / 1000,
      digest: createHash("sha256").update(rgba).digest("hex"),
    });
    frame.close();
  }
  return frames;
}

/** Waits until the page has done all that it can do without more time. */
export async function settle(page: Page): Promise<void> {
  await page.evaluate(`(async () => {
    const isStill = () => play.textContent === "Play" ||
      clock.now >= clock.limit && clock.waiting.length > 0;
    const deadline = Date.now() + 120_000;
    while (!busy.hidden || !isStill()) {
      if (Date.now() > deadline) throw new Error("The page does not settle");
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    clock.limit = clock.now;
    if (play.textContent === "Play") clock.waiting.length = 0;
  })()`);
}

/** Lets time pass, and gives all that was drawn since the last call. */
export async function run(
  page: Page,
  milliseconds: number = 0,
): Promise<Drawn[]> {
  await settle(page);
  await page.evaluate(`clock.limit = clock.now + ${milliseconds}; wake()`);
  await settle(page);
  const drawn = await page.evaluate<[number, number[]][]>(`Promise.all(
    drawn.splice(0).map(async ([time, digest]) =>
      [time, [...new Uint8Array(await digest)]])
  )`);
  return drawn.map(([time, digest]) => ({
    time,
    digest: Buffer.from(digest).toString("hex"),
  }));
}

/** Drops a file on the page, and sets the clock so that the next refresh is at 0. */
export async function drop(
  page: Page,
  name: string,
  bytes: Uint8Array,
): Promise<void> {
  await page.evaluate(`{
    const dataTransfer = new DataTransfer();
    const bytes = new Uint8Array([${bytes}]);
    dataTransfer.items.add(new File([bytes], ${JSON.stringify(name)}));
    drawn.length = clock.waiting.length = 0;
    clock.now = clock.limit = -${REFRESH_MS};
    document.body.dispatchEvent(
      new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }),
    );
  }`);
  await settle(page);
}

/** The texts of the elements with these ids. */
export function texts(page: Page, ...ids: string[]): Promise<string[]> {
  return page.evaluate(
    `${
      JSON.stringify(ids)
    }.map((id) => document.getElementById(id).textContent)`,
  );
}
