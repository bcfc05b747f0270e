/**
 * What the module needs of a slice segment's headers. Each entry is an i32 at the
 * start of a job, and the build makes the class `Parameters` of their names.
 *
 * @module
 */
import type { SegmentJob } from "../../../core/hevc/backend.ts";
import { CU_BYPASS, CU_PCM } from "../../../core/hevc/record.ts";
import type { Pps, SliceHeader, Sps } from "../../../core/hevc/syntax.ts";
import { tileAddressOf } from "../../../core/hevc/tiles.ts";

/** A segment, and where the parts of its job start within it. */
export interface Source extends Omit<SegmentJob, "payload" | "dataOffset"> {
  readonly sps: Sps;
  readonly pps: Pps;
  readonly header: SliceHeader;
  readonly poc: number;
  readonly columnBounds: number;
  readonly rowBounds: number;
  readonly data: number;
  readonly dataSize: number;
  readonly isRecorded: boolean;
}

/** A size that no block has. */
const NEVER = 7;

const columnOf = ({ header, sps }: Source): number =>
  header.segmentAddress % sps.widthInCtbs;
const rowOf = ({ header, sps }: Source): number =>
  Math.floor(header.segmentAddress / sps.widthInCtbs);

type Parameter = (source: Source) => number | boolean;

