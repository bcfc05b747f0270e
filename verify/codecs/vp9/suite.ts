import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    "vp9": async () => (await import("./properties.ts")).vp9(),
    "vp9-threads": async () => (await import("./properties.ts")).vp9Threads(),
    "vp9-damage": async () => (await import("./damage.ts")).vp9Damage(),
  },
  checks: {
    "vp9-fuzz": fuzzCheck("vp9", 60),
    "vp9-damage-fuzz": fuzzCheck("vp9-damage", 100),
    "vp9-peer": {
      script: "verify/codecs/vp9/peer.ts",
      runs: [["--streams", "40"]],
      needs: ["vpxenc", "vpxdec"],
    },
  },
  mutation: {
    folders: ["core/vp9/", "hw/asm/vp9/", "hw/host/vp9/"],
    modules: ["vp9", "vp9_deep"],
  },
};
