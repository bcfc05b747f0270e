import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    transport: async () => (await import("./properties.ts")).transportTrials(),
  },
  checks: {
    "transport-damage": fuzzCheck("transport", 400),
    "transport-flips": {
      script: "verify/features/transport/flips.ts",
      runs: [["--step", "17"]],
    },
    "transport-scale": {
      script: "verify/features/transport/scale.ts",
      runs: [[]],
      flags: ["--v8-flags=--expose-gc"],
    },
  },
};
