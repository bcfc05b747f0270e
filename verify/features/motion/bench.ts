/**
 * `deno task verify motion-bench [FILE [RUNS]]`: races side data alone against full
 * decoding: as whole processes that take turns, and then in this process, where
 * starting and compiling do not count. The default is the camera clip.
 *
 * @module
 */
import { type DecoderOptions, DecodeStream } from "../../../mod.ts";
import { runnerPath } from "../../bench/contestants.ts";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { DENO_RUN, run } from "../../harness/programs.ts";
import { median } from "../../harness/statistics.ts";

const CLIP = `${DEFAULT_CORPUS}/bench/street-1080p-camera.264`;
const [file = CLIP, runs = 9] = Deno.args;

/** Prints the medians of the seconds that full decoding and side data take. */
async function race(
  title: string,
  round: () => number[] | Promise<number[]>,
): Promise<void> {
  const rounds: number[][] = [];
  while (rounds.length < Number(runs)) rounds.push(await round());
  const [full, only] = [0, 1].map((i) =>
    median(rounds.map((round) => round[i]))
  );
  console.log(
    `${title.padEnd(28)} full ${full.toFixed(3)} s, side data only ` +
      `${only.toFixed(3)} s: ${(full / only).toFixed(2)} times as fast`,
  );
}

async function secondsOf(options: DecoderOptions): Promise<number> {
  const input = ReadableStream.from([Deno.readFileSync(file)]);
  const start = performance.now();
  const decoder = new DecodeStream({ ...options, strict: true });
  for await (const frame of input.pipeThrough(decoder)) frame.close();
  return (performance.now() - start) / 1000;
}

for (const frames of ["borrowed", "owned"]) {
  await race(`${frames}, whole process`, () => {
    const [full, only] = ["framepipe", "side_data"]
      .map((runner) => run([...DENO_RUN, runnerPath(runner), frames, file]));
    if (full.output !== only.output) {
      throw new Error(`Side data gave ${only.output}, not ${full.output}`);
    }
    return [full.seconds, only.seconds];
  });
  const borrow = frames === "borrowed";
  await race(`${frames}, decoding alone`, async () => [
    await secondsOf({ borrow }),
    await secondsOf({ borrow, sideData: "only" }),
  ]);
}
