/**
 * `deno task bench`: times framepipe beside other decoders.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { CODEC_NAMES } from "../../core/codecs.ts";
import { DEFAULT_CORPUS } from "../conformance/manifest.ts";
import { ProgramError } from "../harness/programs.ts";
import { megabytes } from "../harness/report.ts";
import { timeAgainst } from "./against.ts";
import { drawChart } from "./chart.ts";
import {
  CAMERA,
  type Clip,
  clipNamed,
  corpusClips,
  firstPicture,
  forThumbnail,
  madeClips,
  repeated,
} from "./clips.ts";
import {
  type Contestant,
  FFMPEG_WASM,
  FRAMEPIPE,
  NATIVE,
  PACKAGE,
  parsePeer,
  THUMBNAILERS,
  VARIANTS,
} from "./contestants.ts";
import { measureMemory, measureSize } from "./footprint.ts";
import { type Race, race, secondsOf } from "./race.ts";
import { figure, speedTable, variantTable } from "./table.ts";

const HELP = `Usage: deno task bench [OPTIONS]

  --runs N             runs of each decoder on each clip (default 5)
  --match SUBSTRING    only the clips with this in their name; may be repeated
  --repeat N           join N copies of each clip, so that start-up counts less
  --peer NAME=COMMAND  time another decoder; may be repeated.
                       {file} stands for the clip. It should print "N frames"
                       or "frames=N"
  --variants           time threads, owned frames and RGBA, in the place of
                       ffmpeg.wasm and the peers
  --against COMMIT     time only framepipe, against itself at that commit
  --all                add five clips made with x264
  --cold-start         time a process that decodes one 1080p picture, and one
                       that makes a PNG of it
  --memory             measure the decoder's memory, also on a long stream
  --size               measure the gzipped size of what a user loads
  --chart FILE.svg     draw the speeds
  --corpus FOLDER      where manifest.json is (default: ../shared/corpus)

Without --all or --match, --cold-start, --memory and --size run alone.`;

/** A short run is noisier than a long one, and cheap to repeat. */
const COLD_START_REPEATS = 3;

/** For a clip of each codec, the most bytes of the decoder's own memory, and of code. */
const BOUNDS: Readonly<Record<string, { memory: number; size: number }>> = {
  [CAMERA]: { memory: 16e6, size: 120e3 },
  "street-1080p-camera.265": { memory: 17e6, size: 113e3 },
  // The goal is 60 KB. The 12 KB of pixel conversion stand in the way: `copyTo`
  // is synchronous, so they must be there with the first frame.
  "street-720p-vp8.ivf": { memory: 11e6, size: 68e3 },
  "street-1080p-vp9.ivf": { memory: 28e6, size: 110e3 },
  "street-1080p-av1.ivf": { memory: 46e6, size: 180e3 },
};

interface Plan {
  readonly contestants: readonly Contestant[];
  readonly variants: boolean;
  readonly clips: readonly Clip[];
  readonly corpus: readonly Clip[];
  readonly against?: string;
  readonly runs: number;
  readonly coldStart: boolean;
  readonly memory: boolean;
  readonly size: boolean;
  readonly chart?: string;
}

function makePlan(args: string[]): Plan {
  const { values } = parseArgs({
    args,
    options: {
      runs: { type: "string", default: "5" },
      repeat: { type: "string", default: "1" },
      match: { type: "string", multiple: true },
      variants: { type: "boolean", default: false },
      peer: { type: "string", multiple: true, default: [] },
      all: { type: "boolean", default: false },
      "cold-start": { type: "boolean", default: false },
      memory: { type: "boolean", default: false },
      size: { type: "boolean", default: false },
      against: { type: "string" },
      chart: { type: "string" },
      corpus: { type: "string", default: DEFAULT_CORPUS },
    },
  });
  const { all, match, memory, size, "cold-start": coldStart, chart } = values;
  for (const name of ["runs", "repeat"] as const) {
    if (/^[1-9]\d*$/.test(values[name])) continue;
    throw new TypeError(
      `--${name} must be 1 or more: received ${values[name]}`,
    );
  }
  if (!existsSync(join(values.corpus, "manifest.json"))) {
    throw new TypeError(`There is no manifest.json in ${values.corpus}`);
  }
  const corpus = corpusClips(values.corpus);
  const known = [...corpus, ...madeClips(corpus)];
  let clips = all ? known : coldStart || memory || size ? [] : corpus;
  if (match !== undefined) {
    clips = known.filter(({ name }) => match.some((m) => name.includes(m)));
    if (clips.length === 0) {
      const names = known.map(({ name }) => name).join(", ");
      throw new TypeError(`No clip matches ${match}: there are ${names}`);
    }
  }
  if ((chart ?? values.against) !== undefined && clips.length === 0) {
    throw new TypeError("--chart and --against need clips to time");
  }
  const others = values.variants
    ? VARIANTS
    : [FFMPEG_WASM, ...values.peer.map(parsePeer)];
  return {
    contestants: [FRAMEPIPE, NATIVE, ...others],
    variants: values.variants,
    clips: clips.toSorted((a, b) =>
      CODEC_NAMES.indexOf(a.codec) - CODEC_NAMES.indexOf(b.codec)
    )
      .map((clip) => repeated(clip, Number(values.repeat))),
    corpus,
    against: values.against,
    runs: Number(values.runs),
    coldStart,
    memory,
    size,
    chart,
  };
}

