import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  sourceMutations: {
    framing: {
      folders: ["core/h26x/", "core/process/"],
      tests: [
        "core/h26x/",
        "core/h264/",
        "streams/decode/",
        "streams/codecs/",
        "verify/codecs/h264/cabac/",
        "core/hevc/",
        "verify/codecs/h26x/",
        "verify/codecs/h264/properties/settled",
        "streams/trace/",
        "streams/webcodecs/video_decoder",
        "streams/image/video",
        "streams/input/containers/codecs",
        "streams/input/containers/untidy",
      ],
    },
  },
};
