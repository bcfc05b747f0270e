import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    transport: async () => (await import("./properties.ts")).transportTrials(),
  },
  checks: {
    "transport-damage": fuzzCheck("transport", 400),
  },
};
