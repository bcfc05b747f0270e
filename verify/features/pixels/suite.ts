import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    "pixels-peer": {
      script: "verify/features/pixels/peers.ts",
      runs: [[]],
      needs: ["ffmpeg", "djpeg"],
    },
    "pixels-bench": { script: "verify/features/pixels/bench.ts", runs: [] },
  },
};
