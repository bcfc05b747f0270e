import type { Suite } from "../harness/suite.ts";

export const suite: Suite = {
  checks: {
    package: {
      script: "verify/package/main.ts",
      runs: [[]],
      needs: ["git", "node", "npm", "openssl"],
    },
    examples: { script: "verify/package/examples.ts", runs: [] },
  },
};
