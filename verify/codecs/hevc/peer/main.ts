/**
 * Compares the pixels of generated streams with those of FFmpeg and libde265, and
 * checks that the streams reach every CABAC context.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import {
  CONTEXT_COUNT,
  CONTEXT_OFFSETS,
  CONTEXT_SETS,
  type ContextSet,
} from "../../../../core/hevc/tables/cabac.ts";
import { times } from "../../../harness/dice.ts";
import {
  parseOrExit,
  positiveInteger,
} from "../../../harness/fuzz/arguments.ts";
import { compare, expectedOf } from "../../../harness/fuzz/external/output.ts";
import { withFolder } from "../../../harness/programs.ts";
import { report } from "../../../harness/report.ts";
import { RANGE_TOOLS, recipeOf } from "../generate/recipe.ts";
import { buildStream, type ModelStream } from "../generate/stream.ts";
import { lineOf, PINNED, writeConfirmed } from "../properties/confirmed.ts";
import { PEERS, recipeFor, unwitnessed } from "./peers.ts";

const HELP =
  `Usage: deno task verify hevc-peer [--streams N] [--seed S] [--record]

Of the N seeds from S on, FFmpeg gets three quarters and libde265 the rest.
With --record, it rewrites the hashes that the quick tests hold the streams to.`;

/** So many streams share a start of FFmpeg. */
const BATCH = 24;
/** How many tools and pairs of tools no peer confirms. It may only fall. */
const MAX_UNWITNESSED = 33;
/** The elements that I slices lack. Of part_mode they have the first bin. */
const INTER_ONLY =
  /skip_flag$(?<!transform_skip_flag)|^pred_mode|^rqt|^merge|^inter|^ref_idx|mv[pd]|^explicit/;

const { streams, first, record } = parseOrExit(HELP, () => {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      streams: { type: "string", default: "3000" },
      seed: { type: "string", default: "1" },
      record: { type: "boolean" },
    },
  });
  return {
    streams: positiveInteger("streams", values.streams),
    first: positiveInteger("seed", values.seed),
    record: values.record,
  };
});

async function matches(
  { bytes, sps, frames }: ModelStream,
  file: string,
): Promise<boolean> {
  const monochrome = sps.chromaFormatIdc === 0;
  const ours = await expectedOf({ bytes, monochrome, tools: [] });
  return ours.frames === frames.length &&
    !compare(ours, readFileSync(`${file}.yuv`));
}

/** The contexts that have not coded both a 0 and a 1, for each initType that has them. */
function unreached(reach: Uint8Array): string[] {
  return [...reach].flatMap((bins, index) => {
    const initType = Math.floor(index / CONTEXT_COUNT),
      set: ContextSet = CONTEXT_SETS[index % CONTEXT_COUNT];
    const ctxInc = index % CONTEXT_COUNT - CONTEXT_OFFSETS[set];
    const exists = initType > 0 ||
      !INTER_ONLY.test(set) && !(set === "part_mode" && ctxInc > 0);
    return exists && bins !== 3 ? `${set}[${initType}][${ctxInc}]` : [];
  });
}

const seeds = times(streams, (i) => first + i);
const reach = new Uint8Array(3 * CONTEXT_COUNT);
const confirmed: [name: string, seed: number][] = [];
for (const [index, peer] of PEERS.entries()) {
  const own = seeds.filter((_, i) => Number(i % 4 === 3) === index);
  const failed: number[] = [];
  for (let at = 0; at < own.length; at += BATCH) {
    await withFolder(async (folder) => {
      const batch = own.slice(at, at + BATCH).map((seed) => {
        const stream = buildStream(recipeFor(peer, seed)),
          file = join(folder, `${seed}.265`);
        Deno.writeFileSync(file, stream.bytes);
        return { seed, stream, file };
      });
      peer.decode(batch.map(({ file }) => file));
      for (const { seed, stream, file } of batch) {
        if (!await matches(stream, file)) failed.push(seed);
        else {
          confirmed.push([peer.name, seed]);
          stream.tally.contexts.forEach((bins, i) => reach[i] |= bins);
        }
      }
    });
  }
  const seedsText = failed.length > 0
    ? `. Not those of the seeds ${failed.join(", ")}`
    : "";
  report(
    failed.length === 0,
    `${
      own.length - failed.length
    } of ${own.length} streams match ${peer.name}${seedsText}`,
  );
}
const missed = unreached(reach);
report(
  missed.length === 0,
  `They reach every CABAC context with both bins${
    missed.length ? `, but ${missed.join(", ")}` : ""
  }`,
);
const blind = unwitnessed();
const touched = seeds.map((seed) => recipeOf(seed).tools).filter((tools) =>
  blind.some((set) => set.every((tool) => tools.includes(tool)))
);
report(
  blind.length <= MAX_UNWITNESSED,
  `No peer confirms ${blind.length} tools and pairs of tools. Unsteered, ${touched.length} of these ${streams} streams would have one`,
);

if (record && Deno.exitCode === 0) {
  const isExtended = (seed: number): boolean =>
    recipeOf(seed).tools.some((tool) => RANGE_TOOLS.includes(tool));
  const pinned = seeds.filter((seed) => seed % 3 === 0 && isExtended(seed)).map(
    (seed) => [PINNED, seed] as const,
  );
  const lines: string[] = [];
  for (
    const [name, seed] of [...confirmed, ...pinned].sort((a, b) => a[1] - b[1])
  ) lines.push(await lineOf(name, seed));
  writeConfirmed(lines);
}
