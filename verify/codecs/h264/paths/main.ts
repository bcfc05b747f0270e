/**
 * Holds the two entropy paths against each other on the public test streams.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import fc from "fast-check";
import { DEFAULT_CORPUS, rawH264Files } from "../../../conformance/manifest.ts";
import { comparePaths } from "./compare.ts";
import { damageSlices, edits } from "./damage.ts";
import { PathMismatch } from "./twin_backend.ts";

const HELP = `Usage: deno task verify h264-paths [OPTIONS]

Decodes each raw H.264 stream of the corpus on both entropy paths, and compares
their macroblock records and their errors.

  --match SUBSTRING  only the streams with this in their name
  --damaged N        also N damaged copies of each stream (default: 0)
  --seed S           draws the damage (default: 1)
  --corpus FOLDER    where manifest.json is (default: ../shared/corpus)

Exit status 1: the paths differ, or nothing was compared.`;

const { values } = parseArgs({
  args: Deno.args,
  options: {
    match: { type: "string", default: "" },
    damaged: { type: "string", default: "0" },
    seed: { type: "string", default: "1" },
    corpus: { type: "string", default: DEFAULT_CORPUS },
    help: { type: "boolean", short: "h" },
  },
});
const numRuns = Number(values.damaged);
const seed = Number(values.seed);
const valid = Number.isInteger(seed) && Number.isInteger(numRuns) &&
  numRuns >= 0;
if (values.help || !valid) {
  console.log(HELP);
  Deno.exit(valid ? 0 : 2);
}

const total = { streams: 0, slices: 0, records: 0, faults: 0, mismatches: 0 };

/** Compares the paths on one stream. True if any slice got as far as them. */
async function check(name: string, stream: Uint8Array): Promise<boolean> {
  try {
    const { slices, records, faults } = await comparePaths(stream);
    total.slices += slices;
    total.records += records;
    total.faults += faults;
    return slices > 0;
  } catch (error) {
    if (!(error instanceof PathMismatch)) {
      throw new Error(`Cannot compare the paths on ${name}`, { cause: error });
    }
    console.error(`${name}: ${error.message}`);
    total.mismatches++;
    return false;
  }
}

const damages = fc.sample(edits, { seed, numRuns });
for (const file of rawH264Files(values.corpus, values.match)) {
  const stream = Deno.readFileSync(join(values.corpus, file));
  if (!await check(file, stream)) continue;
  total.streams++;
  for (const [i, damage] of damages.entries()) {
    await check(`${file}, damaged copy ${i + 1}`, damageSlices(stream, damage));
  }
}

console.log(
  `The paths agree on ${total.records} records in ${total.slices} slices of ` +
    `${total.streams} streams, and refuse ${total.faults} of the slices ` +
    `alike. Mismatches: ${total.mismatches}`,
);
if (total.mismatches > 0 || total.streams === 0) Deno.exitCode = 1;
