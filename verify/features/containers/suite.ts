import { fuzzCheck, type Suite } from "../../harness/suite.ts";

const FOLDER = "verify/features/containers";

export const suite: Suite = {
  targets: {
    containers: async () => (await import("./properties.ts")).containerTrials(),
  },
  checks: {
    "inputs": { script: `${FOLDER}/cases.ts`, runs: [[]], needs: ["corpus"] },
    "containers-damage": fuzzCheck("containers", 400),
    "containers-packets": {
      script: `${FOLDER}/peers.ts`,
      runs: [[]],
      needs: ["corpus", "ffprobe"],
    },
    "containers-flips": {
      script: `${FOLDER}/flips.ts`,
      runs: [["--step", "61"]],
      needs: ["ffmpeg"],
    },
    "containers-remux": {
      script: `${FOLDER}/remux.ts`,
      runs: [[]],
      needs: ["ffmpeg"],
    },
    "containers-scale": {
      script: `${FOLDER}/scale.ts`,
      runs: [[]],
      needs: ["ffmpeg"],
    },
    "containers-live": {
      script: `${FOLDER}/live.ts`,
      runs: [["--fragments", "30000"]],
      needs: ["ffmpeg"],
      flags: ["--v8-flags=--expose-gc"],
    },
  },
  sourceMutations: {
    containers: {
      folders: ["streams/input/containers/**"],
      tests: [
        `${FOLDER}/written`,
        "streams/input/containers/",
        "verify/features/transport/",
        "verify/features/photos/",
        `${FOLDER}/properties`,
        "verify/codecs/theora/decoder",
        "verify/codecs/theora/ogg",
        "verify/codecs/vp8/alpha",
        "verify/features/record/sources",
        "verify/features/record/quirks",
        "verify/features/record/late_sound",
        "verify/features/record/live_http",
        "streams/decode/probe",
        "streams/image/video",
        "streams/image/image",
      ],
    },
  },
};
