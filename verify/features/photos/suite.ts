import type { Suite } from "../../harness/suite.ts";

export const suite: Suite = {
  checks: {
    "photos": {
      script: "verify/features/photos/corpus.ts",
      runs: [[], ["--threads", "2", "--match", "iphone"]],
      needs: ["corpus"],
    },
    "photos-avif": {
      script: "verify/features/photos/avif.ts",
      runs: [["--count", "20"]],
      needs: ["avifenc", "avifdec", "heif-enc", "ffmpeg"],
    },
    "photos-memory": {
      script: "verify/features/photos/memory.ts",
      runs: [[]],
      needs: ["corpus", "ffmpeg"],
    },
    "photos-speed": {
      script: "verify/features/photos/speed.ts",
      runs: [],
      needs: ["corpus"],
    },
    "hdr": {
      script: "verify/features/photos/hdr.ts",
      runs: [],
      needs: ["corpus"],
    },
  },
};
