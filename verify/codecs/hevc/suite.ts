import { fuzzCheck, type Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  targets: {
    "hevc": async () => (await import("./targets.ts")).streams(),
    "hevc-filters": async () =>
      (await import("./filters/properties.ts")).hevcFilters(),
    "hevc-kernels": async () =>
      (await import("./oracles/properties.ts")).hevcKernels(),
    "hevc-damage": async () => (await import("./targets.ts")).damage(),
  },
  checks: {
    "hevc-damage": fuzzCheck("hevc-damage", 5000),
    "hevc-peer": {
      script: "verify/codecs/hevc/peer/main.ts",
      runs: [["--streams", "600", "--seed", "1001"]],
      needs: ["ffmpeg", "libde265-dec265"],
    },
  },
  mutation: {
    folders: [
      "core/hevc/software/",
      "core/hevc/tables/",
      "hw/asm/hevc/",
      "hw/host/hevc/packers/",
    ],
    modules: ["hevc", "hevc_deep"],
    testEntry: "hw/asm/hevc/filters/test_exports.ts",
  },
  sourceMutations: {
    "hevc-headers": {
      folders: ["core/hevc/"],
      tests: [
        "core/hevc/",
        "streams/codecs/hevc/",
        "verify/codecs/hevc/properties/",
        "verify/codecs/hevc/back_end/",
        "core/h26x/",
        "verify/codecs/h26x/",
        "streams/decode/",
        "streams/webcodecs/video_decoder",
        "streams/image/video",
        "streams/input/containers/codecs",
        "verify/features/photos/",
        "verify/codecs/hevc/threads",
      ],
    },
  },
};
