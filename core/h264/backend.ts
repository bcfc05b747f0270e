/**
 * What the H.264 decoding process asks of a back end.
 *
 * `core/` decides which pictures exist, and in which order they are referred to
 * and shown. The back end owns their samples, in numbered *surfaces* of one
 * frame each, and turns slices into samples.
 *
 * @module
 */
import type { ProcessOptions } from "../controls.ts";
import { DecodeError } from "../errors.ts";
import type { BitDepth, Plane } from "../picture.ts";
import type { Later } from "../process/delivery.ts";
import type { Threads } from "../process/process.ts";
import type { Keeper, MacroblockArrays } from "../side_data.ts";

/** slice_type modulo 5 (Table 7-6). */
export const SliceType = { P: 0, B: 1, I: 2, SP: 3, SI: 4 } as const;
export type SliceType = (typeof SliceType)[keyof typeof SliceType];

/** Which fields of a frame a picture covers, as a bit mask. */
export const Structure = { Top: 1, Bottom: 2, Frame: 3 } as const;
export type Structure = (typeof Structure)[keyof typeof Structure];

/** Surfaces are numbered from 0, and stay below this. */
export const MAX_SURFACES = 64;

/** What the samples of a coded video sequence are. */
export interface SampleFormat {
  /** chroma_format_idc. Monochrome surfaces have mid-grey 4:2:0 chroma. */
  readonly chromaFormatIdc: number;
  readonly separateColourPlanes: boolean;
  readonly bitDepthLuma: number;
  /** As coded, so it means nothing where ChromaArrayType is 0. */
  readonly bitDepthChroma: number;
  /** qpprime_y_zero_transform_bypass_flag. */
  readonly transformBypass: boolean;
}

/** The format of the profiles that do not code one. */
export const EIGHT_BIT_420: SampleFormat = {
  chromaFormatIdc: 1,
  separateColourPlanes: false,
  bitDepthLuma: 8,
  bitDepthChroma: 8,
  transformBypass: false,
};

/** The shape of every surface of a coded video sequence. */
export interface SurfaceFormat extends SampleFormat {
  /** PicWidthInMbs. */
  readonly widthInMbs: number;
  /** FrameHeightInMbs. */
  readonly heightInMbs: number;
}

/** ChromaArrayType (7.4.2.1.1). */
export function chromaArrayTypeOf(format: SampleFormat): number {
  return format.separateColourPlanes ? 0 : format.chromaFormatIdc;
}

/** The depths of the planes. Without coded chroma, all have that of luma. */
export function bitDepthOf(format: SampleFormat): BitDepth {
  const luma = format.bitDepthLuma;
  return {
    luma,
    chroma: chromaArrayTypeOf(format) > 0 ? format.bitDepthChroma : luma,
  };
}

/**
 * Whether a format is beyond 8-bit 4:2:0 and monochrome, or may be lossless. It
 * then has wide records, and needs the deep module.
 */
export function isDeep(format: SampleFormat): boolean {
  const { luma, chroma } = bitDepthOf(format);
  return luma > 8 || chroma > 8 || format.chromaFormatIdc > 1 ||
    format.transformBypass;
}

/** Whether the surfaces of one format can serve the other. */
export function isSameFormat(a: SurfaceFormat, b: SurfaceFormat): boolean {
  return a.widthInMbs === b.widthInMbs && a.heightInMbs === b.heightInMbs &&
    a.chromaFormatIdc === b.chromaFormatIdc &&
    a.separateColourPlanes === b.separateColourPlanes &&
    a.bitDepthLuma === b.bitDepthLuma &&
    bitDepthOf(a).chroma === bitDepthOf(b).chroma &&
    a.transformBypass === b.transformBypass;
}

/** A frame or field that is about to be decoded. */
export interface PictureJob {
  /** Where it goes. A second field names the surface of its first field. */
  readonly surface: number;
  readonly structure: Structure;
  /** MbaffFrameFlag. */
  readonly mbaff: boolean;
  /** TopFieldOrderCnt; unused for a bottom field. */
  readonly topPoc: number;
  /** BottomFieldOrderCnt; unused for a top field. */
  readonly bottomPoc: number;
  readonly concealment: ConcealmentJob;
}

