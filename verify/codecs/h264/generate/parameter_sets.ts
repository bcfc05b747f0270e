/**
 * Draws parameter sets.
 *
 * @module
 */
import type { SampleFormat } from "../../../../core/h264/backend.ts";
import {
  isHigh,
  PROFILE_BASELINE,
  PROFILE_EXTENDED,
  PROFILE_HIGH,
  PROFILE_MAIN,
} from "../model/parameter_sets.ts";
import { cropUnits, minQp } from "../model/sample_format.ts";
import type { OrderCycle, Pps, Sps } from "../model/syntax.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import { drawExtendedPps, EXTENDED_TOOLS } from "./extended.ts";
import { levelFor, PROFILES } from "./profiles.ts";
import type { H264Tool, SequenceRecipe } from "./recipe.ts";
import { drawProfile, drawSampleFormat } from "./sample_format.ts";
import { drawScalingLists } from "./scaling.ts";

/** Whether a sequence may use a tool. */
export type Uses = (tool: H264Tool) => boolean;

/** The sequence's own fields are final; those that follow from its pictures are not. */
export function drawSps(dice: Dice, recipe: SequenceRecipe, uses: Uses): Sps {
  const interlaced = uses("fields") || uses("mbaff");
  const high = uses("transform8x8") || uses("scalingMatrices") ||
    uses("monochrome");
  const main = interlaced || uses("cabac") || uses("bSlices") ||
    uses("weights");
  const { widthInMbs, profile, size } = recipe;
  const extended = EXTENDED_TOOLS.some(uses) || profile === "extended";
  const heightInMbs = recipe.heightInMbs +
    (interlaced ? recipe.heightInMbs % 2 : 0);
  const { levelIdc, maxDpbFrames } = levelFor({ widthInMbs, heightInMbs });
  const maxNumRefFrames = Math.min(
    dice.pick([4, 1, 2, 2, 3, 3, 4, 5, 6, 16]),
    maxDpbFrames,
  );
  const format = drawSampleFormat(
    dice.fork(4),
    uses,
    profile && PROFILES[profile].maxBitDepth,
  );
  const [unitX, unitY] = cropUnits(format);
  const crop = dice.fork(1);
  return {
    id: dice.edgy(0, 31),
    profileIdc: dice.chance(0.2) || high
      ? PROFILE_HIGH
      : main
      ? PROFILE_MAIN
      : PROFILE_BASELINE,
    levelIdc,
    ...format,
    ...drawProfile(dice.fork(5), format, uses),
    ...extended && {
      profileIdc: main || uses("partitions") || uses("switching")
        ? PROFILE_EXTENDED
        : PROFILE_BASELINE,
      unconstrained: true,
    },
    ...profile && {
      profileIdc: PROFILES[profile].profileIdc,
      unconstrained: profile === "baseline",
      conforms: true,
    },
    scalingLists: dice.chance(0.6) && uses("scalingMatrices")
      ? drawScalingLists(dice.fork(2), listCount(format))
      : undefined,
    log2MaxFrameNum: Math.max(
      dice.pick([4, 4, 4, 5, 9, 16]),
      maxNumRefFrames === 16 ? 5 : 4,
    ),
    picOrderCntType: dice.pick([0, 0, 0, 1, 1, 2]),
    log2MaxPicOrderCntLsb: dice.pick([4, 4, 4, 7, 16]),
    cycle: drawCycle(dice.fork(3)),
    maxNumRefFrames: dice.chance(0.5) && !uses("inter") || uses("intraProfile")
      ? 0
      : maxNumRefFrames,
    gapsAllowed: uses("gaps"),
    widthInMbs,
    heightInMbs,
    frameMbsOnly: !interlaced,
    mbAdaptiveFrameField: uses("mbaff"),
    direct8x8Inference: !dice.chance(0.5) || interlaced || extended ||
      levelIdc >= 30,
    crop: size
      ? [
        0,
        (16 * widthInMbs - size.width) / unitX,
        0,
        (16 * heightInMbs - size.height) / unitY / (interlaced ? 2 : 1),
      ]
      : uses("cropping")
      ? [
        ...drawCrop(crop, 16 * widthInMbs / unitX),
        ...drawCrop(crop, 16 * heightInMbs / unitY / (interlaced ? 2 : 1)),
      ]
      : undefined,
  };
}

/** The scaling lists of Table 7-2 that a chroma format has. */
function listCount({ chromaFormatIdc }: SampleFormat): number {
  return chromaFormatIdc === 3 ? 12 : 8;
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
  const separate = dice.chance(0.7) && isHigh(sps);
  return {
    id: dice.pick([0, 0, 1, 2, 255]),
    sps,
    cabac: uses("cabac"),
    bottomFieldPicOrderPresent,
    numRefIdxDefaultActive: times(2, () => dice.pick([1, 1, 2, 3, 32])),
    weightedPred: dice.chance(0.7) && uses("weights"),
    weightedBipredIdc: dice.pick([0, 1, 1, 2, 2]) * Number(uses("weights")),
    picInitQp: 26 + dice.edgy(minQp(sps) - 26, 25),
    chromaQpOffsets: uses("chromaQpOffsets")
      ? [cb, separate ? cr : cb]
      : [0, 0],
    deblockingControlPresent: dice.chance(0.75) || !uses("deblocking"),
    constrainedIntraPred: uses("constrainedIntra"),
    transform8x8Mode,
    ...drawExtendedPps(dice.fork(2), sps, uses),
    scalingLists: dice.chance(0.6) && uses("scalingMatrices")
      ? drawScalingLists(dice.fork(1), transform8x8Mode ? listCount(sps) : 6)
      : undefined,
  };
}
