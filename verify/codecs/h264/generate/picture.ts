/**
 * Draws the slices of a picture.
 *
 * @module
 */
import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import { chromaArrayType, losslessQp, minQp } from "../model/sample_format.ts";
import { lastCycle, macroblockMap } from "../model/slice_groups.ts";
import { codedType } from "../model/slice_header.ts";
import type { PictureHeader, Pps, Slice, Sps } from "../model/syntax.ts";
import { clamp, Dice, times } from "../../../harness/dice.ts";
import type { InterContext } from "./direct.ts";
import { drawSwitching, drawTwinPps, shuffled } from "./extended.ts";
import { isMarked, type Reference } from "./frames.ts";
import { drawLists, usablePictures } from "./lists.ts";
import type { ReferenceSet } from "./marking.ts";
import { drawPps, type Uses } from "./parameter_sets.ts";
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
  /** Above 0 for a redundant picture. */
  readonly redundantPicCnt?: number;
}

export interface DrawnSlice extends InterContext {
  /** Which entries of `lists` were long-term at the time. */
  readonly longTerm: readonly (readonly boolean[])[];
}

/** Draws the slices of a primary picture, followed by any redundant ones. */
export function drawPicture(dice: Dice, plan: PicturePlan): DrawnSlice[] {
  // These come first, as the motion that stays must be the primary picture's.
  const redundant = plan.uses("redundantSlices")
    ? drawRedundant(dice.fork(-1), plan)
    : [];
  return [...drawPrimary(dice, plan), ...redundant];
}

/** Pictures with a PPS and slices of their own. All but the last may have holes. */
function drawRedundant(dice: Dice, plan: PicturePlan): DrawnSlice[] {
  const { uses, pps: { id, sps, bottomFieldPicOrderPresent } } = plan;
  const counts = dice.pick([[1], [1], [], [1, 2], [3, 127]]);
  return counts.flatMap((redundantPicCnt, i) => {
    const own = dice.fork(i);
    const pps = drawPps(own.fork(1), sps, uses, bottomFieldPicOrderPresent);
    return drawPlane(own.fork(2), {
      ...plan,
      pps: { ...pps, id: (id + 2 + 2 * i) % 256 },
      seeds: plan.seeds.map((seed) => new Dice(seed).fork(20 + i).seed()),
      redundantPicCnt,
    }, 0).filter(() => i === counts.length - 1 || own.chance(0.6));
  });
}

function drawPrimary(dice: Dice, plan: PicturePlan): DrawnSlice[] {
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
  const changeCycle = dice.fork(-2).edgy(
    0,
    lastCycle(pps.sps, pps.sliceGroups),
  );
  const twin = uses("sliceGroups") && !pps.sps.conforms
    ? drawTwinPps(dice.fork(-3), pps, changeCycle)
    : pps;
  const layout = drawLayout(dice.fork(2), plan, changeCycle);
  const types = drawSliceTypes(dice.fork(3), plan, layout.length);
  const forSwitch = pps.sps.conforms ? dice.fork(-5).chance(0.4) : undefined;
  const switchings = types.map((type, index) =>
    uses("switching") && type !== SliceType.B
      ? drawSwitching(dice.fork(10 + index).fork(6), forSwitch)
      : undefined
  );
  const codedTypes = types.map((type, i) =>
    codedType({ type, switching: switchings[i] })
  );
  const uniform = dice.chance(0.5) &&
    codedTypes.every((type) => type === codedTypes[0]) &&
    !pps.sps.separateColourPlanes;
  const ownLists = dice.chance(0.3);
  current.frame.motion[colourPlaneId][current.structure] = [];

  const slices = layout.map((addresses, index): DrawnSlice => {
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
      pps: own.fork(7).chance(0.25) ? twin : pps,
      colourPlaneId,
      firstMbAddr: addresses[0],
      type,
      switching: switchings[index],
      redundantPicCnt: plan.redundantPicCnt,
      changeCycle,
      sliceId:
        uses("partitions") && !plan.header.idr && !own.fork(8).chance(0.1)
          ? index
          : undefined,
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
    drawSliceData(context, addresses, seeds, style);
    const longTerm = context.lists.map((list) =>
      list.map((entry) => isMarked(entry, "long"))
    );
    return { ...context, longTerm };
  });
  return uses("arbitraryOrder") ? shuffled(dice.fork(-4), slices) : slices;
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
  // Most pictures have small residuals: clipping hides faults, and noise turns deblocking off.
  const amplitude = dice.pick([256, 256, 1024, 4096]);
  const residual = {
    coded: dice.pick([0.7, 0.3, 1]) * Number(uses("residual")),
    dense: dice.pick([0.1, 0, 0.1, 0.4, 0.9]),
    amplitude: extreme ? Infinity : amplitude,
  };
  // FFmpeg filters deep I_PCM wrongly, so most deep sequences do without it.
  const pcm = pps.sps.bitDepthLuma === 8 || !uses("deblocking") ||
    uses("deepPcm");
  return {
    pcm: pcm ? 0.1 : 0,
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

/** The addresses of each slice, group by group. */
function drawLayout(dice: Dice, plan: PicturePlan, cycle: number): number[][] {
  const { pps: { sps, sliceGroups }, current: { structure }, seeds } = plan;
  const pairs = sps.mbAdaptiveFrameField && structure === Structure.Frame;
  const rate = plan.uses("slices") ? dice.pick([0, 0.1, 0.15, 0.3, 0.8]) : 0;
  const map = sliceGroups
    ? macroblockMap(sps, structure, sliceGroups, cycle)
    : seeds.map(() => 0);
  const layout: number[][] = [];
  let group: number | undefined;
  for (const address of [...map.keys()].sort((a, b) => map[a] - map[b])) {
    const bottom = pairs && address % 2 === 1;
    if (map[address] !== group || !bottom && dice.chance(rate)) layout.push([]);
    layout.at(-1)!.push(address);
    group = map[address];
  }
  return layout;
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
