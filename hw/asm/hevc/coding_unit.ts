/** Reconstructs a coding unit from its part of a record (8.4 to 8.6). */
import {
  CU_BLOCKS,
  CU_BYPASS,
  CU_INTRA,
  CU_PART_MODE,
  CU_PCM,
  CU_QP_DELTA,
  CU_QP_OFFSET_CB,
  CU_QP_OFFSET_CR,
  CU_SIZE,
  LEVEL_SIZE,
  TB_SIZE,
  WIDE_LEVEL_SIZE,
} from "../../../core/hevc/record.ts";
import { rarely } from "../hints.ts";
import { clip3, splatWord, zeros } from "../simd.ts";
import { ctx, slice, UNIT_SCALES } from "./context.ts";
import { markBlock, STRENGTH_1, STRENGTH_2 } from "./edges.ts";
import { bitDepth, qpBdOffset } from "./format.ts";
import { keepMotion } from "./inter/motion.ts";
import { predictUnits } from "./inter/prediction_units.ts";
import { predictIntra } from "./intra/prediction.ts";
import { type CtbInfo, QP_UNFILTERED, qpAt } from "./maps.ts";
import { addGeneralResidual } from "./residual/general.ts";
import { addResidual } from "./residual/scaling.ts";
import { noteUnit } from "./side_data.ts";
import { CHROMA_QPS, LEVEL_SCALES } from "./tables.ts";
import { type Sample, SAMPLE_SIZE } from "./variant.ts";

/** Derives QpY (8.6.1), and leaves it for later units and for the loop filters. @inline */
function deriveQp(x: i32, y: i32, delta: i32): void {
  const entry = qpAt(ctx.cuX, ctx.cuY), stride = ctx.qpStride;
  if (!((x | y) & (1 << slice.log2QpGroupSize) - 1)) {
    const left = select(i32(load<i8>(entry - 2)), ctx.qp, x);
    const above = select(i32(load<i8>(entry - stride)), ctx.qp, y);
    ctx.predictedQp = left + above + 1 >> 1;
  }
  let qp = ctx.predictedQp + delta;
  qp += select(52 + qpBdOffset(0), 0, qp < -qpBdOffset(0));
  qp -= select(52 + qpBdOffset(0), 0, qp > 51);
  ctx.qp = qp;
  let value = qp & 255;
  if (rarely((ctx.cuFlags & slice.unfilteredUnits) != 0)) {
    value |= QP_UNFILTERED << 8;
    changetype<CtbInfo>(ctx.ctb).hasUnfiltered = true;
  }
  // Entries to the right of the unit are not in use yet.
  let row = entry, rows = 1 << ctx.cuLog2Size - 3;
  do {
    v128.store(row, splatWord(value));
    row += stride;
  } while (--rows);
}

/** @inline */
function setScale(component: i32, qp: i32): void {
  const scale = load<i32>(4 * (qp + qpBdOffset(component)), LEVEL_SCALES);
  store<i32>(UNIT_SCALES + 4 * component, scale);
}

/** QpC for QpY plus `offset` (8-260). @inline */
function chromaQp(offset: i32): i32 {
  const qPi = clip3(-qpBdOffset(1), 57, ctx.qp + offset);
  const mapped = i32(load<u8>(max(qPi, 0), CHROMA_QPS));
  return min(qPi, select(mapped, 51, ctx.chromaFormat == 1));
}

/** The first sample of the coding tree block in a component. @inline */
function originOf(component: i32): usize {
  const chroma = ctx.ctbChroma + select<usize>(ctx.crOffset, 0, component == 2);
  return select(chroma, ctx.ctbLuma, component);
}

