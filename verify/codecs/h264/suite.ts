import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    streams: async () => (await import("./targets.ts")).streams(),
    blocks: async () => (await import("./targets.ts")).blocks(),
    kernels: async () => (await import("./targets.ts")).kernels(),
    tables: async () => (await import("./targets.ts")).tables(),
    paths: async () => (await import("./targets.ts")).paths(),
    damage: async () => (await import("./targets.ts")).damage(),
  },
  checks: {
    "h264-damage": fuzzCheck("damage", 20000),
    "h264-peer": {
      script: "verify/codecs/h264/peer/main.ts",
      runs: [["--streams", "500", "--seed", "1001"]],
      needs: ["ffmpeg"],
    },
    "h264-reach": {
      script: "verify/codecs/h264/generate/coverage_main.ts",
      runs: [[]],
    },
    "h264-paths": {
      script: "verify/codecs/h264/paths/main.ts",
      runs: [[], ["--match", "ladder", "--damaged", "12"]],
      needs: ["corpus"],
    },
    "h264-joins": {
      script: "verify/codecs/h264/joins/main.ts",
      runs: [[]],
      needs: ["corpus"],
    },
    "h264-loss": {
      script: "verify/codecs/h264/loss/main.ts",
      runs: [[]],
      needs: ["corpus", "ffmpeg", "x264"],
    },
  },
  mutation: {
    folders: [
      "core/h264/software/",
      "core/h264/tables/",
      "hw/asm/h264/",
      "hw/host/h264/packers/",
    ],
    modules: ["h264", "h264_deep"],
    testEntry: "hw/asm/h264/test_exports.ts",
  },
  sourceMutations: {
    "h264-headers": {
      folders: ["core/h264/"],
      tests: [
        "core/h264/",
        "streams/codecs/h264/",
        "verify/codecs/h264/properties/settled",
        "verify/codecs/h264/properties/streams",
        "verify/codecs/h264/properties/extended",
        "verify/codecs/h264/loss/",
        "core/h26x/",
        "verify/codecs/h26x/",
        "streams/trace/",
        "streams/decode/",
        "streams/webcodecs/video_decoder",
        "streams/image/video",
        "streams/input/containers/codecs",
        "verify/codecs/h264/threads/",
      ],
    },
  },
};
