/**
 * Direct prediction (8.4.1.2). The generator needs it to know where a direct
 * block is valid, and what its neighbours predict from.
 *
 * @module
 */
import { Structure } from "../../../../core/h264/backend.ts";
import {
  type Area,
  type Macroblock,
  quadrantAt,
  WHOLE,
} from "../model/macroblock.ts";
import { isMbaff, type Slice } from "../model/syntax.ts";
import { clamp } from "../../../harness/dice.ts";
import {
  isMarked,
  type Motion,
  type MotionField,
  opposite,
  pocOf,
  type Reference,
  same,
  type Vector,
} from "./frames.ts";
import {
  type BlockMotion,
  motionAt,
  NO_MOTION,
  type Predictor,
  ZERO,
} from "./prediction.ts";

/** A slice that is being drawn, and what its motion refers to. */
export interface InterContext {
  readonly slice: Slice;
  readonly current: Reference;
  readonly lists: readonly (readonly Reference[])[];
}

/** The co-located block. */
interface Colocated extends BlockMotion {
  readonly field: boolean;
  readonly reference: Reference | undefined;
}

/** The current picture, or in an MBAFF frame the field of a field macroblock. */
export function pictureOf(
  { slice, current }: InterContext,
  mb: Macroblock,
): Reference {
  if (!mb.field || !isMbaff(slice)) return current;
  const structure = mb.address % 2 ? Structure.Bottom : Structure.Top;
  return { frame: current.frame, structure };
}

/** The list that a macroblock's reference indices count in (8.4.2.1). */
export function listFor(
  context: InterContext,
  mb: Macroblock,
  list: number,
): readonly Reference[] {
  const { structure } = pictureOf(context, mb);
  if (structure === context.current.structure) return context.lists[list];
  return context.lists[list].flatMap(({ frame }) => [
    { frame, structure },
    { frame, structure: opposite(structure) },
  ]);
}

/** The motion of a direct 4x4 block by list, if the standard defines one. */
export function directMotion(
  context: InterContext,
  predictor: Predictor,
  mb: Macroblock,
  block: Area,
): BlockMotion[] | undefined {
  if (!context.lists[1][0].frame.exists) return undefined;
  const col = colocated(context, mb, block);
  return context.slice.directSpatial
    ? spatial(context, predictor, col)
    : temporal(context, mb, col);
}

/** 8.4.1.2.2. */
function spatial(
  context: InterContext,
  predictor: Predictor,
  col: Colocated,
): BlockMotion[] {
  const indices = [0, 1].map((list) =>
    Math.min(
      ...predictor.neighbours(list, WHOLE)
        .map((n) => n && n.refIdx >= 0 ? n.refIdx : Infinity),
    )
  );
  if (indices.every((refIdx) => refIdx === Infinity)) {
    return indices.map(() => ({ refIdx: 0, vector: ZERO }));
  }
  const colZero = isMarked(context.lists[1][0], "short") && col.refIdx === 0 &&
    col.vector.every((component) => Math.abs(component) <= 1);
  return indices.map((refIdx, list) => {
    if (refIdx === Infinity) return NO_MOTION;
    const still = refIdx === 0 && colZero;
    return {
      refIdx,
      vector: still ? ZERO : predictor.predict(list, WHOLE, refIdx),
    };
  });
}

/** 8.4.1.2.3. */
function temporal(
  context: InterContext,
  mb: Macroblock,
  col: Colocated,
): BlockMotion[] | undefined {
  const current = pictureOf(context, mb);
  const list0 = listFor(context, mb, 0);
  const alike = col.field === mb.field;
  const wanted = col.reference && {
    frame: col.reference.frame,
    structure: alike ? col.reference.structure : current.structure,
  };
  const refIdx = wanted ? list0.findIndex((entry) => same(entry, wanted)) : 0;
  if (refIdx < 0 || !list0[refIdx].frame.exists) return undefined;

  const [x, y] = col.vector;
  const mvCol: Vector = [x, alike ? y : col.field ? y * 2 : Math.trunc(y / 2)];
  const poc0 = pocOf(list0[refIdx]);
  const td = clamp(pocOf(listFor(context, mb, 1)[0]) - poc0, -128, 127);
  if (td === 0 || isMarked(list0[refIdx], "long")) {
    return [{ refIdx, vector: mvCol }, { refIdx: 0, vector: ZERO }];
  }
  const tb = clamp(pocOf(current) - poc0, -128, 127);
  const tx = Math.trunc((16384 + (Math.abs(td) >> 1)) / td);
  const factor = clamp(tb * tx + 32 >> 6, -1024, 1023);
  const [x0, y0] = mvCol.map((component) => factor * component + 128 >> 8);
  return [
    { refIdx, vector: [x0, y0] },
    { refIdx: 0, vector: [x0 - mvCol[0], y0 - mvCol[1]] },
  ];
}

/** 8.4.1.2.1. */
function colocated(
  context: InterContext,
  mb: Macroblock,
  block: Area,
): Colocated {
  const inferred = context.slice.pps.sps.direct8x8Inference;
  const [x, yCol] = [block.x, block.y].map((n) => inferred ? (n >> 3) * 12 : n);
  const motion = colocatedMacroblock(context, mb, yCol >> 3);
  const { widthInMbs } = context.slice.pps.sps;
  const row = isMbaff(context.slice)
    ? mb.address
    : Math.floor(mb.address / widthInMbs);
  const y = motion.field === mb.field
    ? yCol
    : mb.field
    ? 2 * yCol % 16
    : 8 * (row % 2) + 4 * (yCol >> 3);
  const list = motionAt(motion, 0, x, y).refIdx >= 0 ? 0 : 1;
  return {
    ...motionAt(motion, list, x, y),
    field: motion.field,
    reference: motion.references[4 * list + quadrantAt(x, y)],
  };
}

/** Tables 8-6 and 8-8, for the upper (0) or lower (1) half of a macroblock. */
function colocatedMacroblock(
  { slice, current, lists }: InterContext,
  { address, field }: Macroblock,
  half: number,
): Motion {
  const { widthInMbs, mbAdaptiveFrameField } = slice.pps.sps;
  const { frame, structure } = lists[1][0];
  const column = address % widthInMbs, row = Math.floor(address / widthInMbs);
  const motion = frame.motion[slice.colourPlaneId];
  const whole = motion[Structure.Frame];
  if (current.structure !== Structure.Frame) {
    if (!whole) return motion[structure]![address];
    if (!mbAdaptiveFrameField) {
      return whole[(2 * row + half) * widthInMbs + column];
    }
    // The parity is the current field's, whichever RefPicList1[0] has (8-179).
    const bottom = Number(current.structure === Structure.Bottom);
    return whole[2 * address + (whole[2 * address].field ? bottom : half)];
  }
  const [top, bottom] = frame.poc.map((poc) => Math.abs(poc - pocOf(current)));
  const parity = field ? address % 2 : Number(top >= bottom);
  if (!whole) {
    const picture: MotionField =
      motion[parity ? Structure.Bottom : Structure.Top]!;
    return picture[
      mbAdaptiveFrameField ? address >> 1 : (row >> 1) * widthInMbs + column
    ];
  }
  if (whole[address].field === field) return whole[address];
  return whole[(address & ~1) + (field ? half : parity)];
}
