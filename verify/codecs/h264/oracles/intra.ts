/**
 * Intra prediction samples (8.3.1.2, 8.3.2.2, 8.3.3 and 8.3.4).
 *
 * @module
 */
import {
  clip1,
  type Format,
  isLikeLuma,
  mbSize,
  type Picture,
  type Sampler,
  sum,
} from "./samples.ts";

/** The neighbouring samples that are available for prediction. */
export interface Availability {
  readonly left: boolean;
  /** Differs from `left` only for the lower half of a chroma block, in MBAFF. */
  readonly lowerLeft: boolean;
  readonly top: boolean;
  readonly topLeft: boolean;
  readonly topRight: boolean;
}

export interface IntraBlock {
  readonly format: Format;
  readonly kind: "4x4" | "8x8" | "16x16" | "chroma";
  /** Its top left sample, in its own plane. */
  readonly x: number;
  readonly y: number;
  readonly mode: number;
  readonly has: Availability;
}

/** The names of the modes, in the order of Tables 8-2 to 8-5. */
// deno-fmt-ignore
const NXN_MODES = [
  "vertical", "horizontal", "dc", "diagonal down left", "diagonal down right",
  "vertical right", "horizontal down", "vertical left", "horizontal up",
];
export const MODES: Record<IntraBlock["kind"], readonly string[]> = {
  "4x4": NXN_MODES,
  "8x8": NXN_MODES,
  "16x16": ["vertical", "horizontal", "dc", "plane"],
  "chroma": ["dc", "horizontal", "vertical", "plane"],
};

/** Whether a mode uses available samples only. */
export function isAllowed(mode: string, has: Availability): boolean {
  if (mode === "dc") return true;
  if (mode === "vertical" || mode.endsWith(" left")) return has.top;
  const left = has.left && has.lowerLeft;
  if (mode === "horizontal" || mode === "horizontal up") return left;
  return left && has.top && has.topLeft;
}

const mean2 = (a: number, b: number): number => a + b + 1 >> 1;
const mean3 = (a: number, b: number, c: number): number =>
  a + 2 * b + c + 2 >> 2;

/** The mean of the `size` samples on each side that is used. */
function dc(
  depth: number,
  size: number,
  top: ((x: number) => number) | false,
  left: ((y: number) => number) | false,
): number {
  const sides = [top, left].filter((side) => side !== false);
  if (sides.length === 0) return 2 ** (depth - 1);
  const count = size * sides.length;
  const total = sum(sides.length, (side) => sum(size, sides[side]));
  return total + count / 2 >> Math.log2(count);
}

/** The directional modes. With n = 4, the 8x8 formulas give the 4x4 ones. */
function directional(mode: string, n: number, p: Sampler): Sampler {
  const top = (x: number): number => p(x, -1);
  const left = (y: number): number => p(-1, y);
  const around = (side: (i: number) => number, i: number): number =>
    mean3(side(i - 1), side(i), side(i + 1));
  const corner = (): number => mean3(top(0), p(-1, -1), left(0));
  switch (mode) {
    case "diagonal down left": // 8-95, 8-96
      return (x, y) =>
        x === n - 1 && y === n - 1
          ? top(2 * n - 2) + 3 * top(2 * n - 1) + 2 >> 2
          : around(top, x + y + 1);
    case "diagonal down right": // 8-97 to 8-99
      return (x, y) => {
        if (x === y) return corner();
        return x > y ? around(top, x - y - 1) : around(left, y - x - 1);
      };
    case "vertical right": // 8-100 to 8-103
      return (x, y) => {
        const zVR = 2 * x - y, i = x - (y >> 1);
        if (zVR === -1) return corner();
        if (zVR < 0) return around(left, y - 2 * x - 2);
        return zVR % 2 ? around(top, i - 1) : mean2(top(i - 1), top(i));
      };
    case "horizontal down": // 8-104 to 8-107
      return (x, y) => {
        const zHD = 2 * y - x, i = y - (x >> 1);
        if (zHD === -1) return corner();
        if (zHD < 0) return around(top, x - 2 * y - 2);
        return zHD % 2 ? around(left, i - 1) : mean2(left(i - 1), left(i));
      };
    case "vertical left": // 8-108, 8-109
      return (x, y) => {
        const i = x + (y >> 1);
        return y % 2 ? around(top, i + 1) : mean2(top(i), top(i + 1));
      };
    default: // horizontal up, 8-110 to 8-113
      return (x, y) => {
        const zHU = x + 2 * y, i = y + (x >> 1);
        if (zHU > 2 * n - 3) return left(n - 1);
        if (zHU === 2 * n - 3) return left(n - 2) + 3 * left(n - 1) + 2 >> 2;
        return zHU % 2 ? around(left, i + 1) : mean2(left(i), left(i + 1));
      };
  }
}

