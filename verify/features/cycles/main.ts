/**
 * Holds the cycle model against the software path on the public test streams.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import fc from "fast-check";
import { DEFAULT_CORPUS, readManifest } from "../../conformance/manifest.ts";
import { damageSlices, edits } from "../../codecs/h264/paths/damage.ts";
import { Comparison } from "./compare.ts";

const HELP = `Usage: deno task verify cycles [OPTIONS]

Decodes each raw H.264 stream of the corpus on the cycle model and on the
software path, and compares their records, last bits and faults.

  --match SUBSTRING  only the streams with this in their name (default: ladder)
  --damaged N        also N damaged copies of each stream (default: 0)
  --corpus FOLDER    where manifest.json is (default: ../shared/corpus)

Exit status 1: they differ, or nothing was compared.`;

const { values } = parseArgs({
  args: Deno.args,
  options: {
    match: { type: "string", default: "ladder" },
    damaged: { type: "string", default: "0" },
    corpus: { type: "string", default: DEFAULT_CORPUS },
    help: { type: "boolean", short: "h" },
  },
});
const valid = /^\d+$/.test(values.damaged);
if (values.help || !valid) {
  console.log(HELP);
  Deno.exit(valid ? 0 : 2);
}

const damages = fc.sample(edits, { seed: 1, numRuns: Number(values.damaged) });
const comparison = new Comparison();
let streams = 0;
for (const { file } of readManifest(values.corpus)) {
  if (!/\.(h?264|jsv|avc)$/.test(file) || !file.includes(values.match)) {
    continue;
  }
  const stream = Deno.readFileSync(join(values.corpus, file));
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
