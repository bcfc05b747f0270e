/**
 * All that a thread changes while it decodes, apart from surfaces. It lies at fixed
 * offsets from one address, so that threads can share a memory and its tables. All
 * segments of a picture go to one thread.
 */
import {
  CONTEXT_CABAC,
  JOB_LISTS,
  JOB_QP_OFFSETS,
} from "../../host/hevc/layout.ts";
import { CONTEXT, type Parameters } from "./variant.ts";

/**
 * The scalar state. Buffers follow it, at the addresses below. Reach its fields
 * only by name: in the module for threads, the build moves them into globals.
 */
@unmanaged
export class Context {
  /** `ERROR_` bits. */
  error: u32;

  // The parser.
  /** The record, and where its next entry goes. */
  record: usize;
  cursor: usize;
  /** The flags of the coding unit, and the transform blocks that it has so far. */
  unitFlags: i32;
  unitBlocks: i32;
  log2UnitSize: i32;
  /** What the contexts of split_cu_flag and cu_skip_flag need of the neighbours. */
  leftUnits: u32;
  aboveUnits: u32;
  /** MaxTrafoDepth, and whether the tree must split at its root. */
  maxTrafoDepth: i32;
  splitsRoot: bool;
  /** IntraPredModeY and the chroma mode, a byte for each quadrant of the unit. */
  lumaModes: u32;
  chromaModes: u32;
  /** A bit for each quadrant whose intra_chroma_pred_mode is 4. */
  derivedModes: u32;
  /** Whether cu_qp_delta_abs and cu_chroma_qp_offset_flag are yet to come. */
  awaitsQpDelta: bool;
  awaitsQpOffset: bool;
  /** CuQpDeltaVal, CuQpOffsetCb and CuQpOffsetCr. */
  qpDelta: i32;
  qpOffsetCb: i32;
  qpOffsetCr: i32;

  // The block that is being predicted from a reference.
  /** Its position in luma samples. */
  blockX: i32;
  blockY: i32;
  /** Its top left sample in the picture, and its size in samples of its plane. */
  target: usize;
  blockWidth: i32;
  blockHeight: i32;
  /** Bytes between the rows of the samples that it is predicted from. */
  sourceStride: usize;

  // The coding unit.
  /** Its position in the picture, its log2CbSize, and its `CU_` flags. */
  cuX: i32;
  cuY: i32;
  cuLog2Size: i32;
  cuFlags: i32;
  /** QpY of the latest unit, and qPY_PRED of its quantisation group. */
  qp: i32;
  predictedQp: i32;

  // The coding tree block.
  /** CtbAddrInRs, and its column and row. */
  ctbAddress: i32;
  ctbColumn: i32;
  ctbRow: i32;
  /** Its top left luma sample. */
  ctbX: i32;
  ctbY: i32;
  /** Its `CtbInfo`. */
  ctb: usize;
  /** The addresses of its first luma and Cb samples. */
  ctbLuma: usize;
  ctbChroma: usize;
  /** Which of its neighbours are available (6.4.1). */
  hasLeft: bool;
  hasAbove: bool;
  hasAboveLeft: bool;
  hasAboveRight: bool;

  // The tile, in coding tree blocks, and its indices into colBd and rowBd.
  tileLeft: i32;
  tileRight: i32;
  tileTop: i32;
  tileBottom: i32;
  tileColumn: i32;
  tileRow: i32;

  // The slice segment.
  job: usize;
  /** Counts up with each slice, and with each tile within a slice. */
  region: i32;
  /** The address in tile scan of the next block that may be decoded. */
  nextInTileScan: i32;
  /** Whether the segment before ended as it should. */
  isIntact: bool;
  /** SliceAddrRs of the segment before. */
  sliceAddress: i32;

