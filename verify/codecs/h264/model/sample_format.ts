/**
 * What follows from the sample format of a sequence (6.2 and 7.4.2.1.1).
 *
 * @module
 */
import type { SampleFormat } from "../../../../core/h264/backend.ts";

/** The size of a macroblock in one plane. */
export interface PlaneSize {
  readonly width: number;
  readonly height: number;
}

/** ChromaArrayType. */
export function chromaArrayType(sps: SampleFormat): number {
  return sps.separateColourPlanes ? 0 : sps.chromaFormatIdc;
}

/** Whether chroma has a syntax of its own: ChromaArrayType is 1 or 2. */
export function hasSubsampledChroma(sps: SampleFormat): boolean {
  return chromaArrayType(sps) === 1 || chromaArrayType(sps) === 2;
}

/** The planes that a macroblock has: Y (0), Cb (1) and Cr (2), or one alone. */
export function planesOf(sps: SampleFormat): number[] {
  return chromaArrayType(sps) === 0 ? [0] : [0, 1, 2];
}

/** Those of them that are coded as luma is. */
export function lumaLikePlanes(sps: SampleFormat): number[] {
  return chromaArrayType(sps) === 3 ? [0, 1, 2] : [0];
}

/** How many CABAC contexts, from the first on, a slice can use (Table 9-34). */
export function contextsInUse(sps: SampleFormat): number {
  return chromaArrayType(sps) === 3 ? 1024 : 460;
}

/** Table 6-1. */
export function planeSize(sps: SampleFormat, plane: number): PlaneSize {
  const type = plane === 0 ? 3 : chromaArrayType(sps);
  return { width: type === 3 ? 16 : 8, height: type >= 2 ? 16 : 8 };
}

/** CropUnitX, and CropUnitY of a sequence of frames alone. */
export function cropUnits(sps: SampleFormat): [number, number] {
  const { width, height } = planeSize(sps, chromaArrayType(sps) > 0 ? 1 : 0);
  return [16 / width, 16 / height];
}

/** The 4x4 blocks that a macroblock has in a plane. */
export function blockCount(sps: SampleFormat, plane: number): number {
  const { width, height } = planeSize(sps, plane);
  return width * height / 16;
}

export function bitDepth(sps: SampleFormat, plane: number): number {
  return plane === 0 ? sps.bitDepthLuma : sps.bitDepthChroma;
}

/** QpBdOffsetY or QpBdOffsetC. */
export function qpBdOffset(sps: SampleFormat, plane: number = 0): number {
  return 6 * (bitDepth(sps, plane) - 8);
}

/** The QPY at which a macroblock is lossless, if the sequence allows that. */
export function losslessQp(sps: SampleFormat): number | undefined {
  return sps.transformBypass ? minQp(sps) : undefined;
}

/** The least QPY. */
export function minQp(sps: SampleFormat): number {
  return 0 - qpBdOffset(sps); // A bare minus would give -0.
}
