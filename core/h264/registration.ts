/** H.264 in WebCodecs, after the W3C's AVC registration. @module */
import type { Registration } from "../process/registration.ts";
import { parseDescription } from "../h26x/packet_reader.ts";
import { inspect } from "./inspector.ts";
import { H264_NALS } from "./nal_syntax.ts";

/** RFC 6381, 3.3: profile_idc, the constraint flags and level_idc. */
const CODEC_STRING = /^avc[13]\.[\da-fA-F]{4}([\da-fA-F]{2})$/;
/** Every profile of A.2: all that have a single layer and a single view. */
const PROFILES = [44, 66, 77, 88, 100, 110, 122, 244];
/** level_idc in Table A-1, with 9 for level 1b. */
const LEVEL = /^(9|1[0-3]|[2-6][0-2])$/;

export const registration: Registration = {
  codec: "h264",
  prefixes: ["avc1", "avc3"],
  hasProfile: (text) => PROFILES.includes(parseInt(text.slice(5, 7), 16)),
  isWellFormed: (text) =>
    LEVEL.test(String(parseInt(CODEC_STRING.exec(text)?.[1] ?? "", 16))),
  checkDescription: (description) =>
    void parseDescription(H264_NALS, description),
  // An IDR picture is expected, but files also mark I pictures and recovery points.
  dependsOnOthers(packet): boolean {
    const { hasPicture, entry } = inspect(packet);
    return hasPicture && !entry;
  },
};
