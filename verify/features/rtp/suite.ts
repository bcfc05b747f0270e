import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    "rtp-peer": {
      script: "verify/features/rtp/gstreamer.ts",
      runs: [[]],
      needs: ["gst-launch-1.0"],
    },
    "rtp-memory": {
      script: "verify/features/rtp/floods.ts",
      runs: [[]],
      flags: ["--v8-flags=--expose-gc"],
    },
    "rtp-bench": { script: "verify/features/rtp/bench.ts", runs: [] },
  },
};
