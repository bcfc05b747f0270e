/**
 * The edges of a picture and their strengths (8.7, 8.7.1 and 8.7.2.1).
 *
 * @module
 */
import { filterSamples, type Thresholds, thresholds } from "./edge_filter.ts";
import type { Motion, Vector } from "./inter.ts";
import {
  depthOf,
  type Format,
  isLikeLuma,
  mbSize,
  type Picture,
  planeQp,
} from "./samples.ts";

export interface FilterSlice {
  readonly deblockIdc: number;
  readonly filterOffsetA: number;
  readonly filterOffsetB: number;
  /** The reference pictures, by number. A P slice has an empty list 1. */
  readonly lists: readonly (readonly number[])[];
}

export interface FilterMacroblock {
  readonly mbX: number;
  /** In an MBAFF frame, odd for the bottom macroblock of a pair. */
  readonly mbY: number;
  readonly slice: FilterSlice;
  /** Whether it is in a field, or in a field pair. */
  readonly field: boolean;
  readonly qp: number;
  readonly transform8x8: boolean;
  /** By 4x4 block in raster order: whether its transform block has levels. */
  readonly coded: readonly boolean[];
  /** An intra macroblock has none. */
  readonly motion?: Motion;
}

export interface FilterPicture {
  readonly format: Format;
  readonly widthInMbs: number;
  readonly mbaff: boolean;
  readonly chromaQpOffsets: readonly [number, number];
  /** In decoding order. */
  readonly macroblocks: readonly FilterMacroblock[];
}

/** A set of samples across an edge. */
export interface SampleSet extends Thresholds {
  readonly plane: number;
  /** chromaStyleFilteringFlag. */
  readonly chromaStyle: boolean;
  readonly vertical: boolean;
  /** The number of the edge within its macroblock, in steps of 4 samples. */
  readonly edge: number;
  /** The index of q0 in its plane, and what takes it to q1. */
  readonly q0: number;
  readonly step: number;
}

/** A 4x4 luma block. */
interface Side {
  readonly mb: FilterMacroblock;
  readonly block: number;
}

/** The block that holds a luma sample of the picture. */
function sideAt(picture: FilterPicture, x: number, y: number): Side {
  const { widthInMbs, macroblocks } = picture;
  let mb = macroblocks[(y >> 4) * widthInMbs + (x >> 4)], row = y % 16;
  if (picture.mbaff) {
    const top = 2 * ((y >> 5) * widthInMbs + (x >> 4));
    const { field } = macroblocks[top];
    mb = macroblocks[top + (field ? y : y >> 4) % 2];
    if (field) row = y % 32 >> 1;
  }
  return { mb, block: 4 * (row >> 2) + (x % 16 >> 2) };
}

interface Prediction extends Vector {
  readonly picture: number;
}

function predictionsOf({ mb, block }: Side, mbaff: boolean): Prediction[] {
  const predictions: Prediction[] = [];
  mb.motion!.blocks[block].forEach((mv, list) => {
    if (!mv) return;
    const { refIdx, x, y } = mv, pictures = mb.slice.lists[list];
    // A field macroblock sees each frame as two fields, its own first (8.4.2.1).
    const picture = mbaff && mb.field
      ? 2 * pictures[refIdx >> 1] + (refIdx + mb.mbY) % 2
      : pictures[refIdx];
    predictions.push({ refIdx, x, y, picture });
  });
  return predictions;
}

/** Whether motion gives bS = 1: no way to pair the vectors keeps all of them close. */
function movesApart(p: Prediction[], q: Prediction[], field: boolean): boolean {
  const close = (a: Prediction, b: Prediction): boolean =>
    a.picture === b.picture && Math.abs(a.x - b.x) < 4 &&
    Math.abs(a.y - b.y) < (field ? 2 : 4);
  if (p.length !== q.length) return true;
  if (p.length === 1) return !close(p[0], q[0]);
  return !(close(p[0], q[0]) && close(p[1], q[1])) &&
    !(close(p[0], q[1]) && close(p[1], q[0]));
}

/** bS (8.7.2.1) */
function strength(p: Side, q: Side, vertical: boolean, mbaff: boolean): number {
  if (!p.mb.motion || !q.mb.motion) {
    const frames = !p.mb.field && !q.mb.field;
    return p.mb !== q.mb && (frames || vertical) ? 4 : 3;
  }
  if (p.mb.coded[p.block] || q.mb.coded[q.block]) return 2;
  if (p.mb.field !== q.mb.field) return 1;
  const [pMotion, qMotion] = [p, q].map((side) => predictionsOf(side, mbaff));
  return Number(movesApart(pMotion, qMotion, q.mb.field));
}

