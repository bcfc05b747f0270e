import { fuzzCheck, type Suite } from "../../harness/suite.ts";

const FOLDER = "verify/features/containers";

export const suite: Suite = {
  targets: {
    containers: async () => (await import("./properties.ts")).containerTrials(),
  },
  checks: {
    "inputs": { script: `${FOLDER}/cases.ts`, runs: [[]], needs: ["corpus"] },
    "containers-damage": fuzzCheck("containers", 400),
    "containers-packets": {
      script: `${FOLDER}/peers.ts`,
      runs: [[]],
      needs: ["corpus", "ffprobe"],
    },
    "containers-flips": {
      script: `${FOLDER}/flips.ts`,
      runs: [["--step", "37"]],
    },
    "containers-remux": {
      script: `${FOLDER}/remux.ts`,
      runs: [[]],
      needs: ["ffmpeg"],
    },
    "containers-scale": {
      script: `${FOLDER}/scale.ts`,
      runs: [["--fragments", "100000"]],
      needs: ["ffmpeg"],
      flags: ["--v8-flags=--expose-gc"],
    },
  },
};
