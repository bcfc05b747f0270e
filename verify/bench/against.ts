/**
 * Times this tree against another commit, finely enough to show a loss of 2%.
 *
 * The speed of a core changes from second to second, by far more than that. So
 * both trees run at the same time on one core, where the system gives them turns
 * of a few milliseconds, and each reports its processor time.
 *
 * @module
 */
import { join } from "node:path";
import {
  type Command,
  DENO_RUN,
  ProgramError,
  run,
  withFolder,
} from "../harness/programs.ts";
import { pathOf } from "../harness/source_files.ts";
import { median } from "../harness/statistics.ts";
import type { Clip } from "./clips.ts";

const RUNNER = "verify/bench/runners/framepipe.ts";
/** Fewer pairs than this give no such interval. */
const LEAST_RUNS = 5;

/** What keeps a command on one core. Only Linux has the means. */
function pinning(): Command {
  if (Deno.build.os !== "linux") return [];
  const { output } = run(["taskset", "--cpu-list", "--pid", `${Deno.pid}`]);
  return ["taskset", "--cpu-list", /\d+$/.exec(output)![0]];
}

async function secondsOf(
  [program, ...args]: Command,
  clip: Clip,
): Promise<number> {
  const { stdout } = await new Deno.Command(program, { args }).output();
  const output = new TextDecoder().decode(stdout);
  const [, frames, seconds] = /frames=(\d+) cpu=(\S+)/.exec(output) ?? [];
  if (Number(frames) === clip.frames) return Number(seconds);
  throw new ProgramError(`Gave ${frames ?? "no"} frames, not ${clip.frames}`);
}

async function compare(
  other: string,
  clip: Clip,
  runs: number,
): Promise<string> {
  const commands = [pathOf("."), other].map((root): Command => [
    ...pinning(),
    ...DENO_RUN,
    ...["--quiet", join(root, RUNNER), "timed", clip.file()],
  ]);
  const ratios: number[] = [];
  // The first round fills Deno's code cache, and does not count.
  for (let round = 0; round <= runs; round++) {
    // Each starts first in every other round.
    const [a, b] = await Promise.all(
      (round % 2 ? commands.toReversed() : commands).map((command) =>
        secondsOf(command, clip)
      ),
    );
    if (round > 0) ratios.push(round % 2 ? b / a : a / b);
  }
  ratios.sort((a, b) => a - b);
  // These ranks hold the true median with a confidence of about 95%.
  const rank = Math.max(0, Math.floor(runs / 2 - Math.sqrt(runs)));
  const [middle, low, high] = [
    median(ratios),
    ratios[rank],
    ratios[runs - 1 - rank],
  ]
    .map((ratio) => ratio.toFixed(3));
  return runs < LEAST_RUNS ? middle : `${middle}  (${low} to ${high})`;
}

/** Prints this tree's processor time as a multiple of that of `commit`, for each clip. */
export function timeAgainst(
  commit: string,
  clips: readonly Clip[],
  runs: number,
): Promise<void> {
  return withFolder(async (folder) => {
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
        result = await compare(folder, clip, runs);
      } catch (error) {
        if (!(error instanceof ProgramError)) throw error;
        // The other commit may lack the codec, but a failure of this tree is final.
        await secondsOf(
          [...DENO_RUN, pathOf(RUNNER), "timed", clip.file()],
          clip,
        );
        result = `not compared: ${error.message}`;
      }
      console.log(`  ${clip.name.padEnd(28)}${result}`);
    }
  });
}
