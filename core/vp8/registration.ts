/** VP8 in WebCodecs, after the W3C's VP8 registration. @module */
import type { Registration } from "../process/registration.ts";
import { isKeyFrame } from "./frame_tag.ts";

export const registration: Registration = {
  codec: "vp8",
  prefixes: ["vp8"],
  hasProfile: () => true,
  isWellFormed: (text) => text === "vp8",
  dependsOnOthers: ({ data }) => data.length > 0 && !isKeyFrame(data),
};
