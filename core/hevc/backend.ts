/**
 * What the HEVC decoding process asks of a back end.
 *
 * `core/` decides which pictures exist, and in which order they are referred to
 * and shown. The back end owns their samples and motion, in numbered *surfaces*
 * of one picture each, and turns slice segments into samples.
 *
 * @module
 */
import type { ProcessOptions } from "../controls.ts";
import type { DecodeError } from "../errors.ts";
import type { Later } from "../process/delivery.ts";
import type { Threads } from "../process/process.ts";
import type { Keeper, MacroblockArrays } from "../side_data.ts";
import type { Plane } from "../picture.ts";
import type { Pps, SliceHeader, Sps } from "./syntax.ts";

/** Surfaces are numbered from 0, and stay below this. */
export const MAX_SURFACES = 64;

const FORMAT_KEYS = [
  "width",
  "height",
  "chromaFormatIdc",
  "bitDepthLuma",
  "bitDepthChroma",
  "log2CtbSize",
  "log2MinCbSize",
  "extendedPrecision",
] as const;

/** The part of an SPS that the shape of surfaces and the memory plan depend on. */
export type SurfaceFormat = Pick<Sps, (typeof FORMAT_KEYS)[number]>;

/** Whether the surfaces of one format can serve the other. */
export function isSameFormat(a: SurfaceFormat, b: SurfaceFormat): boolean {
  return FORMAT_KEYS.every((key) => a[key] === b[key]);
}

/** What to do about coding tree blocks that are lost. */
export type Concealment = NonNullable<ProcessOptions["concealment"]>;

/** An entry of a reference picture list (8.3.4). */
export interface Reference {
  /** A surface that `endPicture` or `fillGrey` was called for. */
  readonly surface: number;
  /** PicOrderCntVal, in 32 bits. Only damage makes it that of the current picture. */
  readonly poc: number;
  readonly longTerm: boolean;
  /**
   * Set if the picture is absent, and another's surface stands in. As a
   * collocated picture it counts as all intra (8.3.3.2).
   */
  readonly missing: boolean;
}

/** How to conceal a picture, and from which finished picture. */
export interface ConcealmentJob {
  readonly mode: Concealment;
  /** The nearest one before it in output order, or else any other. */
  readonly source?: Reference;
}

/** A picture that is about to be decoded. */
export interface PictureJob {
  /** Where it goes. None of its references has this surface. */
  readonly surface: number;
  readonly poc: number;
  /**
   * That of its first slice segment. Its other segments may have another PPS,
   * but always the same SPS, tiles and wavefront flag.
   */
  readonly pps: Pps;
  readonly concealment: ConcealmentJob;
  /** Leaves out deblocking and SAO, which is fast and not exact. */
  readonly unfiltered?: boolean;
  /** Ignores the fractions of motion vectors, likewise. */
  readonly wholeSamples?: boolean;
}

/** All that parsing slice_segment_data() (7.3.8.1) depends on. */
export interface SegmentSyntax {
  /** The NAL unit after its two header bytes, with emulation prevention bytes. */
  readonly payload: Uint8Array;
  /** The index in `payload` of the first byte of slice segment data. */
  readonly dataOffset: number;
  readonly header: SliceHeader;
}

/** A slice segment with all that is needed to turn it into samples. */
export interface SegmentJob extends SegmentSyntax {
  /** RefPicList0 and RefPicList1, of `numRefIdxActive` entries each. */
  readonly lists: readonly [readonly Reference[], readonly Reference[]];
}

/** What became of a slice segment. */
export interface SegmentResult {
  /** Coding tree blocks of the picture that no segment has covered yet. */
  readonly remaining: number;
  /** Why it broke off. The coding tree blocks before the fault are kept. */
  readonly error?: DecodeError;
}

/**
 * Parses slice segment data in place of the back end's own entropy decoder. It is
 * given the segments of a stream in order, and calls `emit` with the record of
 * each coding tree unit (see `record.ts`), which it may reuse.
 *
 * @throws {DecodeError} At the first coding tree unit that is invalid or cut short.
 */
export type SegmentDataParser = (
  segment: SegmentSyntax,
  emit: (record: Uint8Array) => void,
) => void;

/**
 * Turns slice segments into samples. No method throws on account of slice data.
 *
 * Until the result of a picture's `endPicture` has come, its surface and those
 * that it refers to are not given to another picture.
 */
export interface Backend {
  readonly threads?: Threads;
  /**
   * Goes before `configure`, with no result outstanding, and may drop all
   * surfaces. It is called again after each promise that it gives.
   */
  prepare?(format: SurfaceFormat): Promise<void> | undefined;
  /**
   * Starts a sequence, and forgets all surfaces. Memory for a surface is taken
   * at its first use, and low numbers are used first. No result is outstanding.
   */
  configure(format: SurfaceFormat): void;
  /** Makes a surface mid-grey, between two pictures, to stand in for a lost one. */
  fillGrey(surface: number): void;
  beginPicture(picture: PictureJob): void;
  /**
   * Decodes a segment of the current picture. Segments come with strictly rising
   * addresses in tile scan, but some may be lost. It is an error if one begins
   * inside the segment before it, or is dependent and does not begin where an
   * intact one ended. Once no block remains the samples are final.
   */
  decodeSegment(segment: SegmentJob): Later<SegmentResult>;
  /**
   * Conceals what no segment covered, and finishes the loop filters.
   *
   * @returns The number of concealed coding tree blocks.
   */
  endPicture(): Later<number>;
  /**
   * Y, Cb and Cr of a surface, uncropped, valid until the next call. Samples are
   * bytes, or all of them 16-bit words if a plane is deeper than 8 bits.
   * Monochrome has mid-grey 4:2:0 chroma.
   */
  planes(surface: number): readonly [Plane, Plane, Plane];
  /** The side data of a finished picture, from a back end that was made for it. */
  sideData?(surface: number, keep: Keeper): MacroblockArrays;
  /** Gives the memory back. No other call may follow. */
  dispose(): void;
}
