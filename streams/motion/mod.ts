/**
 * Finds what moves in video of any codec, in H.264 and HEVC even without decoding
 * a pixel, and draws side data. `docs/reference/motion.md` is its manual.
 *
 * @example Count the frames in which something moves
 * ```ts
 * import assert from "node:assert/strict";
 * import { DecodeStream } from "@framepipe/decoder";
 * import { MotionDetector } from "@framepipe/decoder/motion";
 *
 * const file = await Deno.open("fixtures/yard.264");
 * const frames = file.readable.pipeThrough(new DecodeStream({ sideData: "only" }));
 * const detector = new MotionDetector();
 * let moving = 0;
 * for await (const frame of frames) {
 *   if (detector.detect(frame).regions.length > 0) moving++;
 *   frame.close();
 * }
 * assert(moving > 0);
 * ```
 *
 * @module
 */
export { MotionDetector } from "./detector.ts";
export { drawSideData } from "./draw.ts";
export { MacroblockType } from "./macroblock_type.ts";

export type { Motion, MotionOptions } from "./detector.ts";
export type { DrawOptions, Overlay } from "./draw.ts";
export type { MotionZone } from "./grid.ts";
export type { MotionRegion } from "./regions.ts";
