/** VP9 in WebCodecs. Its codec strings are those of the MP4 binding. @module */
import type { Registration } from "../process/registration.ts";

const FORM =
  /^vp09\.0\d\.(1[01]|[2-4][01]|[56][0-2])\.(08|10|12)(\.0[0-3](\.\d\d(\.\d\d(\.\d\d(\.0[01])?)?)?)?)?$/;

export const registration: Registration = {
  codec: "vp9",
  prefixes: ["vp09"],
  hasProfile: (codecString) => /^vp09\.0[0-3]\b/.test(codecString),
  isWellFormed: (codecString) => FORM.test(codecString),
  dependsOnOthers({ data: [first] }) {
    // Profile 3 has a further bit before show_existing_frame and frame_type.
    return first >> 6 === 2 && (first & (first >> 4 === 11 ? 6 : 12)) !== 0;
  },
};
