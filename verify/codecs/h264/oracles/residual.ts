/**
 * Scaling, inverse transforms and picture construction (8.5.9 to 8.5.15).
 * Matrices are arrays in raster order.
 *
 * @module
 */
import {
  clip1,
  depthOf,
  type Format,
  isLikeLuma,
  isLossless,
  mbSize,
  type Picture,
  planeQp,
  qpBdOffset,
  type Sampler,
  sum,
} from "./samples.ts";

/** The levels of one plane of a macroblock. */
export interface PlaneLevels {
  /** The 4x4 or 8x8 blocks, in raster order. */
  readonly blocks: readonly (readonly number[])[];
  /** The matrix that replaces their DC levels, for Intra_16x16 and chroma. */
  readonly dc?: readonly number[];
}

export interface Quantiser {
  readonly format: Format;
  readonly intra: boolean;
  readonly qp: number;
  readonly chromaQpOffsets: readonly [number, number];
  /** weightScale4x4 and weightScale8x8, in the order of Table 7-2. */
  readonly weightScales: readonly (readonly number[])[];
}

export interface ResidualMacroblock extends Quantiser {
  readonly mbX: number;
  readonly mbY: number;
  readonly planes: readonly PlaneLevels[];
  /** 0 if its intra prediction is vertical, 1 if horizontal, and 2 if neither. */
  readonly way: number;
}

/** 8-315 */
// deno-fmt-ignore
const V_4X4 = [
  [10, 16, 13], [11, 18, 14], [13, 20, 16], [14, 23, 18], [16, 25, 20], [18, 29, 23],
];
/** 8-318 */
// deno-fmt-ignore
const V_8X8 = [
  [20, 18, 32, 19, 25, 24], [22, 19, 35, 21, 28, 26], [26, 23, 42, 24, 33, 31],
  [28, 25, 45, 26, 35, 33], [32, 28, 51, 30, 40, 38], [36, 32, 58, 34, 46, 43],
];

/** 8-314 */
function normAdjust4x4(m: number, i: number, j: number): number {
  if (i % 2 === 0 && j % 2 === 0) return V_4X4[m][0];
  return V_4X4[m][i % 2 === 1 && j % 2 === 1 ? 1 : 2];
}

/** 8-317 */
function normAdjust8x8(m: number, i: number, j: number): number {
  const v = V_8X8[m];
  if (i % 4 === 0 && j % 4 === 0) return v[0];
  if (i % 2 === 1 && j % 2 === 1) return v[1];
  if (i % 4 === 2 && j % 4 === 2) return v[2];
  if (i % 4 === 0 && j % 2 === 1 || i % 2 === 1 && j % 4 === 0) return v[3];
  if (i % 4 === 0 && j % 4 === 2 || i % 4 === 2 && j % 4 === 0) return v[4];
  return v[5];
}

/** Notes whether values stay within the bounds that a stream must keep to. */
class Bounds {
  kept = true;
  readonly #limit: number;

  constructor(depth: number) {
    this.#limit = 2 ** (7 + depth);
  }

  /** Gives `values` back. They must stay `room` below the upper bound. */
  check(values: number[], room = 0): number[] {
    for (const value of values) {
      this.kept &&= value >= -this.#limit && value < this.#limit - room;
    }
    return values;
  }
}

/** `value << bits`, or for negative `bits` a rounded shift to the right. */
function shifted(value: number, bits: number): number {
  if (bits >= 0) return value * 2 ** bits;
  return Math.floor((value + (1 << -bits - 1)) / (1 << -bits));
}

/** 8-338 to 8-345 */
function transform4(d: number[], bounds: Bounds): number[] {
  const e = bounds.check([
    d[0] + d[2],
    d[0] - d[2],
    (d[1] >> 1) - d[3],
    d[1] + (d[3] >> 1),
  ]);
  return bounds.check([e[0] + e[3], e[1] + e[2], e[1] - e[2], e[0] - e[3]]);
}

/** 8-358 to 8-381 */
function transform8(d: number[], bounds: Bounds): number[] {
  // deno-fmt-ignore
  const e = bounds.check([
    d[0] + d[4], -d[3] + d[5] - d[7] - (d[7] >> 1),
    d[0] - d[4], d[1] + d[7] - d[3] - (d[3] >> 1),
    (d[2] >> 1) - d[6], -d[1] + d[7] + d[5] + (d[5] >> 1),
    d[2] + (d[6] >> 1), d[3] + d[5] + d[1] + (d[1] >> 1),
  ]);
  // deno-fmt-ignore
  const f = bounds.check([
    e[0] + e[6], e[1] + (e[7] >> 2), e[2] + e[4], e[3] + (e[5] >> 2),
    e[2] - e[4], (e[3] >> 2) - e[5], e[0] - e[6], e[7] - (e[1] >> 2),
  ]);
  // deno-fmt-ignore
  return bounds.check([
    f[0] + f[7], f[2] + f[5], f[4] + f[3], f[6] + f[1],
    f[6] - f[1], f[4] - f[3], f[2] - f[5], f[0] - f[7],
  ]);
}

