/**
 * `deno task verify memory [DECODERS]`: checks that memory reaches a plateau over many
 * decoders, and that outsized input is refused within 128 MB. Each scenario has
 * a process of its own, and the figures include the runtime.
 *
 * @module
 */
import { DENO_RUN, run } from "../../harness/programs.ts";
import { report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";
import type { Measurement } from "./scenario.ts";

const CHURNS = [
  "decoders, disposed",
  "decoders, dropped",
  "dropped in one turn",
  "streams, cancelled",
  "streams, dropped",
];
const REFUSALS = [
  "huge picture",
  "8K picture",
  "endless unit",
  "endless zeros",
];
const CAP = 128e6;
/** Sixty decoders' workers, were none of them ended, would take over 1200 MB. */
const THREADS_CAP = 450e6;
/**
 * In the second half, by when the JavaScript heap has about its steady size.
 * Leaking one instance in fifty would be more.
 */
const MAX_GROWTH_PER_DECODER = 4096;

/**
 * V8 enlarges its young generation in steps of 30 MB and more, at moments that
 * differ from run to run. With its full size from the start, growth is ours.
 */
const FULL_GROWN_HEAP =
  "--v8-flags=--min-semi-space-size=32,--max-semi-space-size=32";

const decoders = Number(Deno.args[0] ?? 20_000);
const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);

function measure(name: string, ...flags: string[]): Measurement {
  const script = pathOf("verify/features/memory/scenario.ts");
  return JSON.parse(
    run([...DENO_RUN, "-q", ...flags, script, name, `${decoders}`]).output,
  );
}

function verdict(name: string, passed: boolean, detail: string): void {
  report(passed, `${name.padEnd(19)} ${detail}`);
}

for (const name of REFUSALS) {
  const { peaks: [peak], seconds, refusal } = measure(name);
  const cost = `${megabytes(peak)} MB, ${(1000 * seconds).toFixed(0)} ms`;
  const passed = refusal !== undefined && peak < CAP;
  verdict(name, passed, `${cost}: ${refusal ?? "not refused"}`);
}
const [threaded] = measure("threads, dropped").peaks;
verdict(
  "threads, dropped",
  threaded < THREADS_CAP,
  `${megabytes(threaded)} MB`,
);
console.log(`\nPeak MB after each tenth of ${decoders}:`);
for (const name of CHURNS) {
  const { peaks } = measure(name, FULL_GROWN_HEAP);
  const growth = (peaks[9] - peaks[4]) / (decoders / 2);
  verdict(
    name,
    growth < MAX_GROWTH_PER_DECODER,
    peaks.map(megabytes).join(" "),
  );
}
