import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    "webcodecs-chromium": {
      script: "verify/features/webcodecs/chromium.ts",
      runs: [[]],
      needs: ["chromium"],
    },
  },
};
