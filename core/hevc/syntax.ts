/**
 * HEVC's parameter sets and slice segment header, as the parsers give them: with
 * absent elements inferred, and every value inside the range that 7.4 allows.
 *
 * @module
 */
import type { Vui } from "./vui.ts";

/** slice_type (Table 7-7). */
export const SliceType = { B: 0, P: 1, I: 2 } as const;
export type SliceType = (typeof SliceType)[keyof typeof SliceType];

/** The general part of profile_tier_level() (7.3.3). */
export interface ProfileTierLevel {
  readonly profileSpace: number;
  readonly highTier: boolean;
  readonly profileIdc: number;
  /** general_profile_compatibility_flag[j] is bit 31 - j. */
  readonly compatibility: number;
  /** The six bytes from general_progressive_source_flag on. */
  readonly constraints: readonly number[];
  /** 30 times the level. */
  readonly levelIdc: number;
}

/** A picture of a short-term reference picture set (7.4.8). */
export interface ShortTermEntry {
  readonly deltaPoc: number;
  /** UsedByCurrPicS0 or UsedByCurrPicS1. */
  readonly used: boolean;
}

/** The earlier pictures, nearest first, and then the later ones likewise. */
export type ShortTermSet = readonly ShortTermEntry[];

/** A picture of a long-term reference picture set (7.4.7.1). */
export interface LongTermEntry {
  readonly pocLsb: number;
  /** UsedByCurrPicLt. */
  readonly used: boolean;
  /** DeltaPocMsbCycleLt, if delta_poc_msb_present_flag is set. */
  readonly msbCycle?: number;
}

/** A scaling list (7.4.5). `scalingFactor` spreads it over a block. */
export interface ScalingList {
  /** 16 values for sizeId 0 and otherwise 64, in up-right diagonal order. */
  readonly values: Uint8Array;
  /** The factor at (0, 0), for sizeId 2 and 3. */
  readonly dc: number;
}

/** By sizeId, then by matrixId: intra Y, Cb, Cr, inter Y, Cb, Cr at every size. */
export type ScalingLists = readonly (readonly ScalingList[])[];

/** What an SPS with pcm_enabled_flag says. */
export interface PcmParameters {
  readonly bitDepthLuma: number;
  readonly bitDepthChroma: number;
  /** Log2MinIpcmCbSizeY. */
  readonly log2MinSize: number;
  /** Log2MaxIpcmCbSizeY. */
  readonly log2MaxSize: number;
  readonly loopFilterDisabled: boolean;
}

/** The flags of sps_range_extension(). */
export interface RangeTools {
  readonly transformSkipRotation: boolean;
  readonly transformSkipContext: boolean;
  readonly implicitRdpcm: boolean;
  readonly explicitRdpcm: boolean;
  readonly extendedPrecision: boolean;
  readonly intraSmoothingDisabled: boolean;
  readonly highPrecisionOffsets: boolean;
  readonly persistentRiceAdaptation: boolean;
  readonly cabacBypassAlignment: boolean;
}

/** A sequence parameter set (7.4.3.2). */
export interface Sps extends RangeTools {
  readonly id: number;
  readonly vpsId: number;
  readonly maxSubLayers: number;
  readonly profile: ProfileTierLevel;
  /** Also ChromaArrayType, since separate colour planes are refused. */
  readonly chromaFormatIdc: number;
  /** pic_width_in_luma_samples, a multiple of the smallest coding block. */
  readonly width: number;
  readonly height: number;
  /** The conformance window, in luma samples from each edge. */
  readonly crop: Readonly<Record<"left" | "right" | "top" | "bottom", number>>;
  readonly bitDepthLuma: number;
  /** That of luma in monochrome. */
  readonly bitDepthChroma: number;
  readonly log2MaxPocLsb: number;
  /** sps_max_dec_pic_buffering_minus1 + 1. The three are the highest sub-layer's. */
  readonly maxDecPicBuffering: number;
  readonly maxNumReorderPics: number;
  /** SpsMaxLatencyPictures, or `Infinity`. */
  readonly maxLatencyPictures: number;
  /** MinCbLog2SizeY, from 3 up. */
  readonly log2MinCbSize: number;
  /** CtbLog2SizeY, 4 to 6. */
  readonly log2CtbSize: number;
  /** Log2MinTrafoSize, from 2 up and below `log2MinCbSize`. */
  readonly log2MinTbSize: number;
  /** Log2MaxTrafoSize, at most 5 and at most `log2CtbSize`. */
  readonly log2MaxTbSize: number;
  readonly maxTransformDepthInter: number;
  readonly maxTransformDepthIntra: number;
  /** PicWidthInCtbsY. */
  readonly widthInCtbs: number;
  readonly heightInCtbs: number;
  /** Absent without scaling_list_enabled_flag. Those in force are the PPS's. */
  readonly scalingLists?: ScalingLists;
  readonly ampEnabled: boolean;
  readonly saoEnabled: boolean;
  readonly pcm?: PcmParameters;
  readonly shortTermSets: readonly ShortTermSet[];
  /** Absent without long_term_ref_pics_present_flag. */
  readonly longTermCandidates?: readonly LongTermEntry[];
  readonly temporalMvpEnabled: boolean;
  readonly strongIntraSmoothing: boolean;
  readonly vui: Vui;
  /** The name of a tool that it asks for and that is not built. */
  readonly unsupported?: string;
}

