/** The prediction units of an inter coding unit (8.5.3.1, 8.5.3.2). */
import {
  PART_2NX2N,
  PU_CANDIDATE,
  PU_LISTS,
  PU_MVD,
  PU_REF_IDX,
  PU_SIZE,
} from "../../../../core/hevc/record.ts";
import { MOTION_SIZE } from "../../../host/hevc/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, SHARED_NEIGHBOURS, slice } from "../context.ts";
import { markMotion } from "../edges.ts";
import { neighboursOf } from "../neighbours.ts";
import { noteMotion } from "../side_data.ts";
import { PARTITIONS } from "../tables.ts";
import { compensate } from "./compensation.ts";
import { mergedMotion } from "./merge.ts";
import {
  keepMotion,
  motionAround,
  motionOf,
  referencesOf,
  referenceTo,
} from "./motion.ts";
import { predictVector } from "./vector_prediction.ts";

/** Adds two vectors. Each component wraps at 16 bits (8-94 to 8-97). @inline */
function addVectors(a: i32, b: i32): i32 {
  return a + b & 0xffff | (a & ~0xffff) + (b & ~0xffff);
}

/** The motion of the unit at `unit` of the record, which does not merge. */
function codedMotion(
  unit: usize,
  x: i32,
  y: i32,
  size: i32,
  available: i32,
): v128 {
  const lists = i32(load<u8>(unit, PU_LISTS)), around = motionAround(x, y);
  const flags = i32(load<u8>(unit, PU_CANDIDATE));
  let mv0 = 0, mv1 = 0, references = 0;
  if (lists & 1) {
    const refIdx = i32(load<u8>(unit, PU_REF_IDX));
    const choice = (flags & 1) << 1 | refIdx << 2;
    const mvp = predictVector(x, y, size, around, available, choice);
    mv0 = addVectors(mvp, load<i32>(unit, PU_MVD));
    references = referenceTo(0, refIdx);
  }
  if (lists & 2) {
    const refIdx = i32(load<u8>(unit, PU_REF_IDX + 1));
    const choice = 1 | flags & 2 | refIdx << 2;
    const mvp = predictVector(x, y, size, around, available, choice);
    mv1 = addVectors(mvp, load<i32>(unit, PU_MVD + 4));
    references |= referenceTo(1, refIdx) << 16;
  }
  return motionOf(mv0, mv1, references);
}

/** The candidate of a part of an 8x8 unit that has one list for both (8-98). */
function sharedMotion(index: i32): v128 {
  const x = ctx.cuX, y = ctx.cuY;
  const available = neighboursOf(x - ctx.ctbX, y - ctx.ctbY, 8, 8);
  const around = SHARED_NEIGHBOURS + 3 * MOTION_SIZE;
  return mergedMotion(x, y, 0x808, around, available, index);
}

/** Derives and predicts the units from `unit` of the record on. Returns their end. */
export function predictUnits(unit: usize, partMode: i32): usize {
  const quarter = ctx.cuLog2Size - 2;
  const sharesList = slice.log2ParallelMergeLevel > 2 && quarter == 1 &&
    partMode != PART_2NX2N;
  if (rarely(sharesList)) {
    const first = motionAround(ctx.cuX, ctx.cuY) - 3 * MOTION_SIZE;
    memory.copy(SHARED_NEIGHBOURS, first, 7 * MOTION_SIZE);
  }
  let part = PARTITIONS + 32 * partMode, shape = load<u64>(part);
  do {
    const scaled = u32(shape) << quarter;
    const x = ctx.cuX + (scaled & 255), y = ctx.cuY + (scaled >> 8 & 255);
    const size = i32(scaled >> 16), width = size & 255, height = size >> 8;
    const available = neighboursOf(x - ctx.ctbX, y - ctx.ctbY, width, height);
    let motion: v128;
    if (load<u8>(unit, PU_LISTS)) {
      motion = codedMotion(unit, x, y, size, available);
    } else {
      const index = i32(load<u8>(unit, PU_CANDIDATE));
      const allowed = available & ~i32(shape >> 32);
      motion = rarely(sharesList)
        ? sharedMotion(index)
        : mergedMotion(x, y, size, motionAround(x, y), allowed, index);
      const ref0 = referencesOf(motion) & 0xffff;
      if (width + height == 12 && ref0) {
        motion = motionOf(i32x4.extract_lane(motion, 0), 0, ref0);
      }
    }
    if (ctx.isFiltered) markMotion(motion, x, y, width, height);
    keepMotion(motion, x, y, width, height);
    if (rarely(ctx.sideDataOffset != 0)) {
      noteMotion(motion, x, y, width, height);
    }
    if (ctx.hasSamples) compensate(motion, x, y, width, height);
    unit += PU_SIZE;
    shape = load<u64>(part += 8);
  } while (i64(shape) < 0);
  return unit;
}