export const PARAMETERS: Readonly<Record<string, Parameter>> = {
  // The job.
  columnBounds: (source) => source.columnBounds,
  rowBounds: (source) => source.rowBounds,
  data: (source) => source.data,
  dataSize: (source) => source.dataSize,
  isRecorded: (source) => source.isRecorded,

  // Where the segment lies.
  dependent: ({ header }) => header.dependent,
  segmentInTileScan: ({ pps, header }) =>
    tileAddressOf(pps, header.segmentAddress),
  sliceInTileScan: ({ pps, header }) => tileAddressOf(pps, header.sliceAddress),
  firstColumn: columnOf,
  firstRow: rowOf,
  firstTileColumn: (source) =>
    source.pps.columnBounds.findLastIndex((x) => x <= columnOf(source)),
  firstTileRow: (source) =>
    source.pps.rowBounds.findLastIndex((y) => y <= rowOf(source)),
  wavefronts: ({ pps }) => pps.wavefronts,

  // Parsing.
  initType: ({ header }) => header.initType,
  log2MinCbSize: ({ sps }) => sps.log2MinCbSize,
  log2MinTbSize: ({ sps }) => sps.log2MinTbSize,
  log2MaxTbSize: ({ sps }) => sps.log2MaxTbSize,
  maxTransformDepthInter: ({ sps }) => sps.maxTransformDepthInter,
  maxTransformDepthIntra: ({ sps }) => sps.maxTransformDepthIntra,
  ampEnabled: ({ sps }) => sps.ampEnabled,
  log2MinPcmSize: ({ sps }) => sps.pcm?.log2MinSize ?? NEVER,
  log2MaxPcmSize: ({ sps }) => sps.pcm?.log2MaxSize ?? 0,
  pcmDepthY: ({ sps }) => sps.pcm?.bitDepthLuma ?? 0,
  pcmDepthC: ({ sps }) => sps.pcm?.bitDepthChroma ?? 0,
  transquantBypass: ({ pps }) => pps.transquantBypassEnabled,
  signDataHiding: ({ pps }) => pps.signDataHiding,
  hasTransformFlags: ({ pps }) =>
    pps.transformSkipEnabled || pps.transquantBypassEnabled,
  log2MaxTransformSkipSize: ({ pps }) =>
    pps.transformSkipEnabled ? pps.log2MaxTransformSkipSize : 0,

  // Quantisation.
  sliceQp: ({ header }) => header.sliceQp,
  cuQpDeltaEnabled: ({ pps }) => pps.cuQpDeltaEnabled,
  log2QpGroupSize: ({ pps }) => pps.log2MinCuQpDeltaSize,
  log2QpOffsetGroupSize: ({ pps, header }) =>
    header.cuChromaQpOffsetEnabled ? pps.log2MinCuChromaQpOffsetSize : NEVER,
  qpOffsetCount: ({ pps }) => pps.chromaQpOffsetList.length,
  cbQpOffset: ({ pps, header }) => pps.cbQpOffset + header.cbQpOffset,
  crQpOffset: ({ pps, header }) => pps.crQpOffset + header.crQpOffset,
  hasScalingLists: ({ pps }) => pps.scalingLists !== undefined,

  // Intra prediction.
  constrainsIntra: ({ pps, lists }) =>
    pps.constrainedIntraPred && lists[0].length > 0,
  strongIntraSmoothing: ({ sps }) => sps.strongIntraSmoothing,
  /** A bit for each component whose neighbouring samples may be filtered. */
  smoothedComponents: ({ sps }) =>
    sps.intraSmoothingDisabled ? 0 : sps.chromaFormatIdc === 3 ? 7 : 1,

  // Inter prediction.
  countL0: ({ lists }) => lists[0].length,
  countL1: ({ lists }) => lists[1].length,
  mvdL1Zero: ({ header }) => header.mvdL1Zero,
  maxNumMergeCand: ({ header }) => header.maxNumMergeCand,
  log2ParallelMergeLevel: ({ pps }) => pps.log2ParallelMergeLevel,
  hasCollocated: ({ header, lists }) =>
    header.temporalMvpEnabled &&
    lists[header.collocatedList][header.collocatedRefIdx]?.missing === false,
  collocatedList: ({ header }) => header.collocatedList,
  collocatedRefIdx: ({ header }) => header.collocatedRefIdx,
  /** NoBackwardPredFlag. */
  hasOnlyPast: ({ lists, poc }) =>
    lists.every((list) => list.every((entry) => entry.poc <= poc)),
  log2LumaDenominator: ({ header }) => header.weights?.lumaLog2WeightDenom ?? 0,
  log2ChromaDenominator: ({ header }) =>
    header.weights?.chromaLog2WeightDenom ?? 0,

  // The loop filters.
  deblockingDisabled: ({ header }) => header.deblockingDisabled,
  betaOffset: ({ header }) => header.betaOffset,
  tcOffset: ({ header }) => header.tcOffset,
  pictureCbQpOffset: ({ pps }) => pps.cbQpOffset,
  pictureCrQpOffset: ({ pps }) => pps.crQpOffset,
  loopFilterAcrossSlices: ({ header }) => header.loopFilterAcrossSlices,
  loopFilterAcrossTiles: ({ pps }) => pps.loopFilterAcrossTiles,
  /** The flags of the coding units that they leave alone. */
  unfilteredUnits: ({ sps }) =>
    CU_BYPASS | (sps.pcm?.loopFilterDisabled ? CU_PCM : 0),
  saoLuma: ({ header }) => header.saoLuma,
  saoChroma: ({ header }) => header.saoChroma,
  log2SaoScaleY: ({ pps }) => pps.log2SaoOffsetScaleLuma,
  log2SaoScaleC: ({ pps }) => pps.log2SaoOffsetScaleChroma,

  // The range extensions.
  /** Whether any of them changes how levels are parsed. */
  hasRangeTools: ({ sps }) =>
    sps.transformSkipContext || sps.implicitRdpcm || sps.extendedPrecision ||
    sps.persistentRiceAdaptation || sps.cabacBypassAlignment,
  /** Whether 16 bits are too few for residuals. */
  hasGeneralResiduals: ({ sps, pps }) =>
    sps.extendedPrecision || pps.crossComponentPrediction ||
    Math.max(sps.bitDepthLuma, sps.bitDepthChroma) > 14,
  transformSkipRotation: ({ sps }) => sps.transformSkipRotation,
  transformSkipContext: ({ sps }) => sps.transformSkipContext,
  implicitRdpcm: ({ sps }) => sps.implicitRdpcm,
  explicitRdpcm: ({ sps }) => sps.explicitRdpcm,
  extendedPrecision: ({ sps }) => sps.extendedPrecision,
  persistentRiceAdaptation: ({ sps }) => sps.persistentRiceAdaptation,
  cabacBypassAlignment: ({ sps }) => sps.cabacBypassAlignment,
  crossComponentPrediction: ({ pps }) => pps.crossComponentPrediction,
};
