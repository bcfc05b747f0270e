import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    mediamtx: {
      script: "verify/features/rtsp/mediamtx.ts",
      runs: [[]],
      needs: ["ffmpeg", "mediamtx"],
    },
  },
};
