/**
 * Draws parameter sets.
 *
 * @module
 */
import {
  PROFILE_BASELINE,
  PROFILE_HIGH,
  PROFILE_MAIN,
} from "../model/parameter_sets.ts";
import type { OrderCycle, Pps, Sps } from "../model/syntax.ts";
import { type Dice, times } from "./dice.ts";
import type { H264Tool, SequenceRecipe } from "./recipe.ts";
import { drawScalingLists } from "./scaling.ts";

/** Whether a sequence may use a tool. */
export type Uses = (tool: H264Tool) => boolean;

/**
 * Level 2.1 allows interlace, direct prediction without 8x8 inference and any
 * number of vectors. With pictures this small, its DPB has 16 frames.
 */
const LEVEL_IDC = 21;

/** The sequence's own fields are final; those that follow from its pictures are not. */
export function drawSps(dice: Dice, recipe: SequenceRecipe, uses: Uses): Sps {
  const interlaced = uses("fields") || uses("mbaff");
  const high = uses("transform8x8") || uses("scalingMatrices") ||
    uses("monochrome");
  const main = interlaced || uses("cabac") || uses("bSlices") ||
    uses("weights");
  const { widthInMbs } = recipe;
  const heightInMbs = recipe.heightInMbs +
    (interlaced ? recipe.heightInMbs % 2 : 0);
  const maxNumRefFrames = dice.pick([4, 1, 2, 2, 3, 3, 4, 5, 6, 16]);
  const cropUnit = uses("monochrome") ? 1 : 2;
  const crop = dice.fork(1);
  return {
    id: dice.edgy(0, 31),
    profileIdc: dice.chance(0.2) || high
      ? PROFILE_HIGH
      : main
      ? PROFILE_MAIN
      : PROFILE_BASELINE,
    levelIdc: LEVEL_IDC,
    chromaFormatIdc: uses("monochrome") ? 0 : 1,
    scalingLists: dice.chance(0.6) && uses("scalingMatrices")
      ? drawScalingLists(dice.fork(2), 8)
      : undefined,
    log2MaxFrameNum: Math.max(
      dice.pick([4, 4, 4, 5, 9, 16]),
      maxNumRefFrames === 16 ? 5 : 4,
    ),
    picOrderCntType: dice.pick([0, 0, 0, 1, 1, 2]),
    log2MaxPicOrderCntLsb: dice.pick([4, 4, 4, 7, 16]),
    cycle: drawCycle(dice.fork(3)),
    maxNumRefFrames: dice.chance(0.5) && !uses("inter") ? 0 : maxNumRefFrames,
    gapsAllowed: uses("gaps"),
    widthInMbs,
    heightInMbs,
    frameMbsOnly: !interlaced,
    mbAdaptiveFrameField: uses("mbaff"),
    direct8x8Inference: !dice.chance(0.5) || interlaced,
    crop: uses("cropping")
      ? [
        ...drawCrop(crop, 16 * widthInMbs / cropUnit),
        ...drawCrop(crop, 16 * heightInMbs / cropUnit / (interlaced ? 2 : 1)),
      ]
      : undefined,
  };
}

/** Two offsets that leave at least one of `units`. */
function drawCrop(dice: Dice, units: number): number[] {
  const most = dice.chance(0.15) ? units - 1 : units >> 2;
  const first = dice.between(0, most);
  return [first, dice.between(0, most - first)];
}

function drawCycle(dice: Dice): OrderCycle {
  // Without deltas, the offsets alone must keep the counts of frames apart.
  if (dice.chance(0.4)) {
    return {
      deltaAlwaysZero: true,
      offsetForNonRefPic: dice.pick([4, -4, -4]),
      offsetForTopToBottomField: dice.below(2),
      offsetForRefFrame: times(dice.between(1, 4), () => dice.between(8, 20)),
    };
  }
  const length = dice.pick([0, 1, 2, 3, 5, 255]);
  return {
    deltaAlwaysZero: false,
    offsetForNonRefPic: dice.between(-40, 40),
    offsetForTopToBottomField: dice.between(-1, 1),
    offsetForRefFrame: times(length, () => dice.between(-40, 40)),
  };
}

export function drawPps(
  dice: Dice,
  sps: Sps,
  uses: Uses,
  bottomFieldPicOrderPresent: boolean,
): Pps {
  const transform8x8Mode = !dice.chance(0.1) && uses("transform8x8");
  const [cb, cr] = times(2, () => dice.edgy(-12, 12));
  const separate = dice.chance(0.7) && sps.profileIdc === PROFILE_HIGH;
  return {
    id: dice.pick([0, 0, 1, 2, 255]),
    sps,
    cabac: uses("cabac"),
    bottomFieldPicOrderPresent,
    numRefIdxDefaultActive: times(2, () => dice.pick([1, 1, 2, 3, 32])),
    weightedPred: dice.chance(0.7) && uses("weights"),
    weightedBipredIdc: dice.pick([0, 1, 1, 2, 2]) * Number(uses("weights")),
    picInitQp: 26 + dice.edgy(-26, 25),
    chromaQpOffsets: uses("chromaQpOffsets")
      ? [cb, separate ? cr : cb]
      : [0, 0],
    deblockingControlPresent: dice.chance(0.75) || !uses("deblocking"),
    constrainedIntraPred: uses("constrainedIntra"),
    transform8x8Mode,
    scalingLists: dice.chance(0.6) && uses("scalingMatrices")
      ? drawScalingLists(dice.fork(1), transform8x8Mode ? 8 : 6)
      : undefined,
  };
}