function printRace(race: Race): Race {
  const row = (name: string, cells: string[], note = ""): void =>
    console.log(
      `  ${name.padEnd(24)}${
        cells.map((cell) => cell.padStart(13)).join("")
      }  ${note}`.trimEnd(),
    );
  console.log(`\n${race.title}`);
  row("", ["seconds", "frames/s", "/ native", "/ framepipe"]);
  for (const { contestant, seconds, note } of race.timings) {
    const failed = Number.isNaN(seconds);
    if (failed && !contestant.peer) Deno.exitCode = 1;
    row(contestant.name, [
      figure(seconds, 3),
      figure(race.frames / seconds, 0),
      figure(seconds / secondsOf(race, NATIVE), 2),
      figure(seconds / secondsOf(race, FRAMEPIPE), 2),
    ], failed ? `FAILED: ${note}` : note);
  }
  return race;
}

function timeClips({ clips, contestants, variants, runs, chart }: Plan): void {
  const races = clips.map((clip) => printRace(race(clip, contestants, runs)));
  console.log(`\n${(variants ? variantTable : speedTable)(races)}`);
  if (chart !== undefined) Deno.writeTextFileSync(chart, drawChart(races));
}

function checkBound(what: string, bytes: number, bound: number): void {
  if (bytes <= bound) return;
  console.error(`FAILED: ${what} is over ${bound} bytes`);
  Deno.exitCode = 1;
}

function printMemory(clip: Clip, bound: number): void {
  console.log(`\nPeak memory on ${clip.name}, above that before decoding`);
  for (const repeats of [1, 10]) {
    const { frames, live, resident } = measureMemory(clip, repeats);
    console.log(
      `  ${frames} frames: ${megabytes(live)} of heap, buffers and ` +
        `WebAssembly memory; ${megabytes(resident)} resident`,
    );
    checkBound("the memory", live, bound);
  }
}

async function benchmark(plan: Plan): Promise<void> {
  const { contestants, corpus, clips, against, runs } = plan;
  console.log(`${cpus()[0]?.model}, Deno ${Deno.version.deno}`);
  if (against !== undefined) return await timeAgainst(against, clips, runs);
  const picture = firstPicture(clipNamed(corpus, CAMERA));
  if (clips.length > 0) {
    console.log(`Whole-process time: medians of ${runs} interleaved runs`);
    // One unmeasured run fills Deno's code cache and the system's file cache.
    race(picture, contestants, 1);
    timeClips(plan);
  }
  if (plan.coldStart) {
    const all = [PACKAGE, ...contestants];
    printRace(race(picture, all, runs * COLD_START_REPEATS));
    const mp4 = forThumbnail(clipNamed(corpus, CAMERA));
    printRace(race(mp4, THUMBNAILERS, runs * COLD_START_REPEATS));
  }
  for (const [name, bounds] of Object.entries(BOUNDS)) {
    const clip = clipNamed(corpus, name);
    if (plan.memory) printMemory(clip, bounds.memory);
    if (!plan.size) continue;
    const size = measureSize(firstPicture(clip));
    const kilobytes = (size / 1000).toFixed(1);
    console.log(
      `\nLoaded for ${clip.codec}: ${kilobytes} KB, minified and gzipped`,
    );
    checkBound("the size", size, bounds.size);
  }
}

async function main(args: string[]): Promise<void> {
  if (args.includes("--help") || args.includes("-h")) return console.log(HELP);
  let plan: Plan;
  try {
    plan = makePlan(args);
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${HELP}`);
    Deno.exit(2);
  }
  try {
    await benchmark(plan);
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
    console.error(error.message);
    Deno.exit(1);
  }
}

await main(Deno.args);
