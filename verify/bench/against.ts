/** Times this tree against another commit, finely enough to show a loss of 2%. @module */
import { join } from "node:path";
import {
  DENO_RUN,
  ProgramError,
  run,
  withFolder,
} from "../harness/programs.ts";
import { pathOf } from "../harness/source_files.ts";
import { median } from "../harness/statistics.ts";
import type { Clip } from "./clips.ts";

const RUNNER = "verify/bench/runners/framepipe.ts";

/** Processor time, which other work on the machine disturbs far less than the clock. */
function secondsOf(root: string, clip: Clip): number {
  const script = [join(root, RUNNER), "timed", clip.file()];
  const { output } = run([...DENO_RUN, "--quiet", ...script]);
  const [, frames, seconds] = /frames=(\d+) cpu=(\S+)/.exec(output) ?? [];
  if (Number(frames) === clip.frames) return Number(seconds);
  throw new ProgramError(`Gave ${frames ?? "no"} frames, not ${clip.frames}`);
}

function compare(other: string, clip: Clip, runs: number): string {
  const roots = [pathOf("."), other];
  // One unmeasured run fills Deno's code cache.
  for (const root of roots) secondsOf(root, clip);
  const ratios = Array.from({ length: runs }, (_, round) => {
    // Each goes first in every other round.
    const [a, b] = (round % 2 ? roots.toReversed() : roots).map((root) =>
      secondsOf(root, clip)
    );
    return round % 2 ? b / a : a / b;
  }).sort((a, b) => a - b);
  // These ranks hold the true median with a confidence of about 95%.
  const rank = Math.max(0, Math.floor(runs / 2 - Math.sqrt(runs)));
  const [middle, low, high] = [
    median(ratios),
    ratios[rank],
    ratios[runs - 1 - rank],
  ]
    .map((ratio) => ratio.toFixed(3));
  return `${middle}  (${low} to ${high})`;
}

/** Prints this tree's processor time as a multiple of that of `commit`, for each clip. */
export function timeAgainst(
  commit: string,
  clips: readonly Clip[],
  runs: number,
): Promise<void> {
  return withFolder((folder) => {
    const archive = join(folder, "tree.tar");
    run([
      "git",
      "-C",
      pathOf("."),
      "archive",
      `--output=${archive}`,
      "--end-of-options",
      commit,
    ]);
    run(["tar", "-xf", archive, "-C", folder]);
    Deno.copyFileSync(pathOf(RUNNER), join(folder, RUNNER));
    console.log(
      `Processor time as a multiple of ${commit}'s: the median of ${runs} pairs, and its 95% interval`,
    );
    for (const clip of clips) {
      let result;
      try {
        result = compare(folder, clip, runs);
      } catch (error) {
        if (!(error instanceof ProgramError)) throw error;
        // The other commit may lack the codec.
        result = `not compared: ${error.message}`;
      }
      console.log(`  ${clip.name.padEnd(28)}${result}`);
    }
  });
}
