import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    "av1": async () => (await import("./properties.ts")).av1(),
    "av1-kernels": async () => (await import("./kernels/mod.ts")).av1Kernels(),
    "av1-damage": async () => (await import("./damage.ts")).av1Damage(),
  },
  checks: {
    "av1-damage-fuzz": fuzzCheck("av1-damage", 30),
    "av1-peer": {
      script: "verify/codecs/av1/peer.ts",
      runs: [["--streams", "10", "--only", "aomenc,svt"]],
      needs: ["ffmpeg", "aomenc", "SvtAv1EncApp", "dav1d", "aomdec"],
    },
  },
  mutation: {
    folders: ["core/av1/", "hw/asm/av1/", "hw/host/av1/"],
    modules: ["av1", "av1_deep"],
    testEntry: "hw/asm/av1/test_exports.ts",
  },
};