  // The picture.
  surface: usize;
  /** Its first luma and Cb samples. */
  luma: usize;
  chroma: usize;
  /** Whether the loop filters run. */
  isFiltered: bool;
  /** The bits of a vector that count: all, unless fractions are ignored. */
  vectorMask: i32;
  /** Rows of coding tree blocks that `filterRow` was called for. */
  filteredRows: i32;
  /** Whether blocks were lost, so that the other rows wait for concealment. */
  hasLoss: bool;

  // The sequence.
  /** In luma samples, multiples of 8. */
  width: i32;
  height: i32;
  log2CtbSize: i32;
  widthInCtbs: i32;
  heightInCtbs: i32;
  /** ChromaArrayType. Monochrome surfaces have grey 4:2:0 chroma. */
  chromaFormat: i32;
  /** The components that are coded: 1 or 3. */
  components: i32;
  /** The log2 of SubWidthC and SubHeightC. */
  chromaShiftX: i32;
  chromaShiftY: i32;
  /** For `format.ts` alone. */
  bitDepthY: i32;
  bitDepthC: i32;
  /** Bytes between the rows of any plane. At least 32 follow a row's samples. */
  stride: usize;
  /** Bytes from a Cb sample to its Cr sample. */
  crOffset: usize;
  /** Where the parts of a surface start within it. Side data has 0 if it is off. */
  sideDataOffset: usize;
  lumaOffset: usize;
  chromaOffset: usize;
  /** Whether surfaces have samples, and not side data alone. */
  hasSamples: bool;

  // The thread's maps of the picture: see `maps.ts`.
  ctbInfos: usize;
  verticalEdges: usize;
  horizontalEdges: usize;
  /** Bytes in a row of `verticalEdges`, and in a column of `horizontalEdges`. */
  verticalEdgeStride: usize;
  horizontalEdgeStride: usize;
  qpMap: usize;
  qpStride: usize;
  /** Diagonal 0 of the latest motion: see `inter/motion.ts`. */
  motionDiagonals: usize;
  /** `filterScratchSize` bytes of the memory plan, for the loop filters. */
  filterScratch: usize;

  /** Takes the sum of what `read_ahead.ts` loads, so that the loads are not optimised away. */
  touched: i32;
  // Side data.
  /** `CU_END_BIT` of the unit before. */
  notedBits: i32;
}

export const ctx = changetype<Context>(CONTEXT);

/** The head of the current job. */
export const JOB_HEAD = CONTEXT + 0x200;
/** What the slice segment's headers say: see `hw/host/hevc/parameters.ts`. */
export const slice = changetype<Parameters>(JOB_HEAD);
export const QP_OFFSET_LIST = JOB_HEAD + JOB_QP_OFFSETS;
export const REFERENCE_LISTS = JOB_HEAD + JOB_LISTS;

/** u8[16]: the latest intra mode in each column and row of the coding tree block. */
export const ABOVE_MODES = CONTEXT + 0xc00;
export const LEFT_MODES = CONTEXT + 0xc10;
/** The merging candidates, and a copy of the neighbours of an 8x8 unit. */
export const CANDIDATES = CONTEXT + 0xc80;
export const SHARED_NEIGHBOURS = CONTEXT + 0xd00;
/** The motion of a neighbour that is not available. It stays 0. */
export const NO_MOTION = CONTEXT + 0xc20;
/** i32[3]: what the qP of Y, Cb and Cr multiplies levels by. */
export const UNIT_SCALES = CONTEXT + 0xd80;

/** The context variables, then StatCoeff; and their copy for wavefronts. */
export const CABAC_STATES = CONTEXT + CONTEXT_CABAC;
export const SAVED_STATES = CONTEXT + 0x1800;
/** i16[32][32]: scaled coefficients. It holds zeros between blocks. */
export const COEFFICIENTS = CONTEXT + 0x2000;
/** i32[32][32]: the luma residual, for cross-component prediction. */
export const LUMA_RESIDUAL = CONTEXT + 0x2800;
/** 88 KB that any stage may use until it returns, also the loop filters. */
export const TEMP = CONTEXT + 0x4000;
