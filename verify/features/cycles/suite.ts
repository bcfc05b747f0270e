import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    cycles: async () => (await import("./properties.ts")).cycles(),
  },
  checks: {
    cycles: {
      script: "verify/features/cycles/main.ts",
      runs: [["--match", "ladder", "--damaged", "1"]],
      needs: ["corpus"],
    },
    rtl: {
      script: "verify/features/cycles/rtl.ts",
      runs: [[]],
      needs: ["iverilog"],
    },
  },
};
