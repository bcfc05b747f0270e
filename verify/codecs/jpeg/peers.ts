/**
 * `deno task verify jpeg-peer [--cases N] [--seed N]`: holds the decoder against
 * libjpeg-turbo, on files that `cjpeg` makes with drawn options and on those of
 * the model, at every size. With the corpus, it also compares the colours of its
 * CMYK files with FFmpeg's.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { Dice, times } from "../../harness/dice.ts";
import { ascii, concat } from "../../harness/bytes.ts";
import { withFolder } from "../../harness/programs.ts";
import { decode } from "./decode.ts";
import { drawPicture } from "./picture.ts";
import { writePicture } from "./writer.ts";

const CORPUS = join(DEFAULT_CORPUS, "jpeg");
const FOUR_COMPONENTS = [
  "jpegjs-plusshelf-drawing.jpg",
  "jpegjs-tree-cmyk-notransform.jpg",
  "mozilla-cmyk-2.jpg",
];
/** FFmpeg has its own IDCT, upsampling and rounding, so the means of 4x4 cells are compared. */
const MIN_PSNR = 40;
const CELL = 4;

/** The program's output, or nothing if it refuses its input. */
function run(
  program: string,
  args: string[],
  input: Uint8Array,
): Uint8Array | undefined {
  const { status, stdout, error } = spawnSync(program, args, {
    input,
    maxBuffer: 2 ** 28,
  });
  if (status === null) throw error;
  return status === 0 ? new Uint8Array(stdout) : undefined;
}

/** Ramps, hard edges or noise, as a PPM file. */
function drawSource(dice: Dice): Uint8Array {
  const width = dice.magnitude(200), height = dice.magnitude(120);
  const noise = dice.pick([1, 8, 256]), isHarsh = dice.chance(0.3);
  const slopes = times(6, () => dice.between(-6, 6));
  const samples = times(3 * width * height, (i) => {
    const x = Math.floor(i / 3) % width, y = Math.floor(i / 3 / width);
    const value =
      slopes[i % 3] * x + slopes[3 + i % 3] * y + dice.below(noise) & 255;
    return isHarsh ? 255 * (value >> 4 & 1) : value;
  });
  return concat(ascii(`P6 ${width} ${height} 255\n`), samples);
}

function encodeWithCjpeg(dice: Dice, folder: string): Uint8Array | undefined {
  const { components, scans, progressive } = drawPicture(dice, {
    width: 1,
    height: 1,
    model: dice.chance(0.1) ? "grey" : "ycbcr",
  });
  const script = join(folder, "scans.txt");
  Deno.writeTextFileSync(
    script,
    scans.map(({ components, ss, se, ah, al }) =>
      `${components.join(" ")}${
        progressive ? `: ${ss} ${se} ${ah} ${al}` : ""
      };\n`
    ).join(""),
  );
  return run("cjpeg", [
    ...["-quality", `${dice.edgy(1, 100)}`],
    ...["-sample", components.map(({ h, v }) => `${h}x${v}`).join()],
    ...components.length === 1
      ? ["-grayscale"]
      : dice.chance(0.15)
      ? ["-rgb"]
      : [],
    ...dice.pick([[], ["-optimize"], ["-progressive"], ["-scans", script]]),
    ...dice.pick([[], [], ["-restart", "1"], [
      "-restart",
      `${dice.magnitude(9)}B`,
    ]]),
  ], drawSource(dice));
}

/** What is wrong, or "skipped" for what libjpeg-turbo refuses, such as a ratio of 3 to 2. */
async function againstDjpeg(
  file: Uint8Array | undefined,
  dice: Dice,
): Promise<string> {
  const downscale = dice.pick([1, 1, 2, 4, 8] as const);
  const ppm = file && run("djpeg", ["-scale", `1/${downscale}`, "-pnm"], file);
  if (!file || !ppm) return "skipped";
  const [head, kind, width, height] = /^P(\d)\s(\d+) (\d+)\s255\s/
    .exec(String.fromCharCode(...ppm.subarray(0, 32)))!;
  const repeats = kind === "5" ? 3 : 1;
  for (const entropy of ["packed", "software"] as const) {
    const { pictures: [picture], damage, error } = await decode(file, {
      entropy,
      downscale,
      rgb: true,
    });
    if (error || damage.length > 0) return `${entropy}: ${error ?? damage[0]}`;
    const isSame = picture.width === Number(width) &&
      picture.height === Number(height) &&
      picture.samples.every((sample, i) =>
        sample === ppm[head.length + Math.floor(i / repeats)]
      );
    if (!isSame) return `${entropy}: the pixels differ at 1/${downscale}`;
  }
  return "equal";
}

async function psnrAgainstFfmpeg(file: Uint8Array): Promise<number> {
  const args = "-v error -f mjpeg -i - -f rawvideo -pix_fmt rgb24 -".split(" ");
  const theirs = run("ffmpeg", args, file)!;
  const [{ width, height, samples }] =
    (await decode(file, { rgb: true })).pictures;
  const across = Math.ceil(width / CELL);
  const errors = new Float64Array(3 * across * Math.ceil(height / CELL));
  samples.forEach((sample, i) => {
    const x = Math.floor(i / 3 % width / CELL),
      y = Math.floor(i / 3 / width / CELL);
    errors[3 * (y * across + x) + i % 3] += (sample - theirs[i]) / CELL ** 2;
  });
  const squares = errors.reduce((sum, error) => sum + error ** 2, 0);
  return 10 * Math.log10(255 ** 2 * errors.length / squares);
}

const { values } = parseArgs({
  args: Deno.args,
  options: {
    cases: { type: "string", default: "600" },
    seed: { type: "string", default: "1" },
  },
});
const counts = { equal: 0, skipped: 0, different: 0 };
await withFolder(async (folder) => {
  for (
    const seed of times(Number(values.cases), (i) => Number(values.seed) + i)
  ) {
    const dice = new Dice(seed);
    const file = seed % 3
      ? encodeWithCjpeg(dice, folder)
      : writePicture(drawPicture(dice), dice, { conforming: true });
    const verdict = await againstDjpeg(file, dice);
    if (verdict === "equal" || verdict === "skipped") counts[verdict]++;
    else console.log(`${++counts.different}. Seed ${seed}, ${verdict}`);
  }
});
console.log(
  `Against djpeg: ${counts.equal} equal, ${counts.different} different, ${counts.skipped} that libjpeg-turbo refuses`,
);
if (counts.different > 0 || counts.equal < counts.skipped) Deno.exitCode = 1;

for (const name of existsSync(CORPUS) ? FOUR_COMPONENTS : []) {
  const file = Deno.readFileSync(join(CORPUS, name));
  const verdict = await againstDjpeg(file, new Dice(0));
  const psnr = await psnrAgainstFfmpeg(file);
  console.log(`${name}: djpeg ${verdict}, FFmpeg ${psnr.toFixed(1)} dB`);
  if (verdict !== "equal" || !(psnr >= MIN_PSNR)) Deno.exitCode = 1;
}
