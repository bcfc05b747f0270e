/**
 * `deno task verify motion-scenes [--seed N] [--scenes N]`: runs the motion detector on
 * made scenes in several encodings, by vectors and by pixels, and fails if it misses
 * the thing or raises alarms. The detector was tuned on the seeds below 2000. It needs
 * `x264` and `ffmpeg`.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import {
  drawYard,
  encodeYard,
  type Yard,
} from "../../../fixtures/make/yard.ts";
import { MotionDetector } from "../../../streams/motion/mod.ts";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { run } from "../../harness/programs.ts";
import { framesOf } from "./properties.ts";
import {
  approachOf,
  createTally,
  dashOf,
  ENCODINGS,
  enlarged,
  judge,
  lightOf,
  type Tally,
  yardOf,
} from "./scenes.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    seed: { type: "string", default: "2001" },
    scenes: { type: "string", default: "10" },
  },
});

const WAYS = { vectors: { sideData: "only" }, pixels: {} } as const;
/** Arguments for FFmpeg. Each scene is coded in one of them. */
const OTHER_CODECS = [
  "-c:v mjpeg -q:v 8 -f avi",
  "-c:v libvpx -b:v 300k -g 15 -cpu-used 8 -f ivf",
  "-c:v libvpx-vp9 -b:v 200k -g 15 -deadline realtime -cpu-used 8 -f ivf",
  "-c:v libx265 -preset ultrafast -pix_fmt yuv420p10le -x265-params keyint=15:log-level=none -f hevc",
  "-c:v flv -q:v 6 -g 15 -f flv",
];
/** The most alarms, and the least found and found tightly, as shares of the frames. */
const BOUNDS: Readonly<Record<string, readonly number[]>> = {
  "walk, vectors": [0.005, 0.9, 0.85],
  "walk, pixels": [0.005, 0.95, 0.9],
  "approach, vectors": [0.005, 0.8, 0.7],
  "approach, pixels": [0.005, 0.9, 0.9],
  "dash, vectors": [0.005, 0.45, 0],
  "dash, pixels": [0.005, 0.9, 0.85],
  "light, vectors": [0.005, 0, 0],
  "light, pixels": [0.005, 0, 0],
  // To an encoder a shadow that moves is a thing that moves, so vectors have no bound.
  "shadow, pixels": [0.005, 0, 0],
};

const tallies = new Map<string, Tally>();

function count(rows: string[], tally: Tally): void {
  for (const row of rows) {
    const sum = tallies.get(row) ?? createTally();
    for (const key of Object.keys(sum) as (keyof Tally)[]) {
      sum[key] += tally[key];
    }
    tallies.set(row, sum);
  }
}

function encodeOther(yard: Yard, film: Uint8Array, codec: string): Uint8Array {
  const folder = Deno.makeTempDirSync();
  try {
    Deno.writeFileSync(`${folder}/in`, film);
    const input = `-v error -f rawvideo -s ${yard.width}x${yard.height} -i`;
    run([
      "ffmpeg",
      ...input.split(" "),
      `${folder}/in`,
      ...codec.split(" "),
      `${folder}/out`,
    ]);
    return Deno.readFileSync(`${folder}/out`);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

async function tryOn(
  kind: string,
  yard: Yard,
  encodings: [name: string, x264: string][],
): Promise<void> {
  const film = drawYard(yard);
  for (const [name, x264] of encodings) {
    const bytes = encodeYard(yard, film, `${x264} --cpu-independent`);
    for (const [way, options] of Object.entries(WAYS)) {
      const row = `${kind}, ${way}`;
      count(
        row === "walk, vectors" ? [row, `${row}, ${name}`] : [row],
        judge(yard, await framesOf(bytes, options)),
      );
    }
  }
  const codec = OTHER_CODECS[(yard.seed + kind.length) % OTHER_CODECS.length];
  const frames = await framesOf(encodeOther(yard, film, codec), {});
  count([`${kind}, pixels`], judge(yard, frames));
}

const all = Object.entries(ENCODINGS);
for (let i = 0; i < Number(values.scenes); i++) {
  const seed = Number(values.seed) + i, yard = yardOf(seed);
  await tryOn("walk", yard, all);
  const two = [all[0], all[1 + i % (all.length - 1)]];
  await tryOn("approach", approachOf(seed), two);
  await tryOn("dash", dashOf(seed), two);
  await tryOn(seed % 4 === 1 ? "shadow" : "light", lightOf(seed), two);
  if (i % 6 !== 1) continue;
  await tryOn("walk", enlarged(yard), [
    ["camera 720p", ENCODINGS.camera.replaceAll("300", "2500")],
  ]);
}

function report(line: string, passes: boolean): void {
  console.log(passes ? line : `${line}: OUT OF BOUNDS`);
  if (!passes) Deno.exitCode = 1;
}

for (const name of [...tallies.keys()].sort()) {
  const { alarms, still, found, moving, foundKeys, keys, tight } = tallies.get(
    name,
  )!;
  const [most, least, leastTight] = BOUNDS[name] ?? [1, 0, 0];
  report(
    `${name.padEnd(27)} alarms ${alarms}/${still}, found ${found}/${moving}, ` +
      `at key frames ${foundKeys}/${keys}, tightly ${tight}`,
    alarms <= most * still && found >= least * moving &&
      tight >= leastTight * moving &&
      (!name.startsWith("walk") || foundKeys >= least * keys),
  );
}

const VISITOR = `${DEFAULT_CORPUS}/inputs/approach.264`;
for (const [way, options] of existsSync(VISITOR) ? Object.entries(WAYS) : []) {
  const detector = new MotionDetector();
  const frames = await framesOf(Deno.readFileSync(VISITOR), options);
  const found = frames.filter((frame) => detector.detect(frame).activity > 0);
  report(
    `approach.264, ${way}: found ${found.length}/${frames.length}`,
    found.length >= 28,
  );
}