/** The reference samples p' of Intra_8x8 (8.3.2.2.1). */
function filtered(p: Sampler, has: Availability): Sampler {
  const along = (side: (i: number) => number, i: number, last: number) => {
    if (i === 0 && !has.topLeft) return 3 * side(0) + side(1) + 2 >> 2;
    if (i === last) return side(i - 1) + 3 * side(i) + 2 >> 2;
    return mean3(side(i - 1), side(i), side(i + 1));
  };
  return (x, y) => {
    if (x >= 0) return along((i) => p(i, -1), x, 15);
    if (y >= 0) return along((i) => p(-1, i), y, 7);
    // The modes that use the corner have both of its neighbours (8-84).
    return mean3(p(0, -1), p(-1, -1), p(-1, 0));
  };
}

/** 8-122 to 8-127, and for chroma 8-144 to 8-149. */
function plane(depth: number, [width, height]: number[], p: Sampler): Sampler {
  const slope = (size: number, side: (i: number) => number): number => {
    const half = size / 2, gain = size === 16 ? 5 : 34;
    const total = sum(
      half,
      (i) => (i + 1) * (side(half + i) - side(half - 2 - i)),
    );
    return gain * total + 32 >> 6;
  };
  const a = 16 * (p(-1, height - 1) + p(width - 1, -1));
  const b = slope(width, (x) => p(x, -1)), c = slope(height, (y) => p(-1, y));
  return (x, y) =>
    clip1(
      a + b * (x - width / 2 + 1) + c * (y - height / 2 + 1) + 16 >> 5,
      depth,
    );
}

/** 8.3.4.1 */
function chromaDc(
  depth: number,
  height: number,
  p: Sampler,
  has: Availability,
): Sampler {
  return (x, y) => {
    const xO = x & ~3, yO = y & ~3;
    const top = has.top && ((i: number) => p(xO + i, -1));
    const left = (yO < height / 2 ? has.left : has.lowerLeft) &&
      ((i: number) => p(-1, yO + i));
    if (xO > 0 && yO === 0 && top) return dc(depth, 4, top, false);
    if (xO === 0 && yO > 0 && left) return dc(depth, 4, false, left);
    return dc(depth, 4, top, left);
  };
}

function predictor(
  block: IntraBlock,
  depth: number,
  samples: Sampler,
): Sampler {
  const { kind, has } = block;
  const [size, height] = sizeOf(block);
  // Without the top right, the last sample of the top stands in for it.
  const padded: Sampler = (x, y) =>
    samples(has.topRight ? x : Math.min(x, size - 1), y);
  const p = kind === "8x8" ? filtered(padded, has) : padded;
  const mode = MODES[kind][block.mode];
  if (mode === "vertical") return (x) => p(x, -1);
  if (mode === "horizontal") return (_, y) => p(-1, y);
  if (mode === "plane") return plane(depth, [size, height], p);
  if (mode !== "dc") return directional(mode, size, p);
  if (kind === "chroma") return chromaDc(depth, height, p, has);
  const mean = dc(
    depth,
    size,
    has.top && ((x) => p(x, -1)),
    has.left && ((y) => p(-1, y)),
  );
  return () => mean;
}

/** The width and height of a block. */
export function sizeOf(
  { kind, format }: Pick<IntraBlock, "kind" | "format">,
): number[] {
  return kind === "chroma"
    ? mbSize(format, 1)
    : [parseInt(kind), parseInt(kind)];
}

/** Predicts a block in the planes that are like luma, or in the other two. */
export function predictIntra(picture: Picture, block: IntraBlock): void {
  const [width, height] = sizeOf(block);
  picture.forEach((target, plane) => {
    if (isLikeLuma(block.format, plane) === (block.kind === "chroma")) return;
    const samples: Sampler = (x, y) => target.at(block.x + x, block.y + y);
    target.fill(
      { x: block.x, y: block.y, width, height },
      predictor(block, target.depth, samples),
    );
  });
}
