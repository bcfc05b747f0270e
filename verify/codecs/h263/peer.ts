/**
 * `deno task verify h263-peer [STREAMS]`: holds the decoder to FFmpeg, bit
 * for bit. The model's streams have what FFmpeg's encoders never write, such as
 * AC prediction and long vectors; theirs have long runs of P pictures, in which
 * any other rounding would add up.
 *
 * Annex F is left out: FFmpeg's decoder often overlaps a macroblock with stale
 * or mispredicted vectors of the next, and so differs from its own encoder.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { DecodeStream } from "../../../mod.ts";
import { times } from "../../harness/dice.ts";
import { samplesOf } from "../../harness/bytes.ts";
import { runFfmpeg } from "../../harness/ffmpeg.ts";
import { generate } from "./model/generator.ts";
import { writePicture } from "./model/picture_writer.ts";
import type { Picture } from "./model/syntax.ts";

const BATCH = 50;
/** Options of FFmpeg's encoders, for 300 pictures with one I picture. */
const ENCODINGS = [
  "-c:v h263 -s 176x144 -q:v 1 -qmin 1",
  "-c:v h263 -s 128x96 -b:v 60k -lumi_mask 0.4 -scplx_mask 0.4 -ps 100",
  "-c:v h263p -s 164x116 -q:v 1 -qmin 1 -umv 1 -aiv 1 -flags +aic+loop+mv4",
  "-c:v h263p -s 160x120 -q:v 8 -flags +loop+mv4 -structured_slices 1 -ps 100",
  "-c:v h263p -s 704x576 -frames:v 4 -q:v 29 -structured_slices 1 -ps 100",
  "-c:v h263p -s 1408x1152 -frames:v 2 -q:v 9 -structured_slices 1 -ps 500",
  "-c:v h263p -s 100x804 -frames:v 9 -q:v 5 -ps 100",
  "-c:v flv -s 161x99 -q:v 1 -qmin 1 -flags +mv4",
];

const folder = Deno.makeTempDirSync({ prefix: "framepipe-" });

function ffmpeg(args: readonly string[]): void {
  runFfmpeg(args, { cwd: folder });
}

function inFlv(pictures: readonly Picture[]): Uint8Array {
  const tags = pictures.map((picture, i) => {
    const data = writePicture(picture), tag = Buffer.alloc(data.length + 16);
    tag[0] = 9;
    tag.writeUIntBE(data.length + 1, 1, 3);
    tag.writeUIntBE(40 * i, 4, 3);
    tag[11] = 16 * (1 + ["I", "P", "disposable"].indexOf(picture.type)) + 2;
    tag.set(data, 12);
    tag.writeUInt32BE(data.length + 12, data.length + 12);
    return tag;
  });
  return Buffer.concat([
    Buffer.from("464c5601010000000900000000", "hex"),
    ...tags,
  ]);
}

function writeModelStream(seed: number): string {
  const [{ variant, annexes }] = generate(seed, { pictures: 1 });
  const pictures = generate(seed, {
    variant,
    annexes: annexes.replace("F", ""),
    tame: true,
    pictures: 4,
  });
  // FFmpeg drops disposable pictures until it has two others.
  if (pictures[1].type === "disposable") {
    pictures[1] = { ...pictures[1], type: "P" };
  }
  const file = `${seed}-${annexes.replace("F", "")}.${
    variant === "sorenson" ? "flv" : "h263"
  }`;
  // FFmpeg overlooks a start code in the last few bytes of a picture.
  const padded = pictures.flatMap((
    picture,
  ) => [writePicture(picture), new Uint8Array(4)]);
  Deno.writeFileSync(
    join(folder, file),
    variant === "sorenson" ? inFlv(pictures) : Buffer.concat(padded),
  );
  return file;
}

function encode(options: string, index: number): string {
  const format = options.includes("flv") ? "flv" : "h263",
    file = `encoded-${index}.${format}`;
  const source =
    "testsrc2=320x240,rotate=t/2,crop=240:180:40+30*sin(3*t),noise=alls=6:allf=t";
  const common = "-frames:v 300 -g 600 -sc_threshold 1000000000 -threads 1";
  ffmpeg(
    `-f lavfi -i ${source} ${common} -vf setsar=0 ${options} -f ${format} ${file}`
      .split(" "),
  );
  return file;
}

/** The files that do not decode to FFmpeg's samples. */
async function compare(files: readonly string[]): Promise<string[]> {
  ffmpeg([
    // Otherwise its SIMD rounds some half pixels next to black the wrong way.
    ...files.flatMap((
      file,
    ) => ["-flags", "+bitexact", "-f", file.split(".")[1], "-i", file]),
    ...files.flatMap((
      file,
      i,
    ) => ["-map", `${i}`, "-vsync", "passthrough", `${file}.yuv`]),
  ]);
  const different: string[] = [];
  for (const file of files) {
    const frames: Uint8Array[] = [];
    const bytes = ReadableStream.from([Deno.readFileSync(join(folder, file))]);
    for await (
      const frame of bytes.pipeThrough(new DecodeStream({ strict: true }))
    ) {
      frames.push(samplesOf(frame));
      frame.close();
    }
    const expected = Deno.readFileSync(join(folder, `${file}.yuv`));
    if (!Buffer.concat(frames).equals(expected)) different.push(file);
  }
  return different;
}

const files = [
  ...ENCODINGS.map(encode),
  ...times(Number(Deno.args[0] ?? 300), (i) => writeModelStream(i + 1)),
];
const different: string[] = [];
for (let i = 0; i < files.length; i += BATCH) {
  different.push(...await compare(files.slice(i, i + BATCH)));
}
console.log(
  `${
    files.length - different.length
  } of ${files.length} streams equal FFmpeg's output`,
);
if (different.length === 0) Deno.removeSync(folder, { recursive: true });
else {
  console.log(`Different, in ${folder}: ${different.join(" ")}`);
  Deno.exitCode = 1;
}
