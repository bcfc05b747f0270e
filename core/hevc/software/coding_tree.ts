/** The coding quadtree and its coding units (7.3.8.4, 7.3.8.5). @module */
import * as R from "../record.ts";
import { chromaShiftsOf } from "../sps.ts";
import { SliceType } from "../syntax.ts";
import { DC, parseIntraModes } from "./intra_modes.ts";
import { parsePredictionUnit } from "./prediction_unit.ts";
import type { CodingUnit, EdgeMap, Segment } from "./segment.ts";
import { parseTransformTree } from "./transform_tree.ts";

/** nPbW + nPbH of each prediction block, in quarters of nCbS, by PartMode. */
const PART_SIDES = [[8], [6, 6], [6, 6], [4, 4, 4, 4], [5, 7], [7, 5], [5, 7], [
  7,
  5,
]];

/** coding_quadtree(). */
export function parseQuadtree(
  segment: Segment,
  x0: number,
  y0: number,
  log2Size: number,
): void {
  const { sps, pps, read } = segment;
  const size = 1 << log2Size;
  const depth = sps.log2CtbSize - log2Size;
  const inside = x0 + size <= sps.width && y0 + size <= sps.height;
  read.trace?.block("CB", x0, y0, size);
  const split = log2Size > sps.log2MinCbSize &&
    (!inside ||
      read.flag(
        "split_cu_flag",
        countAbove(segment, segment.depths, x0, y0, depth),
      ));
  if (log2Size >= pps.log2MinCuQpDeltaSize) {
    segment.isCuQpDeltaCoded = false;
    segment.cuQpDeltaVal = 0;
  }
  if (log2Size >= pps.log2MinCuChromaQpOffsetSize) {
    segment.isCuChromaQpOffsetCoded = false;
  }
  if (!split) {
    segment.depths.set(x0, y0, size, depth);
    return parseCodingUnit(segment, x0, y0, log2Size);
  }
  for (const y of [y0, y0 + size / 2]) {
    for (const x of [x0, x0 + size / 2]) {
      if (x < sps.width && y < sps.height) {
        parseQuadtree(segment, x, y, log2Size - 1);
      }
    }
  }
}

/** How many of the two neighbours are available, with a value above `bound` (9.3.4.2.2). */
function countAbove(
  segment: Segment,
  map: EdgeMap,
  x: number,
  y: number,
  bound: number,
): number {
  const left = (x > segment.xCtb || segment.hasLeft) && map.leftOf(y) > bound;
  const above = (y > segment.yCtb || segment.hasAbove) && map.above(x) > bound;
  return Number(left) + Number(above);
}

function parseCodingUnit(
  segment: Segment,
  x0: number,
  y0: number,
  log2Size: number,
): void {
  const { pps, header, read, record } = segment;
  const size = 1 << log2Size;
  const at = record.add(R.CU_SIZE);
  const predicts = header.sliceType !== SliceType.I;
  const unit: CodingUnit = {
    x0,
    y0,
    log2Size,
    bypass: pps.transquantBypassEnabled &&
      read.flag("cu_transquant_bypass_flag"),
    intra: false,
    partMode: R.PART_2NX2N,
    lumaModes: [],
    chromaChoices: [],
    blocks: 0,
  };
  const skipped = predicts &&
    read.flag("cu_skip_flag", countAbove(segment, segment.skipped, x0, y0, 0));
  segment.skipped.set(x0, y0, size, Number(skipped));
  let pcm = false;
  if (skipped) parsePredictionUnit(segment, unit, 2 * size, true);
  else {
    unit.intra = !predicts || read.flag("pred_mode_flag");
    unit.partMode = parsePartMode(segment, unit);
    pcm = unit.intra && parsePcm(segment, unit);
    if (!pcm && parsePrediction(segment, unit)) {
      parseTransformTree(segment, unit);
    }
  }
  if (!unit.intra || pcm) segment.modes.set(x0, y0, size, DC);

  const { bytes, view } = record;
  bytes[at + R.CU_X] = x0 - segment.xCtb;
  bytes[at + R.CU_Y] = y0 - segment.yCtb;
  bytes[at + R.CU_LOG2_SIZE] = log2Size;
  bytes[at + R.CU_FLAGS] = (unit.intra ? R.CU_INTRA : 0) |
    (skipped ? R.CU_SKIPPED : 0) |
    (pcm ? R.CU_PCM : 0) | (unit.bypass ? R.CU_BYPASS : 0);
  bytes[at + R.CU_PART_MODE] = unit.partMode;
  bytes[at + R.CU_QP_DELTA] = segment.cuQpDeltaVal;
  [bytes[at + R.CU_QP_OFFSET_CB], bytes[at + R.CU_QP_OFFSET_CR]] =
    segment.cuQpOffsets;
  view.setInt32(at + R.CU_BLOCKS, unit.blocks, true);
  view.setInt32(at + R.CU_END_BIT, read.bits.position, true);
}

