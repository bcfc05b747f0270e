/** The stream types of H.222.0, Table 2-34, and of those who build on it. @module */
import { type Bitstream, CODECS, findCodec } from "../codecs.ts";
import type { StreamEntry } from "../framing/stream_demuxer.ts";
import {
  ENCRYPTED,
  MPEG_4,
  type OtherVideo,
  UndecodedVideo,
} from "../framing/undecoded.ts";

const OTHER_VIDEO: Readonly<Record<number, OtherVideo>> = {
  0x01: ["mpeg1video", "MPEG-1"],
  0x02: ["mpeg2video", "MPEG-2"],
  0x10: MPEG_4,
  0x21: ["jpeg2000", "JPEG 2000"],
  0x33: ["vvc", "H.266 (VVC)"],
  0x42: ["cavs", "AVS"],
  0xd1: ["dirac", "Dirac"],
  0xd2: ["avs2", "AVS2"],
  // Apple's type for H.264 under SAMPLE-AES.
  0xdb: ENCRYPTED,
  0xea: ["vc1", "VC-1"],
};

const AUDIO: Readonly<Record<number, string>> = {
  0x03: "mp3",
  0x04: "mp3",
  0x0f: "aac",
  0x11: "aac",
  0x81: "ac3",
  0x82: "dts",
  0x83: "truehd",
  0x87: "eac3",
  // Of GB/T 28181, which cameras keep to.
  0x90: "pcm_alaw",
  0x91: "pcm_mulaw",
};

/** By a descriptor's tag (ETSI EN 300 468), or a registration's identifier. */
const DESCRIBED: Readonly<Record<string, StreamEntry>> = {
  [0x56]: { type: "subtitle", codec: "dvb_teletext" },
  [0x59]: { type: "subtitle", codec: "dvb_subtitle" },
  [0x6a]: { type: "audio", codec: "ac3" },
  [0x7a]: { type: "audio", codec: "eac3" },
  "AC-3": { type: "audio", codec: "ac3" },
  "Opus": { type: "audio", codec: "opus" },
};
const REGISTRATION = 0x05;

/** The codec of a stream_type, if that is decoded. */
export function codecOfType(type: number | undefined): Bitstream | undefined {
  return type === undefined
    ? undefined
    : findCodec(({ streamType }) => streamType === type);
}

/** The error for a stream_type of video that is not decoded, if it is one. */
export function refusalOfType(
  type: number | undefined,
): UndecodedVideo | undefined {
  const other = OTHER_VIDEO[type!];
  if (other && !codecOfType(type)) return new UndecodedVideo(other);
}

/** Describes a stream of a map. */
export function entryOf(type: number, descriptors: Uint8Array): StreamEntry {
  const bitstream = codecOfType(type);
  const video = bitstream ? CODECS[bitstream].codec : OTHER_VIDEO[type]?.[0];
  if (video) return { type: "video", codec: video };
  if (AUDIO[type]) return { type: "audio", codec: AUDIO[type] };
  for (let at = 0; at < descriptors.length; at += 2 + descriptors[at + 1]) {
    const key = descriptors[at] === REGISTRATION
      ? String.fromCharCode(...descriptors.subarray(at + 2, at + 6))
      : descriptors[at];
    if (DESCRIBED[key]) return DESCRIBED[key];
  }
  return { type: "other", codec: `0x${type.toString(16).padStart(2, "0")}` };
}
