/** HEVC in WebCodecs, after the W3C's HEVC registration. @module */
import { parseDescription } from "../h26x/packet_reader.ts";
import type { Registration } from "../process/registration.ts";
import { createInspector } from "./inspector.ts";
import { HEVC_NALS } from "./nal_syntax.ts";

/** ISO/IEC 14496-15, E.3: profile, compatibility, tier and level, and constraints. */
const CODEC_STRING =
  /^\w{4}\.\d{1,2}\.[\da-fA-F]{1,8}\.[LH](\d{1,3})(\.[\da-fA-F]{1,2}){0,6}$/;
/** general_level_idc in Table A.8, and 255 for level 8.5, which has no bounds. */
const LEVELS = [
  30,
  60,
  63,
  90,
  93,
  120,
  123,
  150,
  153,
  156,
  180,
  183,
  186,
  255,
];

export const registration: Registration = {
  codec: "hevc",
  prefixes: ["hvc1", "hev1"],
  // Main, Main 10, Main Still Picture, the range extensions and High Throughput.
  hasProfile: (text) => /^0?[1-5]$/.test(text.split(".")[1]),
  isWellFormed: (text) => LEVELS.includes(Number(CODEC_STRING.exec(text)?.[1])),
  checkDescription: (description) =>
    void parseDescription(HEVC_NALS, description),
  dependsOnOthers(packet): boolean {
    const { hasPicture, entry } = createInspector()(packet);
    return hasPicture && !entry;
  },
};
