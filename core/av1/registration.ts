/** AV1 in WebCodecs. Its codec strings are those of the MP4 binding. @module */
import { DecodeError } from "../errors.ts";
import type { Registration } from "../process/registration.ts";
import {
  OBU_FRAME,
  OBU_FRAME_HEADER,
  OBU_SEQUENCE_HEADER,
  obusOf,
} from "./obu.ts";

/** Only the Professional profile has 12 bits, and the optional fields come all or none. */
const FORM =
  /^av01\.([01]\.([01]\d|2[0-3]|31)[MH]\.(08|10)|2\.([01]\d|2[0-3]|31)[MH]\.(08|10|12))(\.[01]\.(000|100|11[0-3])\.\d\d\.\d\d\.\d\d\.[01])?$/;

export const registration: Registration = {
  codec: "av1",
  prefixes: ["av01"],
  hasProfile: (codecString) => /^av01\.[0-2]\b/.test(codecString),
  isWellFormed: (codecString) => FORM.test(codecString),
  dependsOnOthers({ data }) {
    try {
      for (const { type, payload: [first] } of obusOf(data)) {
        // A reduced still picture header is followed by key frames alone.
        if (type === OBU_SEQUENCE_HEADER && first & 8) return false;
        // These bits are show_existing_frame and frame_type.
        if (type === OBU_FRAME || type === OBU_FRAME_HEADER) return first >= 32;
      }
    } catch (error) {
      // The decoder will report the damage.
      if (!(error instanceof DecodeError)) throw error;
    }
    return false;
  },
};
