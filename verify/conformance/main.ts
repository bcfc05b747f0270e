/**
 * `deno task verify conformance`: decodes the public test streams and compares the
 * output with their MD5s, or with FFmpeg's where no output is the only right one.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { findWorkers } from "../../hw/host/threads/spawn.ts";
import { DecodeError, probe, type RtpOptions } from "../../mod.ts";
import { parseSdp } from "../../streams/rtp/mod.ts";
import {
  exitWithHelp,
  parseOrExit,
  positiveInteger,
} from "../harness/fuzz/arguments.ts";
import { ffmpegPlanes, hasFreeIdct, judgeCloseness } from "./closeness.ts";
import { digestStream } from "./digest.ts";
import {
  DEFAULT_CORPUS,
  type Entry,
  nameOf,
  readFrameMd5s,
  readManifest,
} from "./manifest.ts";
import { judge, judgeSdp, OUTCOMES, type Verdict } from "./verdict.ts";

const HELP = `Usage: deno task verify conformance [GROUP...] [OPTIONS]

  --entropy PATH     packed (default), software or both
  --threads N        decode on N threads (default 1)
  --match SUBSTRING  only the streams with this in their name
  --corpus FOLDER    where manifest.json is (default: ../shared/corpus)
  --by-profile       sum up by codec and profile, and not by group
  --quiet            print only the streams that fail, and the summary
  --update           record in passing.txt which of these streams pass

Exit status 1: a stream of passing.txt does not pass, or any stream gives wrong
output or crashes the decoder.`;

const PASSING = new URL("./passing.txt", import.meta.url);

type Entropy = "packed" | "software";

const PATHS = new Map<string, Entropy[]>([
  ["packed", ["packed"]],
  ["software", ["software"]],
  ["both", ["packed", "software"]],
]);

interface Result extends Verdict {
  readonly entry: Entry;
  readonly entropy: Entropy;
  /** The row of the summary that it counts in. */
  readonly title: string;
}

function usageError(message: string): never {
  exitWithHelp(HELP, new Error(message));
}

function select(corpus: string, groups: string[], match: string): Entry[] {
  if (!existsSync(join(corpus, "manifest.json"))) {
    usageError(`There is no manifest.json in ${corpus}`);
  }
  const all = readManifest(corpus);
  const known = [...new Set(all.map(({ group }) => group))];
  const unknown = groups.find((group) => !known.includes(group));
  if (unknown !== undefined) {
    usageError(`No group ${unknown}: choose from ${known.join(", ")}`);
  }
  const entries = all.filter(({ group, file }) =>
    (groups.length === 0 || groups.includes(group)) && file.includes(match)
  );
  if (entries.length === 0) usageError(`No stream matches ${match}`);
  return entries;
}

function tracksOf(corpus: string, { sdp }: Entry): RtpOptions["tracks"] {
  if (sdp === undefined) return undefined;
  return parseSdp(Deno.readFileSync(join(corpus, sdp))).tracks;
}

async function check(
  corpus: string,
  entry: Entry,
  entropy: Entropy,
): Promise<Verdict> {
  const bytes = Deno.readFileSync(join(corpus, entry.file));
  if (entry.group === "sdp") {
    return judgeSdp(entry, parseSdp(bytes).tracks[0]);
  }
  const tracks = tracksOf(corpus, entry);
  const frames: Uint8Array[] = [];
  const digest = await digestStream(
    bytes,
    { entropy, threads, borrow: true, rtp: { tracks, ssrc: entry.ssrc } },
    {
      prefix: entry.clean_prefix?.frames,
      suffix: entry.clean_suffix?.frames,
      rgb: entry.group === "jpeg",
      onFrame: hasFreeIdct(entry) ? (raw) => frames.push(raw) : undefined,
    },
  );
  // A capture without an MD5 must give the very frames of its source.
  const source = entry.md5 === undefined && entry.same_as !== undefined
    ? await digestStream(Deno.readFileSync(join(corpus, entry.same_as)))
    : undefined;
  const md5 = entry.md5 ?? source?.md5;
  let verdict = judge({ ...entry, md5 }, digest, readFrameMd5s(corpus, entry));
  if (source && verdict.outcome === "pass") {
    verdict = { ...verdict, outcome: "close" };
  } else if (hasFreeIdct(entry) && verdict.outcome === "no-md5") {
    verdict = judgeCloseness(frames, ffmpegPlanes(join(corpus, entry.file)));
  }
  const { damage } = digest;
  const detail = damage.length === 0
    ? verdict.detail
    : `${verdict.detail}; ${damage.length} damage, first: ${damage[0].message}`;
  return { ...verdict, detail };
}

