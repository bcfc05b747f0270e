/** Holds a decoder to libvpx, on seeded random streams. It needs `vpxenc` and `vpxdec`. @module */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { type Codec, readPackets } from "../../../mod.ts";
import { ascii, concat, md5Of } from "../../harness/bytes.ts";
import { clamp, Dice, mix, times } from "../../harness/dice.ts";
import { run, withFolder } from "../../harness/programs.ts";
import { report } from "../../harness/report.ts";
import { decodePackets } from "./decode.ts";

/** What to give `vpxenc`. */
export interface Encode {
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  /** By default 420, with 8 bits. */
  readonly chroma?: 420 | 422 | 440 | 444;
  readonly depth?: number;
  /** All but those that name the codec, the input and the output. */
  readonly options: readonly string[];
}

/** Makes an IVF file from a seed, and says how. It may write in `folder`. */
export type StreamMaker = (
  dice: Dice,
  folder: string,
) => { file: Uint8Array; recipe: string };

/** A textured background and a square that move by parts of a sample, with noise and cuts. */
function drawScene(dice: Dice, encode: Encode): Uint8Array {
  const { width, height, frames, chroma = 420, depth = 8 } = encode;
  const [shiftX, shiftY] = [Number(chroma < 440), Number(chroma % 20 === 0)];
  const speeds = times(4, () => dice.sign() * dice.magnitude(160) / 8);
  const noise = dice.pick([0, 0, 3, 12, 80]),
    contrast = dice.pick([20, 60, 200]);
  const cut = dice.between(1, 2 * frames), side = dice.between(4, 40);
  const sampleAt = (x: number, y: number, t: number, plane: number): number => {
    const [u, v] = [x + speeds[2] * t, y + speeds[3] * t];
    if ((u & 63) < side && (v & 63) < side) {
      return mix(plane + 3 * (u >> 2) + 999 * (v >> 2)) & 255;
    }
    const phase = plane + (t >= cut ? 2 : 0);
    return 128 + contrast * Math.sin((x + speeds[0] * t) / 5 + phase) *
        Math.cos((y + speeds[1] * t) / (3 + phase)) +
      dice.between(-noise, noise);
  };
  const planes = times(3 * frames, (i) => {
    const [across, down] = i % 3 ? [shiftX, shiftY] : [0, 0];
    const columns = width + across >> across, rows = height + down >> down;
    const samples = (depth > 8 ? Uint16Array : Uint8Array).from(
      times(columns * rows, (at) => {
        const [x, y] = [
          at % columns << across,
          Math.floor(at / columns) << down,
        ];
        const value = sampleAt(x, y, Math.floor(i / 3), i % 3);
        return clamp(value * 2 ** (depth - 8), 0, 2 ** depth - 1);
      }),
    );
    return concat(
      i % 3 ? [] : ascii("FRAME\n"),
      new Uint8Array(samples.buffer),
    );
  });
  const format = depth > 8
    ? `${chroma}p${depth}`
    : chroma === 420
    ? "420jpeg"
    : chroma;
  return concat(
    ascii(`YUV4MPEG2 W${width} H${height} F25:1 Ip C${format}\n`),
    ...planes,
  );
}

/** Streams that `vpxenc` makes of a synthetic scene. */
export function encodedBy(
  codec: Codec,
  choose: (dice: Dice) => Encode,
): StreamMaker {
  return (dice, folder) => {
    const encode = choose(dice.fork(1));
    const { width, height, options } = encode;
    const [input, output] = ["in.y4m", "made.ivf"].map((name) =>
      join(folder, name)
    );
    Deno.writeFileSync(input, drawScene(dice.fork(2), encode));
    const quiet = ["--quiet", "--disable-warnings", "--disable-warning-prompt"];
    run([
      "vpxenc",
      `--codec=${codec}`,
      ...quiet,
      ...options,
      "--ivf",
      "-o",
      output,
      input,
    ]);
    return {
      file: Deno.readFileSync(output),
      recipe: `${width}x${height} ${options.join(" ")}`,
    };
  };
}

/**
 * The whole of a check with the flags `--streams N` and `--seed N`: compares so many
 * streams of each maker with what `vpxdec` gives. Every fourth is decoded with threads.
 */
export async function checkAgainstLibvpx(
  codec: Codec,
  makers: Readonly<Record<string, StreamMaker>>,
): Promise<void> {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      streams: { type: "string", default: "100" },
      seed: { type: "string", default: "1" },
    },
  });
  const [count, first] = [Number(values.streams), Number(values.seed)];
  await withFolder(async (folder) => {
    const input = join(folder, "in.ivf");
    for (const [name, make] of Object.entries(makers)) {
      let matched = 0;
      for (let seed = first; seed < first + count; seed++) {
        const { file, recipe } = make(new Dice(mix(seed)), folder);
        Deno.writeFileSync(input, file);
        const { output: log } = run([
          "vpxdec",
          codec === "vp8" ? "--i420" : "--rawvideo",
          "--md5",
          input,
        ]);
        const packets = await Array.fromAsync(
          readPackets(file),
          ({ data }) => data,
        );
        const { pictures, damage, error = damage[0] } = await decodePackets(
          codec,
          packets,
          {
            threads: seed % 4 === 0 ? 3 : 1,
          },
        );
        const isRight = !error && log.startsWith(md5Of(concat(...pictures)));
        const cause = error ?? "the pictures differ";
        if (isRight) matched++;
        else report(false, `${name}, seed ${seed}, ${recipe}: ${cause}`);
      }
      report(
        count > 0 && matched === count,
        `${matched} of ${count} ${name} match libvpx`,
      );
    }
  });
}