/** Goes through the transform blocks of the unit, from `entry` on. Returns their end. */
function reconstructBlocks(unit: usize, entry: usize, count: i32): usize {
  setScale(0, ctx.qp);
  setScale(1, chromaQp(slice.cbQpOffset + load<i8>(unit, CU_QP_OFFSET_CB)));
  setScale(2, chromaQp(slice.crQpOffset + load<i8>(unit, CU_QP_OFFSET_CR)));
  const isIntra = ctx.cuFlags & CU_INTRA;
  const isGeneral = slice.hasGeneralResiduals | ctx.cuFlags & CU_BYPASS;
  const levelSize = select(
    WIDE_LEVEL_SIZE,
    LEVEL_SIZE,
    slice.extendedPrecision,
  );
  do {
    const place = load<i32>(entry), rest = load<i32>(entry, 4);
    const x = place & 255, y = place >> 8 & 255;
    const log2Size = place >> 16 & 255, component = place >> 24;
    const flags = rest >> 8 & 255, levels = rest >>> 16;
    if (isIntra | levels | flags && ctx.hasSamples) {
      const block = originOf(component) + y * ctx.stride + x * SAMPLE_SIZE;
      if (!component && ctx.isFiltered) {
        const strength = select(STRENGTH_2, STRENGTH_1, isIntra);
        markBlock(ctx.ctbX + x, ctx.ctbY + y, 1 << log2Size, strength);
      }
      if (isIntra) {
        predictIntra(block, place & 0xffff, log2Size, component, rest & 255);
      }
      if (rarely((isGeneral | flags) != 0)) {
        if (levels | flags) addGeneralResidual(block, entry);
      } else if (levels) {
        addResidual(block, entry + TB_SIZE, levels, log2Size, component);
      }
    }
    entry += TB_SIZE + levels * levelSize;
  } while (--count);
  return entry;
}

/** 8.4.4.1 for a PCM unit at (x, y) of the coding tree block. Returns its end. */
function placeSamples(samples: usize, x: i32, y: i32): usize {
  const size = 1 << ctx.cuLog2Size;
  if (ctx.isFiltered) markBlock(ctx.cuX, ctx.cuY, size, STRENGTH_2);
  for (let component = 0; component < ctx.components; component++) {
    const shiftX = component ? ctx.chromaShiftX : 0;
    const shiftY = component ? ctx.chromaShiftY : 0;
    const shift = bitDepth(component) -
      (component ? slice.pcmDepthC : slice.pcmDepthY);
    for (let row = y >> shiftY; row < y + size >> shiftY; row++) {
      const start = originOf(component) + row * ctx.stride;
      for (let i = x >> shiftX; i < x + size >> shiftX; i++, samples += 2) {
        const sample = i32(load<u16>(samples)) << shift;
        if (ctx.hasSamples) store<Sample>(start + i * SAMPLE_SIZE, sample);
      }
    }
  }
  return samples;
}

/** Reconstructs the unit at `unit` of the record. Returns the next. */
export function reconstructUnit(unit: usize): usize {
  const head = load<i32>(unit), x = head & 255, y = head >> 8 & 255;
  const log2Size = head >> 16 & 255, flags = head >> 24;
  ctx.cuX = ctx.ctbX + x;
  ctx.cuY = ctx.ctbY + y;
  ctx.cuLog2Size = log2Size;
  ctx.cuFlags = flags;
  deriveQp(x, y, load<i8>(unit, CU_QP_DELTA));
  if (rarely(ctx.sideDataOffset != 0)) noteUnit(unit);
  let next = unit + CU_SIZE;
  if (!(flags & CU_INTRA)) {
    next = predictUnits(next, load<u8>(unit, CU_PART_MODE));
  } else if (rarely((flags & CU_PCM) != 0)) next = placeSamples(next, x, y);
  const blocks = load<i32>(unit, CU_BLOCKS);
  if (blocks) next = reconstructBlocks(unit, next, blocks);
  // Constrained intra prediction has needed the neighbours' motion until now.
  if (flags & CU_INTRA) {
    keepMotion(zeros(), ctx.cuX, ctx.cuY, 1 << log2Size, 1 << log2Size);
  }
  return next;
}
