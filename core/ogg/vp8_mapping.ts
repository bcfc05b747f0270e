/** VP8 in Ogg, as GStreamer defined it and FFmpeg writes it too. @module */
import type { OggMapping } from "./mapping.ts";

const STREAM_INFO_BYTES = 26;
/** What the granule position's count of hidden frames is after one that is shown. */
const NONE_HIDDEN = 3n;

/** No frame begins with these bytes, as its tag would have the version 7. */
function isHeader(packet: Uint8Array): boolean {
  return String.fromCharCode(...packet.subarray(0, 5)) === "OVP80";
}

export const vp8InOgg: OggMapping = (packet) => {
  if (!isHeader(packet) || packet.length < STREAM_INFO_BYTES) return undefined;
  // The type of the header, and the mapping's major version.
  if (packet[5] !== 1 || packet[6] !== 1) return undefined;
  const view = new DataView(packet.buffer, packet.byteOffset);
  const [frames, seconds] = [view.getUint32(18), view.getUint32(22)];
  return {
    codec: "vp8",
    width: view.getUint16(8),
    height: view.getUint16(10),
    pixelAspectRatio: [view.getUint32(12) >>> 8, view.getUint32(15) >>> 8],
    frameRate: frames && seconds ? [frames, seconds] : [30, 1],
    isFrame: (packet) => packet.length > 0 && !isHeader(packet),
    // The frame tag's frame type and show_frame (RFC 6386, 9.1).
    isKey: (packet) => (packet[0] & 1) === 0,
    isShown: (packet) => packet.length === 0 || (packet[0] & 0x10) !== 0,
    // A hidden frame is marked with the end of the frame after it.
    framesUpTo: (granule) =>
      Number(granule >> 32n) - Number((granule >> 30n & 3n) !== NONE_HIDDEN),
  };
};
