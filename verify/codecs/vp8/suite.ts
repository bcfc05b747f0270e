import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    "vp8": async () => (await import("./properties.ts")).vp8(),
    "vp8-threads": async () => (await import("./properties.ts")).vp8Threads(),
    "vp8-damage": async () => (await import("./damage.ts")).vp8Damage(),
  },
  checks: {
    "vp8-fuzz": fuzzCheck("vp8", 100),
    "vp8-damage-fuzz": fuzzCheck("vp8-damage", 150),
    "vp8-recording": {
      script: "verify/codecs/vp8/recording.ts",
      runs: [[]],
      needs: ["chromium"],
    },
    "vp8-peer": {
      script: "verify/codecs/vp8/peer.ts",
      runs: [["--streams", "60"]],
      needs: ["vpxenc", "vpxdec"],
    },
  },
  mutation: {
    folders: ["hw/asm/vp8/", "hw/asm/vpx/", "hw/host/vp8/"],
    modules: ["vp8"],
  },
};