/** What to do about macroblocks that are lost. */
export type Concealment = NonNullable<ProcessOptions["concealment"]>;

/** How to conceal a picture, and from which finished frames or fields. */
export interface ConcealmentJob {
  readonly mode: Concealment;
  /** The nearest one before it in output order. */
  readonly past?: Reference;
  /** The nearest one after it. */
  readonly future?: Reference;
}

/** An entry of a reference picture list (8.2.4). */
export interface Reference {
  readonly surface: number;
  /**
   * Names the frame in stored motion, below `MAX_SURFACES`; by default its
   * surface does. Which surface a frame gets depends on how far decoding runs
   * ahead, and that must not show where damaged motion names a frame long gone.
   */
  readonly id?: number;
  /** `Frame` in the list of a frame, the parity in the list of a field. */
  readonly structure: Structure;
  readonly longTerm: boolean;
  /** TopFieldOrderCnt of the frame; unused for a bottom field. */
  readonly topPoc: number;
  /** BottomFieldOrderCnt of the frame; unused for a top field. */
  readonly bottomPoc: number;
}

/** The explicit weights of one list entry, with absent ones inferred. */
export interface Weights {
  /** For Y, Cb and Cr. */
  readonly weight: readonly [number, number, number];
  /** For Y, Cb and Cr. */
  readonly offset: readonly [number, number, number];
}

/** pred_weight_table() (7.3.3.2). */
export interface PredWeightTable {
  readonly lumaLog2WeightDenom: number;
  readonly chromaLog2WeightDenom: number;
  /** By list, then by reference index. */
  readonly lists: readonly [readonly Weights[], readonly Weights[]];
}

/** Partition B or C of a slice (7.3.2.9). */
export interface DataPartition {
  /** The NAL unit after its header byte, with its emulation prevention bytes. */
  readonly payload: Uint8Array;
  /** Bits of the RBSP before its slice data. */
  readonly headerBits: number;
}

/** The levels of intra and of inter macroblocks, as far as they have come. */
export interface DataPartitions {
  readonly b?: DataPartition;
  readonly c?: DataPartition;
}

/** The error of a slice that needed partition B (1), C (2) or both (3) in vain. */
export function lostPartitions(lost: number): DecodeError {
  const names = ["B", "C", "B and C"][lost - 1];
  const reason = `A slice lacks levels of data partition ${names}`;
  return new DecodeError("missing-slice", reason);
}

/** All that parsing slice_data() (7.3.4) depends on. */
export interface SliceSyntax {
  /** The NAL unit after its header byte, with its emulation prevention bytes. */
  readonly payload: Uint8Array;
  /** Bits of the RBSP that the slice header takes. */
  readonly headerBits: number;
  readonly sliceType: SliceType;
  /** first_mb_in_slice * (1 + MbaffFrameFlag). */
  readonly firstMbAddr: number;
  /** entropy_coding_mode_flag. */
  readonly cabac: boolean;
  readonly cabacInitIdc: number;
  /** SliceQPY. */
  readonly sliceQp: number;
  /** num_ref_idx_lX_active_minus1 + 1; 0 for a list that the slice lacks. */
  readonly numRefIdxActive: readonly [number, number];
  readonly transform8x8Mode: boolean;
  readonly direct8x8Inference: boolean;
  /** MbToSliceGroupMap, if there are several groups. It is never changed. */
  readonly sliceGroups?: Uint8Array;
  /** Present if `payload` is a partition A. Only with CAVLC in 8-bit 4:2:0. */
  readonly partitions?: DataPartitions;
  /** It matters to parsing only with `partitions`. */
  readonly constrainedIntraPred?: boolean;
  /**
   * Whether it is coded as x264 did before build 151. In 4:4:4, the
   * coded_block_flag of an 8x8 block takes a macroblock without the 8x8 transform
   * for not available (9.3.3.1.1.9). Lossless Intra_8x8_Vertical and
   * Intra_8x8_Horizontal predict from samples that are not filtered (8.3.2.2.1).
   */
  readonly oldX264?: boolean;
}

