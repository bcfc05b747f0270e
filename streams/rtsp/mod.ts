/**
 * An RTSP client for cameras. It is the one part of the library that opens
 * sockets, through `node:net`, `node:tls` and `node:dgram`.
 *
 * @example Decode a camera
 * ```ts ignore
 * import { RtpDecodeStream } from "@framepipe/decoder/rtp";
 * import { RtspStream } from "@framepipe/decoder/rtsp";
 *
 * const camera = new RtspStream("rtsp://admin:secret@192.0.2.1/stream1");
 * for await (const frame of camera.pipeThrough(new RtpDecodeStream())) {
 *   console.log(frame.width, frame.height, frame.timestamp);
 *   frame.close();
 * }
 * ```
 *
 * @module
 */
import * as buffer from "node:buffer";
import * as crypto from "node:crypto";
import * as dgram from "node:dgram";
import * as net from "node:net";
import * as tls from "node:tls";
import { IMPORTED } from "./built_in.ts";

Object.assign(IMPORTED, {
  "node:buffer": buffer,
  "node:crypto": crypto,
  "node:dgram": dgram,
  "node:net": net,
  "node:tls": tls,
});

export { RtspStream } from "./rtsp_stream.ts";

export type { RtspEvent, RtspOptions } from "./options.ts";
