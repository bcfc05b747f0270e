import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    motion: async () => (await import("./properties.ts")).motion(),
  },
  checks: {
    "motion-scenes": {
      script: "verify/features/motion/main.ts",
      runs: [[]],
      needs: ["ffmpeg", "x264"],
    },
    "motion-peer": {
      script: "verify/features/motion/ffmpeg.ts",
      runs: [[]],
      needs: ["ffmpeg", "cc"],
    },
    "motion-bench": {
      script: "verify/features/motion/bench.ts",
      runs: [],
      needs: ["corpus"],
    },
  },
};