/** part_mode (Table 9-34), or what is inferred. */
function parsePartMode(
  { sps, read }: Segment,
  { intra, log2Size }: CodingUnit,
): number {
  const smallest = log2Size === sps.log2MinCbSize;
  if (intra && !smallest) return R.PART_2NX2N;
  const bin = (ctxInc: number): number => read.bin("part_mode", ctxInc);
  if (intra) {
    return read.named("part_mode", 1 - bin(0)) ? R.PART_NXN : R.PART_2NX2N;
  }
  if (bin(0)) return read.named("part_mode", R.PART_2NX2N);
  const stacked = bin(1);
  let mode = stacked ? R.PART_2NXN : R.PART_NX2N;
  if (smallest) {
    if (!stacked && log2Size > 3 && !bin(2)) mode = R.PART_NXN;
  } else if (sps.ampEnabled && !bin(3)) {
    mode = (stacked ? R.PART_2NXNU : R.PART_NLX2N) + read.fixedLength(1);
  }
  return read.named("part_mode", mode);
}

/** The intra modes or the prediction units. Gives rqt_root_cbf. */
function parsePrediction(segment: Segment, unit: CodingUnit): boolean {
  if (unit.intra) {
    parseIntraModes(segment, unit);
    return true;
  }
  const [merges] = PART_SIDES[unit.partMode]
    .map((quarters) =>
      parsePredictionUnit(segment, unit, quarters << unit.log2Size - 2, false)
    );
  return unit.partMode === R.PART_2NX2N && merges ||
    segment.read.flag("rqt_root_cbf");
}

/** pcm_flag, which it gives, and pcm_sample() (7.3.8.7). */
function parsePcm(
  { sps, read, record }: Segment,
  { partMode, log2Size }: CodingUnit,
): boolean {
  const { pcm, chromaFormatIdc } = sps;
  if (
    !pcm || partMode !== R.PART_2NX2N || log2Size < pcm.log2MinSize ||
    log2Size > pcm.log2MaxSize
  ) {
    return false;
  }
  if (!read.named("pcm_flag", read.engine.decodeTerminate())) return false;
  read.align("pcm_alignment_zero_bit");
  const samples = (name: string, count: number, depth: number): void => {
    for (let i = 0; i < count; i++) {
      record.view.setUint16(
        record.add(2),
        read.named(name, read.bits.u(depth), i),
        true,
      );
    }
  };
  const area = 1 << 2 * log2Size;
  const [shiftX, shiftY] = chromaShiftsOf(chromaFormatIdc);
  samples("pcm_sample_luma", area, pcm.bitDepthLuma);
  if (chromaFormatIdc !== 0) {
    samples(
      "pcm_sample_chroma",
      2 * area >> shiftX + shiftY,
      pcm.bitDepthChroma,
    );
  }
  read.engine.initEngine();
  return true;
}
