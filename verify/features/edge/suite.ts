import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    edge: {
      script: "verify/features/edge/main.ts",
      runs: [[]],
      needs: ["ffmpeg", "node"],
      flags: ["--v8-flags=--expose-gc"],
    },
  },
};
