/**
 * Compares the pixels of generated streams with those of FFmpeg, libde265 and the
 * reference decoder, and checks that the streams reach every CABAC context.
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
import {
  type Confirmed,
  readConfirmed,
  writeConfirmed,
} from "../../h26x/confirmed.ts";
import { recipeOf } from "../generate/recipe.ts";
import { buildStream, type ModelStream } from "../generate/stream.ts";
import { CONFIRMED } from "../properties/confirmed.ts";
import { decodeWithHm, meetsFaultOfHm } from "./hm.ts";
import { avoidedByAll, PEERS, recipeFor } from "./peers.ts";

const HELP = `Usage: deno task verify hevc-peer [OPTIONS]

Steers streams around the faults of FFmpeg and libde265, and compares their pixels.
FFmpeg gets three quarters. Then counts what confirmed.txt has no witness for.

  --streams N   how many (default: 3000, and ${CONFIRMED.seeds} with --hm)
  --seed S      the first of their seeds (default: 1)
  --hm PROGRAM  does not steer, and asks the reference decoder instead
  --record      with --hm alone: writes confirmed.txt anew`;

/** So many streams share a start of FFmpeg. */
const BATCH = 24;
/** How many streams of `confirmed.txt` have no witness. It may only fall. */
const MAX_UNWITNESSED = 103;
/** A stream may have a tool and not use it, so a tool needs so many confirmed streams. */
const MIN_STREAMS = 5;
/** The letters of `confirmed.txt`. */
const Witness = { Hm: "H", None: "-" } as const;
/** The elements that I slices lack. Of part_mode they have the first bin. */
const INTER_ONLY =
  /skip_flag$(?<!transform_skip_flag)|^pred_mode|^rqt|^merge|^inter|^ref_idx|mv[pd]|^explicit/;

const { seeds, hm, record } = parseOrExit(HELP, () => {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      streams: { type: "string" },
      seed: { type: "string", default: "1" },
      hm: { type: "string" },
      record: { type: "boolean" },
    },
  });
  const { hm, record, streams = hm ? `${CONFIRMED.seeds}` : "3000" } = values;
  const first = positiveInteger("seed", values.seed);
  const count = positiveInteger("streams", streams);
  if (record && !(hm && first === 1 && count === CONFIRMED.seeds)) {
    throw new RangeError("--record needs --hm, and takes no other option");
  }
  return { seeds: times(count, (i) => first + i), hm, record };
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

function reportMatches(text: string, failed: readonly number[]): void {
  const list = `. Not those of the seeds ${failed.join(", ")}`;
  report(failed.length === 0, text + (failed.length > 0 ? list : ""));
}

async function compareSteered(): Promise<void> {
  const reach = new Uint8Array(3 * CONTEXT_COUNT);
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
          else stream.tally.contexts.forEach((bins, i) => reach[i] |= bins);
        }
      });
    }
    reportMatches(
      `${
        own.length - failed.length
      } of ${own.length} streams match ${peer.name}`,
      failed,
    );
  }
  const missed = unreached(reach);
  report(
    missed.length === 0,
    `They reach every CABAC context with both bins${
      missed.length ? `, but ${missed.join(", ")}` : ""
    }`,
  );
}

async function compareWithHm(program: string): Promise<Confirmed[]> {
  const all: Confirmed[] = [], failed: number[] = [];
  for (const seed of seeds) {
    const stream = buildStream(recipeOf(seed));
    const agrees = await withFolder(async (folder) => {
      const file = join(folder, "in.265");
      Deno.writeFileSync(file, stream.bytes);
      return await decodeWithHm(program, file) && matches(stream, file);
    });
    if (!agrees && !meetsFaultOfHm(stream)) failed.push(seed);
    const witnesses = agrees ? Witness.Hm : Witness.None;
    all.push({ ...await CONFIRMED.decode(seed), witnesses });
  }
  reportMatches(
    `${
      witnessed(all).length
    } of ${all.length} streams match HM, and the rest meet one of its faults`,
    failed,
  );
  return all;
}

function witnessed(all: readonly Confirmed[]): Confirmed[] {
  return all.filter(({ witnesses }) => witnesses === Witness.Hm);
}

/** Bounds what neither the steered streams nor those of `confirmed.txt` have a witness for. */
function checkWitnesses(all: readonly Confirmed[]): void {
  const recipes = witnessed(all).map(({ seed }) => recipeOf(seed));
  const left = all.length - recipes.length;
  report(
    left <= MAX_UNWITNESSED,
    `${left} of the ${all.length} unsteered streams of confirmed.txt have no witness`,
  );
  const avoided = avoidedByAll();
  const unconfirmed = avoided.filter((set) =>
    recipes.filter(({ tools }) => set.every((tool) => tools.includes(tool)))
      .length < MIN_STREAMS
  ).map((set) => set.join(" with "));
  report(
    unconfirmed.length === 0,
    `Of the ${avoided.length} tools and pairs of tools that steering avoids, HM leaves unconfirmed: ${
      unconfirmed.join(", ") || "none"
    }`,
  );
}

if (!hm) {
  await compareSteered();
  checkWitnesses(readConfirmed(CONFIRMED));
} else {
  const all = await compareWithHm(hm);
  if (record) checkWitnesses(all);
  if (record && Deno.exitCode === 0) writeConfirmed(CONFIRMED, all);
}