/** A slice with all that is needed to turn it into samples. */
export interface SliceJob extends SliceSyntax {
  /**
   * RefPicList0 and RefPicList1, of `numRefIdxActive` entries each. Where the
   * standard has "no reference picture" or a "non-existing" frame, a decoded
   * one stands in if there is one. A surface that was never written reads as
   * mid-grey.
   */
  readonly lists: readonly [readonly Reference[], readonly Reference[]];
  /** Explicit weights, or the mode that needs no table (8.4.2.3). */
  readonly weights: PredWeightTable | "implicit" | "default";
  /** colour_plane_id, where the planes are separate. */
  readonly colourPlaneId?: number;
  readonly directSpatial: boolean;
  readonly constrainedIntraPred: boolean;
  /** chroma_qp_index_offset and second_chroma_qp_index_offset. */
  readonly chromaQpOffsets: readonly [number, number];
  /**
   * The scaling lists in force after all fall-back rules, each in zig-zag order
   * as coded: six of 16 entries, then the 8x8 ones of 64 (Table 7-2). While
   * they stay the same, the same array should be passed.
   */
  readonly scalingLists: readonly Uint8Array[];
  /** disable_deblocking_filter_idc. */
  readonly deblockIdc: number;
  readonly filterOffsetA: number;
  readonly filterOffsetB: number;
  /** Ignores the fractions of motion vectors, which is fast and not exact. */
  readonly wholeSamples?: boolean;
  /** Whether lossless intra residuals are added without the sums of 8.5.15. */
  readonly plainBypass?: boolean;
  /** Set unless the last slice with groups of this coded picture had that map. */
  readonly newSliceGroups?: boolean;
  /**
   * Present for a redundant slice, which yields only the macroblocks that the
   * picture lacks. It says whether the slice is the first of a redundant picture.
   */
  readonly redundancy?: "begins" | "continues";
  /** QSY, for SP and SI slices. They need CAVLC and 8-bit 4:2:0. */
  readonly sliceQs?: number;
  /** sp_for_switch_flag. */
  readonly spForSwitch?: boolean;
}

/** What became of a slice. */
export interface SliceResult {
  /** Macroblocks of the picture that no slice has covered yet. */
  readonly remaining: number;
  /**
   * Why the slice broke off; the macroblocks before the fault are kept. Or that
   * it had to do without a partition.
   */
  readonly error?: DecodeError;
}

/**
 * Parses slice_data() in place of the back end's own entropy decoder. It calls
 * `emit` with each macroblock's record (see `record.ts`), which it may reuse,
 * and the bits that it has read since the record before.
 *
 * @throws {DecodeError} At the first macroblock that is invalid or cut short.
 */
export type SliceDataParser = (
  format: SurfaceFormat,
  picture: Pick<PictureJob, "structure" | "mbaff">,
  slice: SliceSyntax,
  emit: (record: Uint8Array, bits?: number) => void,
) => void;

/**
 * Turns slices into samples. No method throws on account of slice data.
 *
 * Until the result of a picture's `endPicture` has come, its surface and those
 * that it refers to must not be given to another frame.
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
   * at its first use, so low numbers should be used first. No result may be
   * outstanding.
   */
  configure(format: SurfaceFormat): void;
  beginPicture(picture: PictureJob): void;
  /**
   * Decodes a slice of the current picture. Slices may come in any order. One
   * that runs into a macroblock decoded before stops there with an error. Once
   * none remains the samples are final, and further slices change nothing.
   */
  decodeSlice(slice: SliceJob): Later<SliceResult>;
  /**
   * Conceals what no slice covered, and finishes deblocking.
   *
   * @returns The number of concealed macroblocks.
   */
  endPicture(): Later<number>;
  /** Fills the field that an unpaired field lacks with a copy of that field. */
  completeFrame(surface: number, decoded: Structure): Later<void>;
  /**
   * Y, Cb and Cr of a surface, uncropped, valid until the next call. Samples are
   * bytes, or all of them 16-bit words if a plane is deeper than 8 bits.
   */
  planes(surface: number): readonly [Plane, Plane, Plane];
  /** The side data of a finished frame, from a back end that was made for it. */
  sideData?(surface: number, keep: Keeper): MacroblockArrays;
  /** Gives the memory back. No other call may follow. */
  dispose(): void;
}

/** A back end that does its work within each call. */
export interface ImmediateBackend extends Backend {
  decodeSlice(slice: SliceJob): SliceResult;
  endPicture(): number;
  completeFrame(surface: number, decoded: Structure): void;
}