/** Transforms each row and then each column (8.5.12.2, 8.5.13.2). */
function inverseTransform(d: number[], bounds: Bounds): number[] {
  const size = Math.sqrt(d.length);
  const transform = size === 4 ? transform4 : transform8;
  const rows: number[][] = [];
  for (let i = 0; i < size; i++) {
    rows.push(transform(d.slice(i * size, (i + 1) * size), bounds));
  }
  const columns = rows.map((_, j) => transform(rows.map((f) => f[j]), bounds));
  const h = d.map((_, at) => columns[at % size][Math.floor(at / size)]);
  return bounds.check(h, 32).map((value) => value + 32 >> 6);
}

/** The Hadamard matrices of 8-320, 8-324 and 8-325, by size. */
const HADAMARD: Record<number, number[][]> = {
  2: [[1, 1], [1, -1]],
  4: [[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]],
};

/** The matrix f of the DC transforms, which is 2x2, 2 wide and 4 high, or 4x4. */
function transformDc(c: readonly number[]): number[] {
  const n = c.length === 16 ? 4 : 2, m = c.length / n;
  const a = HADAMARD[m], b = HADAMARD[n];
  return c.map((_, at) => {
    const i = Math.floor(at / n), j = at % n;
    return sum(m, (k) => sum(n, (l) => a[i][k] * c[n * k + l] * b[l][j]));
  });
}

/** The residual of each block, or nothing if no stream may have these levels. */
export function residualOf(
  quantiser: Quantiser,
  plane: number,
  { blocks, dc }: PlaneLevels,
): number[][] | undefined {
  const size = Math.sqrt(blocks[0].length);
  const { format, qp, chromaQpOffsets, weightScales } = quantiser;
  const bounds = new Bounds(depthOf(format, plane));
  if (isLossless(format, qp)) {
    const residual = blocks.map((c, i) =>
      bounds.check(dc ? c.with(0, dc[i]) : [...c])
    );
    return bounds.kept ? residual : undefined;
  }
  const qP = planeQp(plane, qp, chromaQpOffsets, format) +
    qpBdOffset(format, plane);
  const inter = Number(!quantiser.intra), octave = Math.floor(qP / 6);
  const normAdjust = size === 4 ? normAdjust4x4 : normAdjust8x8;
  const weights =
    weightScales[size === 4 ? 3 * inter + plane : 6 + 2 * plane + inter];
  const levelScale = weights.map((weight, at) =>
    weight * normAdjust(qP % 6, Math.floor(at / size), at % size)
  );

  const dcValues = dc && bounds.check(transformDc(dc)).map((f) => {
    if (dc.length === 4) {
      return Math.floor(f * levelScale[0] * 2 ** octave / 32); // 8-326
    }
    // 8-321 and 8-322, or 8-327 to 8-329.
    const qPdc = isLikeLuma(format, plane) ? qP : qP + 3;
    const scale = weights[0] * normAdjust4x4(qPdc % 6, 0, 0);
    return shifted(f * scale, Math.floor(qPdc / 6) - 6);
  });
  const shift = octave - (size === 4 ? 4 : 6); // 8-336, 8-337, 8-356, 8-357
  const residual = blocks.map((c, block) => {
    const d = bounds.check([...c])
      .map((level, at) => level && shifted(level * levelScale[at], shift));
    if (dcValues) d[0] = dcValues[block];
    return d.some(Boolean) ? inverseTransform(bounds.check(d), bounds) : d;
  });
  return bounds.kept ? residual : undefined;
}

/** Adds a macroblock's residual to the prediction in `picture`. */
export function addResidual(picture: Picture, mb: ResidualMacroblock): void {
  picture.forEach((target, plane) => {
    const levels = mb.planes[plane], blocks = residualOf(mb, plane, levels)!;
    const [width, height] = mbSize(mb.format, plane);
    const size = Math.sqrt(blocks[0].length);
    const r: Sampler = (x, y) => {
      const block = Math.floor(y / size) * width / size + Math.floor(x / size);
      return blocks[block][size * (y % size) + x % size];
    };
    // 8.5.15: running sums over each predicted block.
    const total: Sampler = (x, y) => {
      if (!isLossless(mb.format, mb.qp) || !mb.intra || mb.way > 1) {
        return r(x, y);
      }
      const steps = 1 + (mb.way ? x : y) % (levels.dc ? 16 : size);
      return sum(steps, (i) => mb.way ? r(x - i, y) : r(x, y - i));
    };
    const x0 = width * mb.mbX, y0 = height * mb.mbY;
    target.fill(
      { x: x0, y: y0, width, height },
      (x, y) => clip1(target.at(x0 + x, y0 + y) + total(x, y), target.depth),
    );
  });
}
