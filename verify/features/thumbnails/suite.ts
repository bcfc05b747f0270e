import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    thumbnails: {
      script: "verify/features/thumbnails/main.ts",
      runs: [[]],
      needs: ["ffmpeg"],
    },
  },
};
