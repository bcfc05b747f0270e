import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    h263: async () => (await import("./properties.ts")).h263(),
  },
  checks: {
    "h263-fuzz": fuzzCheck("h263", 500),
    "h263-peer": {
      script: "verify/codecs/h263/peer.ts",
      runs: [[]],
      needs: ["ffmpeg"],
    },
  },
};
