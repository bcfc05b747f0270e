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
      ],
    },
  },
};
