/**
 * `deno task motion:bench [FILE [RUNS]]`: races side data alone against full
 * decoding, as whole processes that take turns. The default is the camera clip.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { runnerPath } from "../bench/contestants.ts";
import { DENO_RUN, run } from "../programs.ts";
import { median } from "../statistics.ts";

const CLIP = "../../../shared/corpus/bench/street-1080p-camera.264";
const [file = fileURLToPath(new URL(CLIP, import.meta.url)), runs = 9] =
  Deno.args;

for (const frames of ["borrowed", "owned"]) {
  const rounds = Array.from({ length: Number(runs) }, () => {
    const [full, only] = ["framepipe", "side_data"]
      .map((runner) => run([...DENO_RUN, runnerPath(runner), frames, file]));
    if (full.output !== only.output) {
      throw new Error(`Side data gave ${only.output}, not ${full.output}`);
    }
    return [full.seconds, only.seconds];
  });
  const [full, only] = [0, 1].map((i) =>
    median(rounds.map((round) => round[i]))
  );
  console.log(
    `${frames.padEnd(8)} full ${full.toFixed(3)} s, side data only ` +
      `${only.toFixed(3)} s: ${(full / only).toFixed(2)} times as fast`,
  );
}
