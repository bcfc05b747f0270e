import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    traces: {
      script: "verify/features/trace/main.ts",
      runs: [["headers"], ["bits", "--max-bytes", "10000"]],
      needs: ["corpus", "ffmpeg"],
    },
  },
};
