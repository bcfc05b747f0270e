import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    theora: async () => (await import("./properties.ts")).theora(),
  },
  checks: {
    "theora-fuzz": fuzzCheck("theora", 80),
    "theora-peer": {
      script: "verify/codecs/theora/peers.ts",
      runs: [[]],
      needs: ["ffmpeg", "theora_dump_video"],
    },
  },
};
