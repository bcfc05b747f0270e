/**
 * Draws the slices of a picture.
 *
 * @module
 */
import { SliceType, Structure } from "../../core/h264/backend.ts";
import { chromaArrayType, losslessQp, minQp } from "../model/sample_format.ts";
import type { PictureHeader, Pps, Slice, Sps } from "../model/syntax.ts";
import { clamp, Dice, times } from "./dice.ts";
import type { InterContext } from "./direct.ts";
import { isMarked, type Reference } from "./frames.ts";
import { drawLists, usablePictures } from "./lists.ts";
import type { ReferenceSet } from "./marking.ts";
import type { Uses } from "./parameter_sets.ts";
import { ResidualDrawer } from "./residual.ts";
import { drawSliceData, type Style } from "./slice_data.ts";
import { drawWeights } from "./weights.ts";

/** What is settled about a picture before its slices are drawn. */
export interface PicturePlan {
  readonly uses: Uses;
  readonly pps: Pps;
  readonly header: PictureHeader;
  readonly current: Reference;
  readonly references: ReferenceSet;
  /** One for each macroblock. */
  readonly seeds: readonly number[];
}

export interface DrawnSlice extends InterContext {
  /** Which entries of `lists` were long-term at the time. */
  readonly longTerm: readonly (readonly boolean[])[];
}

export function drawPicture(dice: Dice, plan: PicturePlan): DrawnSlice[] {
  if (!plan.pps.sps.separateColourPlanes) return drawPlane(dice, plan, 0);
  const planes = times(3, (id) => {
    const seeds = plan.seeds.map((seed) => new Dice(seed).fork(id).seed());
    return drawPlane(dice.fork(id), { ...plan, seeds }, id);
  });
  // The planes take turns in any way, while each keeps its own order (7.4.3).
  return times(
    planes.flat().length,
    () => dice.pick(planes.filter((slices) => slices.length > 0)).shift()!,
  );
}

/** Draws a picture, or one of its separate colour planes. */
function drawPlane(
  dice: Dice,
  plan: PicturePlan,
  colourPlaneId: number,
): DrawnSlice[] {
  const { uses, pps, current, seeds } = plan;
  const extreme = dice.chance(0.4) && uses("extremes");
  const style = drawStyle(dice.fork(1), plan, extreme, colourPlaneId);
  const least = minQp(pps.sps);
  const qp = drawQp(dice, pps.sps, extreme);
  const starts = drawSliceStarts(dice.fork(2), plan);
  const types = drawSliceTypes(dice.fork(3), plan, starts.length);
  const uniform = dice.chance(0.5) &&
    types.every((type) => type === types[0]) && !pps.sps.separateColourPlanes;
  const ownLists = dice.chance(0.3);
  current.frame.motion[colourPlaneId][current.structure] = [];

  return starts.map((firstMbAddr, index) => {
    const own = dice.fork(10 + index);
    const type = types[index];
    const lists = type === SliceType.I ? [] : drawLists(
      (ownLists ? own : dice).fork(4),
      pps.sps,
      plan.references,
      current,
      type,
      uses("listModification"),
    );
    const lengths = lists.map(({ entries }) => entries.length);
    const explicit =
      [pps.weightedPred, pps.weightedBipredIdc === 1, false][type];
    const slice: Slice = {
      picture: plan.header,
      pps,
      colourPlaneId,
      firstMbAddr,
      type,
      uniform,
      directSpatial: !own.chance(0.5),
      numRefIdxActive: lengths,
      modifications: lists.map(({ commands }) => commands),
      weights: explicit
        ? drawWeights(
          own.fork(5),
          lengths,
          chromaArrayType(pps.sps) > 0,
          uses("extremes"),
        )
        : undefined,
      cabacInitIdc: own.below(3),
      qp: clamp(qp + own.between(-3, 3), least, 51),
      ...drawDeblocking(own, plan),
      macroblocks: [],
    };
    const context = {
      slice,
      current,
      lists: lists.map(({ entries }) => entries),
    };
    drawSliceData(context, seeds.slice(firstMbAddr, starts[index + 1]), style);
    const longTerm = context.lists.map((list) =>
      list.map((entry) => isMarked(entry, "long"))
    );
    return { ...context, longTerm };
  });
}

/** The QP around which the slices of a picture lie. */
function drawQp(dice: Dice, sps: Sps, extreme: boolean): number {
  const least = minQp(sps);
  if (losslessQp(sps) !== undefined && dice.chance(0.8)) return least - 2;
  if (extreme) return dice.pick([least, dice.edgy(least, 51)]);
  if (least < 0 && dice.chance(0.25)) return dice.between(least, 12);
  return 28 + dice.between(-14, 18);
}

function drawStyle(
  dice: Dice,
  { uses, pps }: PicturePlan,
  extreme: boolean,
  colourPlaneId: number,
): Style {
  // Most pictures are calm: clipping hides faults, and noise turns deblocking off.
  const amplitude = dice.pick([256, 256, 1024, 4096]);
  const residual = {
    coded: dice.pick([0.7, 0.3, 1]) * Number(uses("residual")),
    dense: dice.pick([0.1, 0, 0.1, 0.4, 0.9]),
    amplitude: extreme ? Infinity : amplitude,
  };
  return {
    skipped: dice.pick([0.2, 0.05, 0.2, 0.6]),
    intra: dice.pick([0.1, 0, 0.15, 0.3, 0.7]),
    reach: dice.pick([
      "near",
      "near",
      "still",
      "edges",
      uses("extremes") ? "far" : "edges",
    ]),
    residual: new ResidualDrawer(pps, residual, colourPlaneId),
  };
}

function drawSliceStarts(dice: Dice, plan: PicturePlan): number[] {
  const pairs = plan.pps.sps.mbAdaptiveFrameField &&
    plan.current.structure === Structure.Frame;
  const rate = plan.uses("slices") ? dice.pick([0, 0.1, 0.15, 0.3, 0.8]) : 0;
  return [...plan.seeds.keys()].filter((address) =>
    address === 0 || !(pairs && address % 2 === 1) && dice.chance(rate)
  );
}

function drawSliceTypes(
  dice: Dice,
  plan: PicturePlan,
  count: number,
): SliceType[] {
  const { uses, header, references, current } = plan;
  const { P, B, I } = SliceType;
  const inter = uses("inter") && !header.idr &&
    usablePictures(references, current).length > 0;
  const b = uses("bSlices") ? B : P;
  const draw = (): SliceType =>
    inter ? dice.pick([P, P, P, P, b, b, b, b, b, b, I]) : I;
  const usual = draw();
  return times(count, () => dice.chance(0.2) ? draw() : usual);
}

function drawDeblocking(
  dice: Dice,
  { uses, pps }: PicturePlan,
): Pick<Slice, "deblockIdc" | "alphaOffsetDiv2" | "betaOffsetDiv2"> {
  const idc = !uses("deblocking") ? 1 : dice.pick([0, 0, 0, 0, 2, 2, 1]);
  const controlled = pps.deblockingControlPresent;
  const offset = (): number => controlled && idc !== 1 ? dice.edgy(-6, 6) : 0;
  return {
    deblockIdc: controlled ? idc : 0,
    alphaOffsetDiv2: offset(),
    betaOffsetDiv2: offset(),
  };
}
