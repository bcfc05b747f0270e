/**
 * `deno task verify h264-loss`: how well framepipe conceals lost slices, beside FFmpeg.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { corpusClips, madeClips } from "../../../bench/clips.ts";
import { DEFAULT_CORPUS } from "../../../conformance/manifest.ts";
import { withFolder } from "../../../harness/programs.ts";
import { mean } from "../../../harness/statistics.ts";
import { splitUnits } from "./channel.ts";
import { decodeUnits } from "./pictures.ts";
import { SCENES } from "./scenes.ts";
import { type Harm, type Original, type Outcome, runTrial } from "./trial.ts";

const HELP = `Usage: deno task verify h264-loss [OPTIONS]

  --match SUBSTRING  only the streams with this in their name
  --seeds N          patterns of loss for each stream and rate (default 2)
  --corrupt          flip a bit in each slice that is hit, rather than drop it
  --corpus FOLDER    where manifest.json is (default: ../shared/corpus)`;

const RATES = [0.01, 0.05, 0.2];
/** How many dB framepipe's mean may lie below FFmpeg's. */
const TOLERANCE = 0.5;

/** Prints a line of the table, and gives what is wrong with it. */
async function measure(
  name: string,
  original: Original,
  { harm, rate, seeds }: { harm: Harm; rate: number; seeds: number },
  folder: string,
): Promise<string[]> {
  const outcomes: Outcome[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    outcomes.push(await runTrial(original, { harm, rate, seed }, folder));
  }
  const ours = mean(outcomes.flatMap((outcome) => outcome.ours));
  const theirs = mean(outcomes.flatMap((outcome) => outcome.theirs));
  const label = `${name.padEnd(14)}${`${100 * rate}%`.padStart(5)}`;
  const figures = [ours, theirs, ours - theirs];
  console.log(label + figures.map((x) => x.toFixed(2).padStart(11)).join(""));
  const faults = outcomes.flatMap(({ faults }, i) =>
    faults.map((fault) => `seed ${i + 1}: ${fault}`)
  );
  // Also if either figure is not a number.
  if (!(ours >= theirs - TOLERANCE)) faults.push("the PSNR is too far below");
  return faults.map((fault) => `${name} at ${100 * rate}%, ${fault}`);
}

async function main(): Promise<number> {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      match: { type: "string", default: "" },
      seeds: { type: "string", default: "2" },
      corrupt: { type: "boolean" },
      corpus: { type: "string", default: DEFAULT_CORPUS },
      help: { type: "boolean" },
    },
  });
  const seeds = Number(values.seeds);
  const harm = values.corrupt ? "corrupt" : "drop";
  const scenes = SCENES.filter(({ name }) => name.includes(values.match));
  if (values.help || !(seeds >= 1) || scenes.length === 0) {
    console.error(HELP);
    return values.help ? 0 : 2;
  }
  const faults: string[] = [];
  await withFolder(async (folder) => {
    console.log("Mean PSNR of the damaged frames, in dB");
    console.log("stream          hit  framepipe     FFmpeg       lead");
    for (const clip of madeClips(corpusClips(values.corpus), scenes)) {
      const units = splitUnits(Deno.readFileSync(clip.file()));
      const original = { units, pictures: await decodeUnits(units) };
      for (const rate of RATES) {
        const channel = { harm, rate, seeds } as const;
        faults.push(...await measure(clip.name, original, channel, folder));
      }
    }
  });
  for (const fault of faults) console.error(fault);
  return Number(faults.length > 0);
}

Deno.exitCode = await main();
