/**
 * Inter prediction samples (8.4.2.2, 8.4.2.3 and 8.4.3).
 *
 * @module
 */
import {
  clip1,
  clip3,
  depthOf,
  type Format,
  isLikeLuma,
  mbSize,
  type Picture,
  type Plane,
  type Sampler,
} from "./samples.ts";

/** One vector of a 4x4 luma block. */
export interface Vector {
  readonly refIdx: number;
  readonly x: number;
  readonly y: number;
}

/** The motion of a macroblock whose partitions all have one size. */
export interface Motion {
  readonly width: number;
  readonly height: number;
  /** By 4x4 block in raster order, then by list. */
  readonly blocks: readonly (readonly (Vector | undefined)[])[];
}

/** An entry of a reference picture list. */
export interface ReferencePicture {
  readonly picture: Picture;
  /** 1 for a bottom field. */
  readonly parity: number;
  readonly poc: number;
  readonly longTerm: boolean;
  /** The explicit weight and offset of each plane. */
  readonly weight: readonly number[];
  readonly offset: readonly number[];
}

export interface InterMacroblock {
  readonly format: Format;
  readonly mbX: number;
  readonly mbY: number;
  /** Of the current picture: 1 for a bottom field. */
  readonly parity: number;
  readonly poc: number;
  readonly motion: Motion;
  readonly lists: readonly (readonly ReferencePicture[])[];
  readonly weighting: "default" | "implicit" | "explicit";
  /** The explicit logWD of luma and of chroma. */
  readonly logWD: readonly number[];
}

/** The 6-tap filter over the values at -2 to 3 (8-241). */
function taps(at: (i: number) => number): number {
  return at(-2) - 5 * at(-1) + 20 * at(0) + 20 * at(1) - 5 * at(2) + at(3);
}

/** The luma sample at a location in quarter samples (8.4.2.2.1). */
function lumaSample(plane: Plane, xQuarter: number, yQuarter: number): number {
  const xInt = xQuarter >> 2, yInt = yQuarter >> 2;
  const full: Sampler = (x, y) => plane.at(xInt + x, yInt + y);
  const across = (y: number): number => taps((x) => full(x, y));
  const down = (x: number): number => taps((y) => full(x, y));
  // The samples of Figure 8-4.
  const named = (name: string): number => {
    // deno-fmt-ignore
    switch (name) {
      case "G": return full(0, 0);
      case "H": return full(1, 0);
      case "M": return full(0, 1);
      case "b": return clip1(across(0) + 16 >> 5, plane.depth);
      case "s": return clip1(across(1) + 16 >> 5, plane.depth);
      case "h": return clip1(down(0) + 16 >> 5, plane.depth);
      case "m": return clip1(down(1) + 16 >> 5, plane.depth);
      default: return clip1(taps(across) + 512 >> 10, plane.depth); // j
    }
  };
  const names = QUARTER_SAMPLES[yQuarter & 3][xQuarter & 3];
  if (names.length === 1) return named(names);
  return named(names[0]) + named(names[1]) + 1 >> 1;
}

/** Table 8-12 by yFracL and xFracL, as the samples that 8-250 to 8-261 average. */
const QUARTER_SAMPLES = [
  ["G", "Gb", "b", "Hb"],
  ["Gh", "bh", "bj", "bm"],
  ["h", "hj", "j", "jm"],
  ["Mh", "hs", "js", "ms"],
];

/** The chroma sample at a location in eighths of a sample (8-270). */
function chromaSample(plane: Plane, xEighth: number, yEighth: number): number {
  const x = xEighth >> 3, y = yEighth >> 3;
  const xFrac = xEighth & 7, yFrac = yEighth & 7;
  return (8 - xFrac) * (8 - yFrac) * plane.at(x, y) +
      xFrac * (8 - yFrac) * plane.at(x + 1, y) +
      (8 - xFrac) * yFrac * plane.at(x, y + 1) +
      xFrac * yFrac * plane.at(x + 1, y + 1) + 32 >> 6;
}

/** DistScaleFactor (8-197, 8-198). */
export function distScaleFactor(
  poc: number,
  poc0: number,
  poc1: number,
): number {
  const tb = clip3(-128, 127, poc - poc0);
  const td = clip3(-128, 127, poc1 - poc0);
  const tx = Math.trunc((16384 + Math.abs(Math.trunc(td / 2))) / td);
  return clip3(-1024, 1023, tb * tx + 32 >> 6);
}

/** The implicit weight w1 (8-281, 8-283). */
function implicitWeight(
  poc: number,
  [pic0, pic1]: readonly ReferencePicture[],
): number {
  if (pic0.poc === pic1.poc || pic0.longTerm || pic1.longTerm) return 32;
  const w1 = distScaleFactor(poc, pic0.poc, pic1.poc) >> 2;
  return w1 < -64 || w1 > 128 ? 32 : w1;
}

/** Weighs the samples that one or two references gave (8-271 to 8-276). */
function weigh(
  mb: InterMacroblock,
  plane: number,
  refs: readonly ReferencePicture[],
  [a, b]: readonly number[],
): number {
  const two = refs.length === 2, depth = depthOf(mb.format, plane);
  const offsetOf = (ref: ReferencePicture): number =>
    ref.offset[plane] << depth - 8;
  if (mb.weighting === "explicit") {
    const logWD = mb.logWD[Math.min(plane, 1)];
    const w0 = refs[0].weight[plane], o0 = offsetOf(refs[0]);
    if (!two && logWD === 0) return clip1(a * w0 + o0, depth);
    if (!two) return clip1((a * w0 + 2 ** (logWD - 1) >> logWD) + o0, depth);
    const w1 = refs[1].weight[plane], o1 = offsetOf(refs[1]);
    const weighted = a * w0 + b * w1 + 2 ** logWD >> logWD + 1;
    return clip1(weighted + (o0 + o1 + 1 >> 1), depth);
  }
  if (!two) return a;
  if (mb.weighting === "default") return a + b + 1 >> 1;
  const w1 = implicitWeight(mb.poc, refs);
  return clip1(a * (64 - w1) + b * w1 + 32 >> 6, depth);
}

/** Predicts a macroblock of `picture`. */
export function predictInter(picture: Picture, mb: InterMacroblock): void {
  mb.motion.blocks.forEach((vectors, block) => {
    const used = vectors.flatMap((mv, list) =>
      mv ? [{ mv, ref: mb.lists[list][mv.refIdx] }] : []
    );
    const refs = used.map(({ ref }) => ref);
    picture.forEach((target, plane) => {
      const [width, height] = mbSize(mb.format, plane).map((size) => size / 4);
      const x0 = width * (4 * mb.mbX + block % 4);
      const y0 = height * (4 * mb.mbY + (block >> 2));
      target.fill({ x: x0, y: y0, width, height }, (dx, dy) => {
        const x = x0 + dx, y = y0 + dy;
        const samples = used.map(({ mv, ref }) => {
          const source = ref.picture[plane];
          if (isLikeLuma(mb.format, plane)) {
            return lumaSample(source, 4 * x + mv.x, 4 * y + mv.y);
          }
          if (mb.format.chromaArrayType === 2) { // 8-231 to 8-234
            return chromaSample(source, 8 * x + mv.x, 8 * y + 2 * mv.y);
          }
          const offset = 2 * (mb.parity - ref.parity); // Table 8-10
          return chromaSample(source, 8 * x + mv.x, 8 * y + mv.y + offset);
        });
        return weigh(mb, plane, refs, samples);
      });
    });
  });
}