async function profileOf(corpus: string, entry: Entry): Promise<string> {
  if (entry.group === "sdp") return "SDP";
  try {
    const bytes = Deno.readFileSync(join(corpus, entry.file));
    const rtp = { tracks: tracksOf(corpus, entry), ssrc: entry.ssrc };
    const { codec, profile } = await probe(bytes, { rtp });
    return `${codec} ${profile}`;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return "other codecs";
  }
}

function printResult({ outcome, entropy, entry, detail }: Result): void {
  const columns = [outcome.padEnd(11), entropy.padEnd(8), nameOf(entry)];
  console.log(`${columns.join(" ")}: ${detail}`);
}

function printSummary(results: Result[], entropy: Entropy): void {
  const row = (title: string, cells: readonly (string | number)[]): void =>
    console.log(
      title.padEnd(32) + cells.map((cell) => `${cell}`.padStart(12)).join(""),
    );
  const count = (rows: Result[]): number[] =>
    OUTCOMES.map((kind) => rows.filter((r) => r.outcome === kind).length);
  const ofPath = results.filter((result) => result.entropy === entropy);
  console.log();
  row(`${entropy} path`, OUTCOMES);
  for (
    const [group, rows] of Map.groupBy(ofPath, (r) => r.title)
  ) {
    row(group, count(rows));
  }
  row("all", count(ofPath));
}

function complain(title: string, names: Set<string>): void {
  if (names.size === 0) return;
  console.error(`\n${title} (${names.size}):\n  ${[...names].join("\n  ")}`);
  Deno.exitCode = 1;
}

function namesOf(results: Result[]): Set<string> {
  return new Set(results.map(({ entry }) => nameOf(entry)));
}

const { values, positionals } = parseOrExit(HELP, () =>
  parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      entropy: { type: "string", default: "packed" },
      threads: { type: "string", default: "1" },
      match: { type: "string", default: "" },
      corpus: { type: "string", default: DEFAULT_CORPUS },
      "by-profile": { type: "boolean" },
      quiet: { type: "boolean" },
      update: { type: "boolean" },
    },
  }));
const paths = PATHS.get(values.entropy) ??
  usageError(`No entropy path ${values.entropy}`);
const threads = parseOrExit(
  HELP,
  () => positiveInteger("threads", values.threads),
);
if (threads > 1 && !findWorkers(threads)) {
  usageError("This runtime would fall back to one thread");
}

const results: Result[] = [];
for (const entry of select(values.corpus, positionals, values.match)) {
  const title = values["by-profile"]
    ? await profileOf(values.corpus, entry)
    : entry.group;
  for (const entropy of paths) {
    const verdict = await check(values.corpus, entry, entropy);
    const result = { ...verdict, entry, entropy, title };
    // Some codecs have no whole software path, and refuse it by name.
    const refused = result.outcome === "unsupported" &&
      /software/.test(result.detail);
    if (entropy === "software" && refused) continue;
    if (!values.quiet || result.outcome === "fail") printResult(result);
    results.push(result);
  }
}
for (const entropy of paths) printSummary(results, entropy);

const listed = new Set(Deno.readTextFileSync(PASSING).match(/.+/g));
const notPassing = namesOf(
  results.filter(({ outcome }) => outcome !== "pass" && outcome !== "close"),
);
const passing = namesOf(results).difference(notPassing);
if (values.update) {
  const names = [...listed.difference(notPassing).union(passing)].sort();
  Deno.writeTextFileSync(PASSING, names.map((name) => `${name}\n`).join(""));
  console.log(`\npassing.txt now lists ${names.length} streams`);
} else if (!passing.isSubsetOf(listed)) {
  const { size } = passing.difference(listed);
  console.log(`\n${size} passing streams are not listed yet: use --update`);
}
complain("No longer passing", listed.intersection(notPassing));
complain("Wrong output or a crash", namesOf(results.filter((r) => r.harmful)));
