import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    jpeg: async () => (await import("./properties.ts")).jpeg(),
    "jpeg-damage": async () => (await import("./properties.ts")).jpegDamage(),
    "jpeg-threads": async () => (await import("./properties.ts")).jpegThreads(),
  },
  checks: {
    "jpeg-peer": {
      script: "verify/codecs/jpeg/peers.ts",
      runs: [[]],
      needs: ["ffmpeg", "djpeg"],
    },
  },
};
