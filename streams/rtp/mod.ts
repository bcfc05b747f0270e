/**
 * From RTP packets to access units and frames, without a socket: the packets
 * may come from UDP, RTSP, a WebSocket or a capture.
 *
 * @example Decode the packets of a capture
 * ```ts
 * import { CaptureStream, RtpDecodeStream } from "@framepipe/decoder/rtp";
 *
 * const frames = (await Deno.open("fixtures/camera.pcap")).readable
 *   .pipeThrough(new CaptureStream())
 *   .pipeThrough(new RtpDecodeStream());
 * for await (const frame of frames) frame.close();
 * ```
 *
 * @module
 */
export { AccessUnitStream } from "./access_unit_stream.ts";
export { CaptureStream } from "./capture_stream.ts";
export { LatestFrame } from "./latest_frame.ts";
export { RtpDecodeStream } from "./decode_stream.ts";
export { RtpReceiver } from "./receiver.ts";
export { parseSdp } from "./sdp.ts";

export type {
  AccessUnit,
  RtpOptions,
  RtpStats,
  RtpTrack,
} from "../../core/rtp/types.ts";
export type { AudioConfig, AudioPacket } from "../../core/audio.ts";
export type { RtpDecodeOptions } from "./decode_stream.ts";
export type { RtpReceiverOptions } from "./options.ts";
export type { SdpTrack, SessionDescription } from "./sdp.ts";
export type { Packets } from "./packet_stage.ts";
