/**
 * `deno task verify vp8-peer [--streams N] [--seed N]`: holds the decoder to
 * `vpxdec`, on what `vpxenc` makes with random options, and on the model's streams.
 *
 * @module
 */
import type { Dice } from "../../harness/dice.ts";
import { writeIvf } from "../vpx/ivf.ts";
import {
  checkAgainstLibvpx,
  type Encode,
  encodedBy,
  type StreamMaker,
} from "../vpx/peer.ts";
import { type ModelFrame, writeStream } from "./model/stream.ts";

function chooseEncode(dice: Dice): Encode {
  const least = dice.below(64), twoPasses = dice.chance(0.4);
  return {
    width: dice.chance(0.2) ? dice.between(1, 16) : dice.between(17, 200),
    height: dice.chance(0.2) ? dice.between(1, 16) : dice.between(17, 150),
    frames: dice.between(2, twoPasses ? 24 : 10),
    options: [
      `--passes=${twoPasses ? 2 : 1}`,
      twoPasses ? "--good" : dice.pick(["--good", "--rt"]),
      `--cpu-used=${dice.between(0, 5)}`,
      `--profile=${dice.pick([0, 0, 0, 1, 2, 3])}`,
      `--min-q=${dice.chance(0.3) ? 0 : least}`,
      `--max-q=${dice.between(least, 63)}`,
      `--end-usage=${dice.pick(["vbr", "cbr"])}`,
      `--target-bitrate=${dice.magnitude(3000)}`,
      `--kf-max-dist=${dice.pick([3, 128])}`,
      `--auto-alt-ref=${Number(twoPasses)}`,
      `--lag-in-frames=${twoPasses ? 16 : 0}`,
      `--error-resilient=${dice.pick([0, 0, 1])}`,
      `--token-parts=${dice.below(4)}`,
      `--sharpness=${dice.below(8)}`,
      `--static-thresh=${dice.pick([0, 0, 1000])}`,
      `--screen-content-mode=${dice.pick([0, 0, 1])}`,
      "--drop-frame=0",
    ],
  };
}

/**
 * libvpx does not clamp a vector up to 19 samples outside the frame. If version 3
 * then rounds its chroma past that, libvpx leaves the chroma unpredicted.
 */
function meetsLibvpxFault({ macroblocks }: ModelFrame): boolean {
  const isRoundedOut = (component: number, place: number): boolean =>
    component >= -64 * place - 76 && (component & ~7) < -64 * place - 76;
  return macroblocks.some((row, y) =>
    row.some(({ mode, vectors: [vector] }, x) =>
      mode !== "split" &&
      (isRoundedOut(vector.x, x) || isRoundedOut(vector.y, y))
    )
  );
}

const writeModelStream: StreamMaker = (dice) => {
  for (;;) {
    const recipe = {
      seed: dice.seed(),
      width: dice.between(1, 120),
      height: dice.between(1, 120),
      frames: dice.between(1, 8),
      version: dice.pick([0, 0, 0, 1, 2, 3]),
      filtered: true,
      density: dice.pick([0.02, 0.2, 0.9]),
    };
    const frames = writeStream(recipe);
    if (recipe.version === 3 && frames.some(meetsLibvpxFault)) continue;
    const file = writeIvf("VP80", frames.map(({ packet }) => packet), recipe);
    return { file, recipe: JSON.stringify(recipe) };
  }
};

await checkAgainstLibvpx("vp8", {
  "encodes": encodedBy("vp8", chooseEncode),
  "streams of the model": writeModelStream,
});
