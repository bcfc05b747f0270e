import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    player: {
      script: "verify/features/player/main.ts",
      runs: [[]],
      needs: ["chromium"],
    },
  },
};
