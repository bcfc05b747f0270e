import type { Suite } from "../harness/suite.ts";

export const suite: Suite = {
  checks: {
    footprint: {
      script: "verify/bench/main.ts",
      runs: [["--memory", "--size"]],
      needs: ["corpus", "ffmpeg"],
    },
    profile: { script: "verify/bench/profile/main.ts", runs: [] },
  },
};
