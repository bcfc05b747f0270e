/**
 * Draws inter macroblocks.
 *
 * @module
 */
import { SliceType } from "../../../../core/h264/backend.ts";
import {
  MB_B_8X8,
  MB_B_DIRECT,
  MB_B_SKIP,
  MB_P_16X16,
  MB_P_8X8,
  MB_P_8X8_REF0,
  MB_P_SKIP,
} from "../../../../core/h264/record.ts";
import { Pred } from "../../../../core/h264/tables/macroblock_types.ts";
import {
  hasSubTypes,
  type Macroblock,
  type Partition,
  partitions,
  quadrantAt,
  rasterAt,
  tile,
  WHOLE,
} from "../model/macroblock.ts";
import { isHigh, PROFILE_MAIN } from "../model/parameter_sets.ts";
import { isMbaff, type Pps } from "../model/syntax.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";
import {
  directMotion,
  type InterContext,
  listFor,
  pictureOf,
} from "./direct.ts";
import { type Motion, pocOf, type Vector } from "./frames.ts";
import { NO_MOTION, Predictor } from "./prediction.ts";
import { mayCombine } from "./weights.ts";

/** How far a picture's vectors go. */
export type Reach = "still" | "near" | "edges" | "far";

/** Vectors lie in -limit..limit - 1 quarter samples (A.3.1 and Table A-1). */
function limits(field: boolean): Vector {
  return [8192, field ? 512 : 1024];
}

/**
 * Gives a macroblock an inter type and its prediction.
 *
 * @returns Its motion, or undefined if what was drawn is not valid here.
 */
export function drawInter(
  dice: Dice,
  context: InterContext,
  mb: Macroblock,
  skip: boolean,
  reach: Reach,
): Motion | undefined {
  const { slice, current } = context;
  const picture = current.frame.motion[slice.colourPlaneId][current.structure]!;
  const predictor = new Predictor(slice, picture, mb);
  const b = slice.type === SliceType.B;
  if (skip) mb.type = b ? MB_B_SKIP : MB_P_SKIP;
  else drawType(dice, mb, b, slice.pps);

  if (mb.type === MB_P_SKIP) {
    predictor.assign(WHOLE, [{ refIdx: 0, vector: predictor.predictSkip() }]);
    return resolve(context, mb, predictor.motion);
  }
  for (const partition of partitions(mb)) {
    if (partition.mode !== Pred.Direct) {
      drawPartition(dice, context, predictor, mb, partition, reach);
      continue;
    }
    const size = slice.pps.sps.direct8x8Inference ? 8 : 4;
    for (const block of tile(partition, size, size)) {
      const lists = directMotion(context, predictor, mb, block);
      if (!lists) return undefined;
      predictor.assign(block, lists);
    }
  }
  return resolve(context, mb, predictor.motion);
}

function drawType(
  dice: Dice,
  mb: Macroblock,
  b: boolean,
  { cabac, sps }: Pps,
): void {
  if (dice.chance(0.3)) {
    // CABAC has no code for P_8x8ref0.
    mb.type = b
      ? MB_B_8X8
      : dice.chance(0.3) && !cabac
      ? MB_P_8X8_REF0
      : MB_P_8X8;
  } else if (b) {
    mb.type = MB_B_DIRECT + (dice.chance(0.1) ? 0 : dice.below(22));
  } else {
    mb.type = MB_P_16X16 + dice.below(3);
  }
  if (!hasSubTypes(mb)) return;
  // The first types of either table leave their 8x8 block whole. With no others,
  // two macroblocks stay within MaxMvsPer2Mb of the higher levels.
  const count = dice.chance(0.3) || sps.levelIdc >= 30
    ? (b ? 4 : 1)
    : (b ? 13 : 4);
  mb.subTypes = times(4, () => dice.below(count));
}

function drawPartition(
  dice: Dice,
  context: InterContext,
  predictor: Predictor,
  mb: Macroblock,
  partition: Partition,
  reach: Reach,
): void {
  const indices = context.lists.map((_, list) => {
    if (!(partition.mode >> list & 1)) return -1;
    const any = mb.type !== MB_P_8X8_REF0 && dice.chance(0.6);
    const refIdx = any ? dice.below(listFor(context, mb, list).length) : 0;
    for (const { x, y } of tile(partition, 8, 8)) {
      mb.refIdx[4 * list + quadrantAt(x, y)] = refIdx;
    }
    return refIdx;
  });
  // MaxSubMbRectSize of Baseline and Extended keeps the parts of an 8x8 block together.
  const { sps } = context.slice.pps;
  const bounded = sps.conforms && !isHigh(sps) &&
    sps.profileIdc !== PROFILE_MAIN;
  const spread = bounded ? 20 : Infinity, firsts: Vector[] = [];
  for (const part of partition.parts) {
    const lists = indices.map((refIdx, list) => {
      if (refIdx < 0) return NO_MOTION;
      const predicted = predictor.predict(list, part, refIdx);
      const drawn = drawVector(dice, predicted, mb.field, reach);
      const [x, y] = firsts[list] ??= drawn;
      const vector: Vector = [
        clamp(drawn[0], x - spread, x + spread),
        clamp(drawn[1], y - spread, y + spread),
      ];
      const at = 32 * list + 2 * rasterAt(part.x, part.y);
      mb.mvd[at] = vector[0] - predicted[0];
      mb.mvd[at + 1] = vector[1] - predicted[1];
      return { refIdx, vector };
    });
    predictor.assign(part, lists);
  }
}

function drawVector(
  dice: Dice,
  predicted: Vector,
  field: boolean,
  reach: Reach,
): Vector {
  const follows = dice.chance(0.5);
  const [x, y] = limits(field).map((limit, i) => {
    // Small steps meet the thresholds of deblocking and of colZeroFlag.
    const wanted = follows
      ? predicted[i] + dice.pick([0, 0, 0, 1, -1, 2, -3, 4, -4])
      : reach === "still"
      ? dice.between(-2, 2)
      : reach === "near"
      ? dice.between(-24, 24)
      : reach === "edges" || dice.chance(0.5)
      ? dice.sign() * dice.between(0, dice.pick([100, 400]))
      : dice.edgy(-limit, limit - 1);
    return clamp(wanted, -limit, limit - 1);
  });
  return [x, y];
}

/** Looks the references up, and checks them, their weights and the vectors. */
function resolve(
  context: InterContext,
  mb: Macroblock,
  motion: Motion,
): Motion | undefined {
  const { slice } = context;
  const lists = context.lists.map((_, list) => listFor(context, mb, list));
  for (const [i, refIdx] of motion.refIdx.entries()) {
    if (refIdx < 0) continue;
    motion.references[i] = lists[i >> 2][refIdx];
    if (!motion.references[i].frame.exists) return undefined;
    motion.distances[i] = pocOf(motion.references[i]) -
      pocOf(pictureOf(context, mb));
  }
  const shift = Number(mb.field && isMbaff(slice));
  for (let quadrant = 0; slice.weights && quadrant < 4; quadrant++) {
    const a = motion.refIdx[quadrant], b = motion.refIdx[4 + quadrant];
    const both = a >= 0 && b >= 0;
    if (both && !mayCombine(slice.weights, a >> shift, b >> shift)) {
      return undefined;
    }
  }
  const [maxX, maxY] = limits(mb.field);
  const within = motion.vectors.every(([x, y]) =>
    x >= -maxX && x < maxX && y >= -maxY && y < maxY
  );
  return within ? motion : undefined;
}
