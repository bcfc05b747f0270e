import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    "record-files": {
      script: "verify/features/record/files.ts",
      runs: [[]],
      needs: ["ffmpeg"],
    },
    "record-cameras": {
      script: "verify/features/record/cameras.ts",
      runs: [[]],
      needs: ["ffmpeg", "mediamtx", "chromium"],
    },
    "record-day": { script: "verify/features/record/day.ts", runs: [[]] },
  },
};
