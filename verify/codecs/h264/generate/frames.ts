/**
 * The frames that a generated stream has coded so far, as its later pictures
 * see them.
 *
 * @module
 */
import { Structure } from "../../../../core/h264/backend.ts";

/** How a field is marked (8.2.5). */
export type Mark = "unused" | "short" | "long";

export type Vector = readonly [x: number, y: number];

/** The motion of one macroblock. */
export interface Motion {
  readonly field: boolean;
  /** By list and 8x8 quadrant; -1 where there is none. */
  readonly refIdx: number[];
  /** What each of `refIdx` stands for. */
  readonly references: (Reference | undefined)[];
  /** The order count of each of those less that of its own picture, at the time. */
  readonly distances: number[];
  /** By list and 4x4 block in raster order. */
  readonly vectors: Vector[];
}

/** The motion of a coded frame or field, by macroblock address. */
export type MotionField = Motion[];

/** A frame, a pair of fields, or a single field. */
export interface Frame {
  /** False for the frames that fill a gap in frame_num. */
  readonly exists: boolean;
  frameNum: number;
  longTermFrameIdx: number;
  /** Of the top and bottom field, like `poc`. */
  readonly marks: Mark[];
  /** Infinity for a field that is not coded, or not yet. */
  readonly poc: number[];
  /** By colour_plane_id, then by the structure of each picture that was coded. */
  readonly motion: readonly Partial<Record<Structure, MotionField>>[];
}

/** A frame or one of its fields. */
export interface Reference {
  readonly frame: Frame;
  readonly structure: Structure;
}

export function createFrame(frameNum: number, exists: boolean): Frame {
  const marks: Mark[] = ["unused", "unused"];
  const poc = [Infinity, Infinity];
  const motion = [{}, {}, {}];
  return { exists, frameNum, longTermFrameIdx: 0, marks, poc, motion };
}

/** The indices into `marks` and `poc` that a structure covers. */
export function parities(structure: Structure): number[] {
  return structure === Structure.Frame ? [0, 1] : [structure - 1];
}

/** The field of the other parity. */
export function opposite(field: Structure): Structure {
  return field === Structure.Top ? Structure.Bottom : Structure.Top;
}

/** PicOrderCnt (8-1). */
export function pocOf({ frame, structure }: Reference): number {
  return Math.min(...parities(structure).map((parity) => frame.poc[parity]));
}

export function isMarked({ frame, structure }: Reference, mark: Mark): boolean {
  return parities(structure).every((parity) => frame.marks[parity] === mark);
}

export function same(a: Reference | undefined, b: Reference): boolean {
  return a?.frame === b.frame && a.structure === b.structure;
}
