/**
 * Holds the cycle model against the software path on the public test streams.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import fc from "fast-check";
import { DEFAULT_CORPUS, rawH264Files } from "../../conformance/manifest.ts";
import { damageSlices, edits } from "../../codecs/h264/paths/damage.ts";
import { parseOrExit, positiveInteger } from "../../harness/fuzz/arguments.ts";
import { Comparison } from "./compare.ts";

const HELP = `Usage: deno task verify cycles [OPTIONS]

Decodes each raw H.264 stream of the corpus on the cycle model and on the
software path, and compares their records, last bits and faults.

  --match SUBSTRING  only the streams with this in their name (default: ladder)
  --damaged N        also N damaged copies of each stream (default: 0)
  --corpus FOLDER    where manifest.json is (default: ../shared/corpus)

Exit status 1: they differ, or nothing was compared.`;

const { corpus, match, numRuns } = parseOrExit(HELP, () => {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      match: { type: "string", default: "ladder" },
      damaged: { type: "string", default: "0" },
      corpus: { type: "string", default: DEFAULT_CORPUS },
    },
  });
  const { damaged } = values;
  return {
    ...values,
    numRuns: damaged === "0" ? 0 : positiveInteger("damaged", damaged),
  };
});

const damages = fc.sample(edits, { seed: 1, numRuns });
const comparison = new Comparison();
let streams = 0;
for (const file of rawH264Files(corpus, match)) {
  const stream = Deno.readFileSync(join(corpus, file));
  const { slices } = comparison;
  try {
    if (comparison.stream(stream).slices === slices) continue;
    for (const edits of damages) comparison.stream(damageSlices(stream, edits));
  } catch (cause) {
    throw new Error(`The comparison fails on ${file}`, { cause });
  }
  streams++;
}

const { records, slices, faults, refused, bus } = comparison;
console.log(
  `In ${bus.ip.clock.cycle} cycles, the model and the software path agree on ` +
    `${records} records in ${slices} slices of ${streams} streams, and stop ` +
    `alike in ${faults} of those. The model lacks a tool of ${refused} more.`,
);
if (streams === 0) Deno.exitCode = 1;
