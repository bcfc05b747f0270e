/**
 * Holds AVIF photos of random shapes to dav1d, through `avifdec`: sizes, depths,
 * chroma formats, grids, film grain, alpha and turns. Some are sequences.
 *
 * Usage: avif.ts [--count N] [--seed N]
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { parseArgs } from "node:util";
import { readFrames } from "../../../streams/image/mod.ts";
import { Dice } from "../../harness/dice.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { pathOf } from "../../harness/source_files.ts";

const { values } = parseArgs({
  options: {
    count: { type: "string", default: "30" },
    seed: { type: "string", default: "1" },
  },
});
const folder = await Deno.makeTempDir();
const run = (line: string): void => {
  const [program, ...args] = line.split(" ").filter(Boolean);
  execFileSync(program, args, { cwd: folder, stdio: "pipe" });
};

/** Writes `a.avif`, and gives the command and the number of frames. */
function encode(dice: Dice): [string, number] {
  const kind = dice.pick([
    "grid",
    "grid",
    "single",
    "sequence",
    "libheif",
    "ffmpeg",
  ]);
  const [columns, rows] = [0, 0].map(() =>
    kind === "grid" ? 1 + dice.below(3) : 1
  );
  const [width, height] = [columns, rows].map((count) =>
    kind === "grid" || kind === "libheif"
      ? count * (64 + 2 * dice.below(40))
      : 1 + dice.below(200)
  );
  const format = kind !== "ffmpeg" && dice.chance(0.3)
    ? "rgba,colorchannelmixer=aa=0.5"
    : "rgb24";
  ffmpeg(
    ...["-i", pathOf("fixtures/demo.264"), "-frames:v", "1"],
    ...["-vf", `scale=${width}:${height},format=${format}`, `${folder}/in.png`],
  );
  const options = [
    `-s 9 -d ${dice.pick([8, 10, 12])} -y ${dice.pick([420, 422, 444])}`,
    dice.pick([
      "",
      "--irot 1",
      "--imir 0",
      "-a film-grain-test=3",
      "-r limited",
    ]),
    kind === "grid" ? `-g ${columns}x${rows}` : "",
    kind === "sequence" ? "in.png in.png" : "",
  ].join(" ");
  const line = {
    libheif: "heif-enc -A -p speed=8 -t 32 in.png -o a.avif",
    ffmpeg:
      "ffmpeg -y -i in.png -c:v libaom-av1 -cpu-used 8 -still-picture 1 a.avif",
  }[kind as string] ?? `avifenc ${options} in.png a.avif`;
  run(line);
  return [`${width}x${height}: ${line}`, kind === "sequence" ? 3 : 1];
}

let failures = 0;
const count = Number(values.count);
for (let i = 0; i < count; i++) {
  const seed = Number(values.seed) + i;
  const [line, frameCount] = encode(new Dice(seed));
  try {
    run("avifdec -c dav1d a.avif a.y4m");
    const y4m = Buffer.from(Deno.readFileSync(`${folder}/a.y4m`));
    const frames = await Array.fromAsync(
      readFrames(`${folder}/a.avif`, { strict: true, threads: 1 + i % 2 }),
    );
    assert.equal(frames.length, frameCount);
    const [frame] = frames;
    assert(
      y4m.includes(` W${frame.width} H${frame.height} `),
      "the size differs",
    );
    const ours = Buffer.alloc(frame.allocationSize());
    frame.copyTo(ours);
    // Alpha may follow.
    const theirs = y4m.subarray(y4m.indexOf("FRAME\n") + 6).subarray(
      0,
      ours.length,
    );
    assert(ours.equals(theirs), "the samples differ");
  } catch (error) {
    failures++;
    console.log(`FAIL  seed ${seed}, ${line}: ${error}`);
  }
}
await Deno.remove(folder, { recursive: true });
console.log(`${count - failures} of ${count} photos equal dav1d's output`);
Deno.exit(failures > 0 ? 1 : 0);
