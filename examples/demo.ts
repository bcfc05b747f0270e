/**
 * `deno task demo`: decodes the bundled clip, prints the speed, and saves one
 * frame as `demo.png`.
 *
 * @module
 */
import { DecodeStream, type Frame } from "../mod.ts";
import { toPng } from "../streams/image/mod.ts";

const CLIP = new URL("../fixtures/demo.264", import.meta.url);
const FRAME_RATE = 30;
const FRAME_TO_SAVE = 75;

const { readable } = await Deno.open(CLIP);
const start = performance.now();
let frames = 0;
let kept: Frame | undefined;
for await (const frame of readable.pipeThrough(new DecodeStream())) {
  // A frame owns its bytes, so it can be kept. Closing one recycles its buffer.
  if (++frames === FRAME_TO_SAVE) kept = frame;
  else frame.close();
}
const seconds = (performance.now() - start) / 1000;
if (kept === undefined) throw new Error(`The clip has only ${frames} frames`);

const { width, height } = kept;
await Deno.writeFile("demo.png", await toPng(kept));

const fps = frames / seconds;
console.log(
  `Decoded ${frames} frames of ${width}x${height} H.264 High profile in ` +
    `${seconds.toFixed(2)} s: ${Math.round(fps)} fps, ` +
    `${(fps / FRAME_RATE).toFixed(1)} times real time`,
);
console.log(`Saved frame ${FRAME_TO_SAVE} as demo.png`);