/** A picture parameter set (7.4.3.3), bound to its SPS. It never changes. */
export interface Pps {
  readonly id: number;
  readonly sps: Sps;
  readonly dependentSliceSegmentsEnabled: boolean;
  readonly outputFlagPresent: boolean;
  readonly numExtraSliceHeaderBits: number;
  readonly signDataHiding: boolean;
  readonly cabacInitPresent: boolean;
  readonly numRefIdxDefaultActive: readonly [number, number];
  /** 26 + init_qp_minus26. */
  readonly initQp: number;
  readonly constrainedIntraPred: boolean;
  readonly transformSkipEnabled: boolean;
  readonly cuQpDeltaEnabled: boolean;
  /** Log2MinCuQpDeltaSize. */
  readonly log2MinCuQpDeltaSize: number;
  readonly cbQpOffset: number;
  readonly crQpOffset: number;
  readonly sliceChromaQpOffsetsPresent: boolean;
  readonly weightedPred: boolean;
  readonly weightedBipred: boolean;
  readonly transquantBypassEnabled: boolean;
  readonly tilesEnabled: boolean;
  /** entropy_coding_sync_enabled_flag. */
  readonly wavefronts: boolean;
  /** colBd (6.5.1) in CTBs: it rises strictly from 0 to `widthInCtbs`. */
  readonly columnBounds: readonly number[];
  /** rowBd, likewise. */
  readonly rowBounds: readonly number[];
  readonly loopFilterAcrossTiles: boolean;
  readonly loopFilterAcrossSlices: boolean;
  readonly deblockingOverrideEnabled: boolean;
  readonly deblockingDisabled: boolean;
  /** Twice pps_beta_offset_div2. */
  readonly betaOffset: number;
  /** Twice pps_tc_offset_div2. */
  readonly tcOffset: number;
  /** Its own lists, or else those of the SPS. Absent where all factors are 16. */
  readonly scalingLists?: ScalingLists;
  readonly listsModificationPresent: boolean;
  /** Log2ParMrgLevel. */
  readonly log2ParallelMergeLevel: number;
  readonly sliceHeaderExtensionPresent: boolean;
  /** Log2MaxTransformSkipSize, 2 to 5. */
  readonly log2MaxTransformSkipSize: number;
  /** Only in 4:4:4. */
  readonly crossComponentPrediction: boolean;
  /** Log2MinCuChromaQpOffsetSize. */
  readonly log2MinCuChromaQpOffsetSize: number;
  /** Up to six pairs, for Cb and Cr. Empty if the list is not enabled. */
  readonly chromaQpOffsetList: readonly (readonly [number, number])[];
  readonly log2SaoOffsetScaleLuma: number;
  readonly log2SaoOffsetScaleChroma: number;
  /** The name of a tool that it or its SPS asks for and that is not built. */
  readonly unsupported?: string;
}

/** The explicit weights of one list entry, for Y, Cb and Cr. */
export interface Weights {
  /** LumaWeightLX and ChromaWeightLX. */
  readonly weight: readonly [number, number, number];
  /** o0 or o1 of 8.5.3.3.4.3: already shifted up to the depth of the samples. */
  readonly offset: readonly [number, number, number];
}

/** pred_weight_table() (7.3.6.3). */
export interface PredWeightTable {
  readonly lumaLog2WeightDenom: number;
  readonly chromaLog2WeightDenom: number;
  /** By list, then by reference index. */
  readonly lists: readonly [readonly Weights[], readonly Weights[]];
}

/** What each slice segment says for itself (7.3.6.1). */
export interface SegmentFields {
  readonly pps: Pps;
  readonly firstInPicture: boolean;
  readonly noOutputOfPriorPics: boolean;
  readonly dependent: boolean;
  /** slice_segment_address, in raster order. */
  readonly segmentAddress: number;
  /** The bytes of each substream but the last, with emulation prevention bytes. */
  readonly entryPointOffsets: readonly number[];
  /** Bytes of the RBSP that the header takes, without the NAL unit header. */
  readonly headerBytes: number;
}

/** What a dependent slice segment takes over from its slice. */
export interface SliceFields {
  /** SliceAddrRs: the address of the slice's independent segment. */
  readonly sliceAddress: number;
  readonly sliceType: SliceType;
  readonly picOutput: boolean;
  readonly pocLsb: number;
  readonly shortTerm: ShortTermSet;
  readonly longTerm: readonly LongTermEntry[];
  readonly temporalMvpEnabled: boolean;
  readonly saoLuma: boolean;
  readonly saoChroma: boolean;
  /** num_ref_idx_lX_active_minus1 + 1, to 15; 0 for a list that the slice lacks. */
  readonly numRefIdxActive: readonly [number, number];
  /** list_entry_lX, for a list that is modified. */
  readonly listEntries: readonly (readonly number[] | undefined)[];
  readonly mvdL1Zero: boolean;
  /** initType (9.3.2.2), which follows from the type and cabac_init_flag. */
  readonly initType: number;
  /** The list of the collocated picture: 0 with collocated_from_l0_flag. */
  readonly collocatedList: 0 | 1;
  readonly collocatedRefIdx: number;
  /** Absent with default weighting. */
  readonly weights?: PredWeightTable;
  readonly maxNumMergeCand: number;
  /** SliceQpY. */
  readonly sliceQp: number;
  /** slice_cb_qp_offset, without that of the PPS. */
  readonly cbQpOffset: number;
  readonly crQpOffset: number;
  readonly cuChromaQpOffsetEnabled: boolean;
  readonly deblockingDisabled: boolean;
  /** Twice slice_beta_offset_div2. */
  readonly betaOffset: number;
  /** Twice slice_tc_offset_div2. */
  readonly tcOffset: number;
  readonly loopFilterAcrossSlices: boolean;
}

/** A slice segment header, whole also if the segment is dependent. */
export type SliceHeader = SegmentFields & SliceFields;
