/**
 * Steers a recipe around FFmpeg's faults. Only the frame that meets a rule is
 * drawn again, so the stream keeps nearly all its tools, and the generator knows nothing of
 * FFmpeg.
 *
 * @module
 */
import { Dice } from "../../../harness/dice.ts";
import type { H264Tool, SequenceRecipe } from "../generate/recipe.ts";
import { drawSequence, type Sequence } from "../generate/sequence.ts";
import { firstFault } from "./ffmpeg_faults.ts";
import { decodeParts, planesOf } from "./parts.ts";

/** After so many new draws, a sequence ends before its first fault instead. */
const DRAWS = 12;

/**
 * A sequence like that of `recipe`, to which no rule applies.
 *
 * @param index Its place in its stream.
 */
export async function steer(
  recipe: SequenceRecipe,
  index: number,
): Promise<Sequence> {
  const dice = new Dice(recipe.seed).fork(index);
  // FFmpeg refuses mixed depths and loses frames at unpaired fields. Cropping hides
  // whether a lossless residual was clipped.
  const isBarred = (tool: H264Tool): boolean =>
    tool === "mixedDepths" || tool === "unpairedFields" ||
    tool === "cropping" && recipe.tools.includes("lossless");
  let tools = recipe.tools.filter((tool) => !isBarred(tool));
  let { seed, frames } = recipe, previous = -1;
  for (let draw = 0;; draw++) {
    const sequence = drawSequence({ ...recipe, seed, tools, frames }, index);
    const at = await framesBeforeFault(sequence);
    if (at === Infinity) return sequence;
    if (at > 0 && draw >= DRAWS) {
      frames = frames.slice(0, at);
      continue;
    }
    // Some tools meet a rule in nearly every first frame. They stand last.
    if (draw >= 2 * DRAWS) tools = tools.slice(0, -1);
    // A fault that stays has its cause in the frame before, or in the SPS.
    const from = at === previous ? at - 1 : at;
    if (from < 0) seed = dice.seed();
    frames = frames.map((frame, i) =>
      i < from || i > at ? frame : {
        seed: dice.seed(),
        macroblocks: frame.macroblocks.map(() => dice.seed()),
      }
    );
    previous = at;
  }
}

async function framesBeforeFault(sequence: Sequence): Promise<number> {
  // Only the rule on lossless clipping needs samples, and decoding is slow.
  const faults = sequence.sps.transformBypass
    ? (await decodeParts([sequence])).parts.map(({ fault }) => fault)
    : planesOf(sequence).map((plane) => firstFault(plane));
  return Math.min(...faults.map((fault) => fault?.after ?? Infinity));
}
