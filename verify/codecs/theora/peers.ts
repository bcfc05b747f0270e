/**
 * `deno task verify theora-peer [STREAMS [SEED]]`: holds both paths against libtheora, on
 * streams of the encoder model, and on what libtheora's own encoder makes with many
 * options. It needs `theora_dump_video`, `theora_encoder_example` and `ffmpeg`.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { Dice } from "../../harness/dice.ts";
import { decode } from "./decode.ts";
import { recipes, toOgg, writeStream } from "./model/stream.ts";

const [count = 200, seed = 1] = Deno.args.map(Number);
const folder = Deno.makeTempDirSync();

function run(command: string): Buffer {
  const [program, ...args] = command.split(" ");
  return execFileSync(program, args, {
    cwd: folder,
    stdio: "pipe",
    maxBuffer: 2 ** 28,
  });
}

/** Compares our pictures of `in.ogv` with the raw planes that `reference` prints. */
async function compare(what: string, reference: string): Promise<void> {
  const expected = run(reference);
  for (const entropy of ["packed", "software"] as const) {
    const { pictures, damage } = await decode([
      Deno.readFileSync(`${folder}/in.ogv`),
    ], { entropy });
    if (
      pictures.length > 0 && damage.length === 0 &&
      Buffer.concat(pictures).equals(expected)
    ) continue;
    console.error(`The ${entropy} path differs on ${what}`);
    Deno.exitCode = 1;
  }
}

const DUMP = "theora_dump_video --raw in.ogv";
const SOURCES = ["testsrc2", "mandelbrot", "life", "smptebars", "cellauto"];

try {
  for (const any of fc.sample(recipes, { numRuns: count, seed })) {
    const recipe = { ...any, cropped: false };
    Deno.writeFileSync(
      `${folder}/in.ogv`,
      toOgg(writeStream(recipe), new Dice(recipe.seed)),
    );
    await compare(JSON.stringify(recipe), DUMP);
  }
  const dice = new Dice(seed);
  for (let i = 0; i < count / 10; i++) {
    const size = `${16 * dice.between(1, 20)}x${16 * dice.between(1, 12)}`;
    const source = `${dice.pick(SOURCES)}=s=${size},noise=alls=${
      dice.pick([0, 0, 8, 90])
    }:allf=t`;
    const format = dice.pick(["yuv420p", "yuv422p", "yuv444p"]);
    const rate = dice.pick([
      `-v ${dice.edgy(0, 10)}`,
      `-V ${dice.magnitude(2000) + 45}`,
      "-V 100 --two-pass",
    ]);
    const options = `${rate} -k ${dice.magnitude(64)} -z ${dice.below(3)}`;
    run(
      `ffmpeg -y -f lavfi -i ${source} -frames:v 16 -pix_fmt ${format} in.y4m`,
    );
    run(`theora_encoder_example ${options} -o in.ogv in.y4m`);
    await compare(`${source} ${format} ${options}`, DUMP);
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
if (!Deno.exitCode) {
  console.log(
    `${count} generated and ${
      Math.ceil(count / 10)
    } encoded streams equal libtheora's output`,
  );
}
