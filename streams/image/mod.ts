/**
 * Pictures from video: a poster, a storyboard, a GIF, a contact sheet, or the frames at given
 * times. Only what they need is read and decoded.
 *
 * @example A PNG of the frame at two seconds
 * ```ts
 * import assert from "node:assert/strict";
 * import { thumbnail } from "@framepipe/decoder/image";
 *
 * const video = await Deno.readFile("fixtures/demo.264");
 * const png = await thumbnail(video, { at: 2, width: 320 });
 * assert.deepEqual([...png.subarray(1, 4)], [0x50, 0x4e, 0x47]);
 * ```
 *
 * @module
 */
export { contactSheet } from "./contact_sheet.ts";
export { toJpeg, toPng } from "./frame_file.ts";
export { readFrames } from "./read_frames.ts";
export { thumbnail } from "./thumbnail.ts";
export { openVideo } from "./video.ts";

export type { FrameSource, ReadOptions } from "./clip.ts";
export type { ContactSheetOptions } from "./contact_sheet.ts";
export type { ImageOptions } from "./encode.ts";
export type { ShapeOptions } from "./frame_file.ts";
export type { PreviewOptions } from "./preview.ts";
export type {
  Storyboard,
  StoryboardOptions,
  StoryboardTile,
} from "./storyboard.ts";
export type { Video } from "./video.ts";
export type { ReadFramesOptions } from "./read_frames.ts";
export type { ThumbnailOptions } from "./thumbnail.ts";
