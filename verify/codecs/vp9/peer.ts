/**
 * `deno task verify vp9-peer [--streams N] [--seed N]`: holds the decoder to
 * `vpxdec`, on what `vpxenc` makes with random options, and on the model's streams.
 *
 * @module
 */
import fc from "fast-check";
import type { Dice } from "../../harness/dice.ts";
import { writeIvf } from "../vpx/ivf.ts";
import { checkAgainstLibvpx, type Encode, encodedBy } from "../vpx/peer.ts";
import { RECIPE_FIELDS, writeStream } from "./model/stream.ts";

function chooseEncode(dice: Dice): Encode {
  // vpxenc reads no 4:4:0 from Y4M. The model's streams have it.
  const chroma = dice.pick([420, 420, 420, 422, 444] as const);
  const depth = dice.pick([8, 8, 8, 10, 12]);
  const least = dice.below(64), twoPasses = dice.chance(0.4);
  const isRealTime = !twoPasses && dice.chance(0.5), isWide = dice.chance(0.1);
  const side = (most: number): number =>
    dice.chance(0.2) ? dice.between(1, 16) : dice.between(17, most);
  return {
    width: isWide ? dice.between(512, 1100) : side(200),
    height: side(isWide ? 40 : 150),
    frames: dice.between(2, twoPasses ? 20 : 8),
    chroma,
    depth,
    options: [
      `--profile=${2 * +(depth > 8) + +(chroma !== 420)}`,
      `--bit-depth=${depth}`,
      `--input-bit-depth=${depth}`,
      `--passes=${twoPasses ? 2 : 1}`,
      isRealTime ? "--rt" : "--good",
      `--cpu-used=${isRealTime ? dice.between(5, 9) : dice.between(1, 5)}`,
      `--min-q=${dice.chance(0.3) ? 0 : least}`,
      `--max-q=${dice.between(least, 63)}`,
      `--end-usage=${dice.pick(["vbr", "cbr"])}`,
      `--target-bitrate=${dice.magnitude(3000)}`,
      `--kf-max-dist=${dice.pick([3, 128, 128])}`,
      `--auto-alt-ref=${twoPasses ? dice.pick([1, 6]) : 0}`,
      `--lag-in-frames=${twoPasses ? 16 : 0}`,
      `--error-resilient=${dice.pick([0, 0, 0, 1])}`,
      `--frame-parallel=${dice.below(2)}`,
      `--tile-columns=${dice.below(3)}`,
      `--tile-rows=${dice.below(3)}`,
      `--aq-mode=${dice.below(4)}`,
      `--lossless=${+dice.chance(0.08)}`,
      `--sharpness=${dice.below(8)}`,
      `--tune-content=${dice.pick(["default", "default", "screen"])}`,
      "--drop-frame=0",
      "--threads=1",
    ],
  };
}

const encode = encodedBy("vp9", chooseEncode);

await checkAgainstLibvpx("vp9", {
  "encodes"(dice, folder) {
    try {
      return encode(dice, folder);
    } catch (error) {
      // libvpx 1.12 fails on a few sets of options. Others take their place.
      if (!/Failed to encode frame/.test(`${error}`)) throw error;
      return encode(dice.fork(3), folder);
    }
  },
  "streams of the model"(dice) {
    const [recipe] = fc.sample(fc.record(RECIPE_FIELDS), {
      seed: dice.seed(),
      numRuns: 1,
      unbiased: true,
    });
    // At the very limit of the standard's range, libvpx's SIMD transforms overflow.
    const loudness = Math.min(recipe.loudness, 2000);
    const packets = writeStream({ ...recipe, loudness }).map(({ packet }) =>
      packet
    );
    return {
      file: writeIvf("VP90", packets, recipe),
      recipe: JSON.stringify(recipe),
    };
  },
});
