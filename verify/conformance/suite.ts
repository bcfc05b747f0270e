import type { Suite } from "../harness/suite.ts";

export const suite: Suite = {
  checks: {
    conformance: {
      script: "verify/conformance/main.ts",
      runs: [["--quiet"], ["--quiet", "--entropy", "software"], [
        "--quiet",
        "--threads",
        "3",
      ]],
      needs: ["corpus", "ffmpeg"],
    },
  },
};
