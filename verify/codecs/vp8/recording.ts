/**
 * `deno task verify vp8-recording`: records a canvas in Chromium, with the defaults
 * of `MediaRecorder`, and holds our duration and thumbnails to what was drawn.
 *
 * @module
 */
import { decode as decodePng } from "fast-png";
import { probe } from "../../../mod.ts";
import { readFrames, thumbnail } from "../../../streams/image/mod.ts";
import { launchChromium } from "../../harness/chromium.ts";
import { report } from "../../harness/report.ts";

/** Each fills the canvas for a while, but for a corner that stays transparent. */
const COLOURS = [[200, 30, 40], [20, 180, 60], [40, 60, 220]];
const TOLERANCE = 6;

/** It is text, so that this file needs no DOM types. */
const RECORD = `(async () => {
  const canvas = Object.assign(document.createElement("canvas"), { width: 640, height: 360 });
  const context = canvas.getContext("2d");
  const recorder = new MediaRecorder(canvas.captureStream());
  const recorded = new Promise((resolve) => recorder.ondataavailable = resolve);
  recorder.start();
  for (const colour of ${JSON.stringify(COLOURS)}) {
    for (let i = 0; i < 15; i++) {
      context.fillStyle = "rgb(" + colour + ")";
      context.fillRect(0, 0, 640, 360);
      context.clearRect(0, 0, 80, 80);
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
  recorder.stop();
  const { data } = await recorded;

  // A recording may lack a duration. A player finds it by seeking past the end.
  const video = Object.assign(document.createElement("video"), { src: URL.createObjectURL(data) });
  await new Promise((resolve) => video.onloadedmetadata = resolve);
  video.currentTime = 1e6;
  await new Promise((resolve) => video.onseeked = resolve);
  return { bytes: [...new Uint8Array(await data.arrayBuffer())], duration: video.duration };
})()`;

const browser = await launchChromium();
let recording: { bytes: number[]; duration: number };
try {
  recording = await (await browser.newPage()).evaluate(RECORD);
} finally {
  await browser.close();
}
const file = Uint8Array.from(recording.bytes);

const { codec, width, height, duration } = await probe(file);
report(
  `${codec} ${width}x${height}` === "vp8 640x360",
  `The recording is ${codec}, ${width}x${height}`,
);
report(
  Math.abs(duration! - recording.duration) < 0.15,
  `It lasts ${duration} s; Chromium says ${recording.duration} s`,
);

/** The number of the colour that a pixel has, or -1. */
function colourOf(pixel: ArrayLike<number>): number {
  return COLOURS.findIndex((colour) =>
    colour.every((value, i) => Math.abs(value - pixel[i]) <= TOLERANCE)
  );
}

// A busy machine stretches the recording, so the times are taken from its frames.
const times: number[][] = COLOURS.map(() => []);
for await (const frame of readFrames(file, { strict: true })) {
  const pixel = new Uint8Array(3);
  frame.copyTo(pixel, {
    format: "RGB",
    rect: { x: 320, y: 180, width: 1, height: 1 },
  });
  times[colourOf(pixel)]?.push(frame.timestamp / 1e6);
  frame.close();
}
for (const [index, colour] of COLOURS.entries()) {
  const at = times[index][times[index].length >> 1] ?? 0;
  const { data } = decodePng(
    await thumbnail(file, { at, width: 160, alpha: "keep" }),
  );
  const [corner, centre] = [0, 4 * (45 * 160 + 80)].map((at) =>
    data.slice(at, at + 4)
  );
  report(
    colourOf(centre) === index && corner[3] <= TOLERANCE &&
      centre[3] >= 255 - TOLERANCE,
    `At ${at} s the thumbnail has ${centre} for ${colour}, and an alpha of ${
      corner[3]
    } in its corner`,
  );
}
