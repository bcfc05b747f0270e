/**
 * `deno task verify h264-peer`: finds an outside witness for the samples of
 * generated streams.
 *
 * @module
 */
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { times } from "../../../harness/dice.ts";
import {
  parseOrExit,
  positiveInteger,
} from "../../../harness/fuzz/arguments.ts";
import { report } from "../../../harness/report.ts";
import {
  assertConfirmed,
  type Confirmed,
  type Digests,
  digestsOf,
  readConfirmed,
  writeConfirmed,
} from "../../h26x/confirmed.ts";
import { checkOptions, recipeOf } from "../generate/recipe.ts";
import { saveStream } from "../generate/saved.ts";
import { drawSequence } from "../generate/sequence.ts";
import { CONFIRMED } from "../properties/confirmed.ts";
import { CEILINGS } from "./ceilings.ts";
import { Census, type Finding } from "./census.ts";
import { compareWithPeers } from "./compare.ts";
import { type Decoded, decodeParts, factsOf } from "./parts.ts";
import { steer } from "./steer.ts";

const HELP = `Usage: deno task verify h264-peer [OPTIONS]

Holds the streams of confirmed.txt to the hashes that peers gave them. Then steers
other streams around FFmpeg's faults, and compares all their frames with FFmpeg's.

  --streams N   how many others (default: 1000)
  --seed S      the first of their seeds (default: 1)
  --tool NAME   turns a tool of the generators on, such as professional
  --jm PROGRAM  does not steer, and asks the reference decoder where FFmpeg differs
  --record      with --jm alone: writes confirmed.txt anew`;

/** Streams for each run of FFmpeg. */
const BATCH = 40;

const { seeds, tools, jm, record } = parseOrExit(HELP, () => {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      streams: { type: "string", default: `${CONFIRMED.seeds}` },
      seed: { type: "string", default: "1" },
      tool: { type: "string", multiple: true, default: [] },
      jm: { type: "string" },
      record: { type: "boolean" },
    },
  });
  const tools = Object.fromEntries(values.tool.map((tool) => [tool, true]));
  checkOptions({ tools });
  const first = positiveInteger("seed", values.seed);
  const count = positiveInteger("streams", values.streams);
  const plain = first === 1 && count === CONFIRMED.seeds && !values.tool.length;
  if (values.record && !(values.jm && plain)) {
    throw new RangeError("--record needs --jm, and takes no other option");
  }
  return {
    seeds: times(count, (i) => first + i),
    tools,
    jm: values.jm?.includes("/") ? resolve(values.jm) : values.jm,
    record: values.record,
  };
});

function print(title: string, findings: readonly Finding[]): void {
  console.log(title);
  for (const finding of findings) report(...finding);
}

function digestsOfDecoded(seed: number, { stream, seen }: Decoded): Digests {
  return digestsOf(seed, stream.bytes, seen.map(({ md5 }) => md5));
}

async function checkConfirmed(): Promise<void> {
  const census = new Census(), all = readConfirmed(CONFIRMED);
  for (const confirmed of all) {
    const decoded = await decodeParts(
      recipeOf(confirmed.seed).map(drawSequence),
    );
    await assertConfirmed(
      CONFIRMED,
      confirmed,
      digestsOfDecoded(confirmed.seed, decoded),
    );
    census.add(factsOf(decoded), confirmed.witnesses);
  }
  print(
    `The ${all.length} streams of confirmed.txt, as the generators draw them`,
    [
      ...census.rules(CEILINGS),
      ...census.shares(),
    ],
  );
}

async function decodeSeed(seed: number): Promise<Decoded> {
  const recipe = recipeOf(seed, { tools });
  try {
    return await decodeParts(
      jm ? recipe.map(drawSequence) : await Promise.all(recipe.map(steer)),
    );
  } catch (cause) {
    throw new Error(`Cannot compare the stream of seed ${seed}`, { cause });
  }
}

async function compareSeeds(): Promise<void> {
  const census = new Census(), all: Confirmed[] = [];
  let folder: string | undefined, mismatches = 0;
  for (let at = 0; at < seeds.length; at += BATCH) {
    const batch: Decoded[] = [];
    for (const seed of seeds.slice(at, at + BATCH)) {
      batch.push(await decodeSeed(seed));
    }
    const comparisons = await compareWithPeers(batch, jm);
    for (const [i, { witnesses, mismatch }] of comparisons.entries()) {
      const { stream } = batch[i], seed = seeds[at + i];
      census.add(factsOf(batch[i]), witnesses);
      all.push({ ...digestsOfDecoded(seed, batch[i]), witnesses });
      if (!mismatch) continue;
      mismatches++;
      folder ??= await Deno.makeTempDir({ prefix: "framepipe-peers-" });
      const path = join(folder, `${seed}`);
      await Deno.writeFile(`${path}.264`, stream.bytes);
      await Deno.writeTextFile(`${path}.json`, saveStream(stream));
      console.error(`${path}.264: FFmpeg's frames differ`);
    }
  }
  print(`${seeds.length} ${jm ? "unsteered" : "steered"} streams`, [
    ...census.rules(record ? CEILINGS : undefined),
    ...census.shares(),
    [
      mismatches === 0,
      `${mismatches} differ from FFmpeg where no rule applies`,
    ],
  ]);
  if (record && Deno.exitCode === 0) writeConfirmed(CONFIRMED, all);
}

if (!jm) await checkConfirmed();
await compareSeeds();
