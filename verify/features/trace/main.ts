/**
 * Checks traces on the public test streams.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { DecodeError } from "../../../mod.ts";
import {
  readTrace,
  type TraceEntry,
  type TraceOptions,
} from "../../../streams/trace/mod.ts";
import { unitsOf } from "../../../streams/test_support.ts";
import { DEFAULT_CORPUS, rawH264Files } from "../../conformance/manifest.ts";
import { exitWithHelp, parseOrExit } from "../../harness/fuzz/arguments.ts";
import { Accounts } from "./accounts.ts";
import { Comparison, traceHeaders, type UnitTrace } from "./ffmpeg.ts";

const HELP = `Usage: deno task verify traces headers|bits [OPTIONS]

On each raw H.264 stream of the corpus:
  headers  compares the header trace with FFmpeg's trace_headers filter
  bits     checks that the elements of each unit add up to its length

  --match SUBSTRING  only the streams with this in their name
  --max-bytes N      only the streams up to this size
  --corpus FOLDER    where manifest.json is (default: ../shared/corpus)

Exit status 1: a check fails, or nothing was checked.`;

const { values, positionals: [check] } = parseOrExit(HELP, () =>
  parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      match: { type: "string", default: "" },
      "max-bytes": { type: "string", default: "Infinity" },
      corpus: { type: "string", default: DEFAULT_CORPUS },
    },
  }));
if (check !== "headers" && check !== "bits") {
  exitWithHelp(HELP, new RangeError(`There is no check ${check}`));
}

/** The streams that may end at a fault. The second has an invalid SPS. */
const BROKEN = /^damaged\/|membrane-240p/;

const comparison = new Comparison();

/** Gives all entries to `take`, and says whether they ended at a fault. */
async function trace(
  file: string,
  stream: Uint8Array,
  depth: TraceOptions["depth"],
  take: (entry: TraceEntry) => void,
): Promise<boolean> {
  try {
    for await (const entry of readTrace(stream, { depth })) take(entry);
    return false;
  } catch (error) {
    if (!(error instanceof DecodeError) || !BROKEN.test(file)) throw error;
    console.log(`${file} ends at a fault: ${error.message}`);
    comparison.count("damaged streams end at a fault");
    return true;
  }
}

async function checkHeaders(file: string, stream: Uint8Array): Promise<void> {
  const nals = unitsOf(stream);
  const peer = traceHeaders(nals);
  const ours: UnitTrace[] = [];
  const broken = await trace(file, stream, "headers", (entry) => {
    const unit = ours[entry.nal] ??= { fields: [] };
    if (entry.type === "nal" || unit.complaint) return;
    if (entry.type === "element") unit.fields.push(entry);
    else unit.complaint = entry.message;
  });
  const theirs = await peer;
  for (const [i, unit] of ours.entries()) comparison.unit(i, unit, theirs[i]);
  if (broken) {
    comparison.count("units lie behind a fault", nals.length - ours.length);
  } else if (ours.length !== nals.length) throw new Error("Units are left out");
}

async function checkBits(file: string, stream: Uint8Array): Promise<void> {
  const accounts = new Accounts(stream);
  if (await trace(file, stream, "bins", (entry) => accounts.add(entry))) return;
  accounts.close();
  comparison.count("slices and partitions add up", accounts.slices);
  comparison.count("units are passed over with a warning", accounts.excused);
  comparison.count("elements", accounts.elements);
  comparison.count("bins", accounts.bins);
}

for (const file of rawH264Files(values.corpus, values.match)) {
  const stream = Deno.readFileSync(join(values.corpus, file));
  if (stream.length > Number(values["max-bytes"])) continue;
  try {
    await (check === "headers" ? checkHeaders : checkBits)(file, stream);
    comparison.count("streams pass");
  } catch (error) {
    console.log(`FAILED ${file}: ${(error as Error).message}`);
    Deno.exitCode = 1;
  }
}
for (
  const [what, count] of [...comparison.counts].sort((a, b) => b[1] - a[1])
) {
  console.log(`${String(count).padStart(9)} ${what}`);
}
if (!comparison.counts.has("streams pass")) Deno.exitCode = 1;
