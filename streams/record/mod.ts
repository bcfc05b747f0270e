/**
 * Records video and sound to MP4 without decoding them. `docs/reference/record.md` is its
 * manual.
 *
 * @example Record a minute of a camera
 * ```ts ignore
 * import { Mp4Stream } from "@framepipe/decoder/record";
 * import { RtspStream } from "@framepipe/decoder/rtsp";
 *
 * await new RtspStream("rtsp://192.0.2.1/live", { audio: true })
 *   .pipeThrough(new Mp4Stream({ duration: 60 }))
 *   .pipeTo((await Deno.create("door.mp4")).writable);
 * ```
 *
 * @module
 */
export { Mp4Stream } from "./mp4_stream.ts";
export { PreRollStream } from "./pre_roll_stream.ts";

export type { AudioConfig, AudioPacket } from "../../core/audio.ts";
export type { Mp4Options } from "./mp4_stream.ts";
export type { PreRollOptions } from "./pre_roll_stream.ts";
export type { MediaPacket } from "./recorder.ts";
