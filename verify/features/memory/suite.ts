import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    memory: { script: "verify/features/memory/main.ts", runs: [[]] },
  },
};