/** The sets of one plane of a macroblock, in one direction (8.7.1). */
function setsOf(
  picture: FilterPicture,
  mb: FilterMacroblock,
  plane: number,
  vertical: boolean,
): SampleSet[] {
  const { format, mbaff, chromaQpOffsets } = picture;
  const { slice, mbX, mbY } = mb;
  const [mbWidth, mbHeight] = mbSize(format, plane);
  const [length, depth] = vertical ? [mbHeight, mbWidth] : [mbWidth, mbHeight];
  const width = mbWidth * picture.widthInMbs;
  const chromaStyle = !isLikeLuma(format, plane);
  const fieldInFrame = mbaff && mb.field;
  const topRow = (size: number): number =>
    fieldInFrame ? size * (mbY & ~1) + mbY % 2 : size * mbY;
  const sets: SampleSet[] = [];

  /** Adds the edge whose first q0 lies `below` rows under its usual place. */
  const addEdge = (edge: number, dy: number, below: number): void => {
    for (let k = 0; k < length; k++) {
      // Subsampled chroma takes bS from the luma sample at twice its place in its field.
      const along = length === 16 ? k : mb.field ? 2 * k : 2 * k - k % 2;
      const across = 4 * edge * 16 / depth;
      const x = 16 * mbX + (vertical ? across : along);
      const y = topRow(16) + below + dy * (vertical ? along : across);
      if (vertical ? x === 0 : y < dy) return;
      const p = vertical
        ? sideAt(picture, x - 1, y)
        : sideAt(picture, x, y - dy);
      if (slice.deblockIdc === 2 && p.mb.slice !== slice) return;
      const { bS, alpha, beta, tc0 } = thresholds(
        strength(p, sideAt(picture, x, y), vertical, mbaff),
        planeQp(plane, p.mb.qp, chromaQpOffsets, format),
        planeQp(plane, mb.qp, chromaQpOffsets, format),
        slice.filterOffsetA,
        slice.filterOffsetB,
        depthOf(format, plane),
      );
      const row = topRow(mbHeight) + below + dy * (vertical ? k : 4 * edge);
      const q0 = row * width + mbWidth * mbX + (vertical ? 4 * edge : k);
      const step = vertical ? 1 : dy * width;
      // deno-fmt-ignore
      sets.push({ bS, alpha, beta, tc0, plane, chromaStyle, vertical, edge, q0, step });
    }
  };

  const dy = fieldInFrame ? 2 : 1;
  const frameUnderFields = mbaff && !vertical && !mb.field && mbY > 0 &&
    sideAt(picture, 16 * mbX, 16 * mbY - 1).mb.field;
  if (frameUnderFields) {
    addEdge(0, 2, 0);
    addEdge(0, 2, 1);
  } else addEdge(0, dy, 0);
  for (let edge = 1; edge < depth / 4; edge++) {
    if (chromaStyle || !mb.transform8x8 || edge === 2) addEdge(edge, dy, 0);
  }
  return sets;
}

/** Every set of samples that is filtered, in the order of 8.7. */
export function sampleSets(picture: FilterPicture): SampleSet[] {
  const sets: SampleSet[] = [];
  for (const mb of picture.macroblocks) {
    if (mb.slice.deblockIdc === 1) continue;
    for (let plane = 0; plane < 3; plane++) {
      sets.push(...setsOf(picture, mb, plane, true));
      sets.push(...setsOf(picture, mb, plane, false));
    }
  }
  return sets;
}

/** Filters the sets of `picture`, one after another. */
export function deblock(picture: Picture, sets: readonly SampleSet[]): void {
  for (const set of sets) {
    const { samples, depth } = picture[set.plane], { q0, step } = set;
    const p: number[] = [], q: number[] = [];
    for (let i = 0; i < 4; i++) {
      p.push(samples[q0 - (i + 1) * step]);
      q.push(samples[q0 + i * step]);
    }
    const [newP, newQ] = filterSamples(p, q, set.chromaStyle, set, depth);
    newP.forEach((value, i) => samples[q0 - (i + 1) * step] = value);
    newQ.forEach((value, i) => samples[q0 + i * step] = value);
  }
}
