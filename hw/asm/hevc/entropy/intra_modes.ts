/** Reads and derives the intra prediction modes of a coding unit (8.4.2, 8.4.3). */
import { ABOVE_MODES, ctx, LEFT_MODES } from "../context.ts";
import { DC, HORIZONTAL, PLANAR, VERTICAL } from "../intra/modes.ts";
import {
  BYTE_INDICES,
  INTRA_CHROMA_PRED_MODE,
  MODES_422,
  PREV_INTRA_LUMA_PRED_FLAG,
} from "../tables.ts";
import { readBin, readBypassBits, readBypassUnary } from "./bins.ts";

/** Sets the modes of `size` samples from `start` on, in a row or column. @inline */
function setModes(modes: usize, start: i32, size: i32, mode: i32): void {
  const inside = i8x16.lt_u(
    i8x16.sub(v128.load(BYTE_INDICES), i8x16.splat(i8(start >> 2))),
    i8x16.splat(i8(size >> 2)),
  );
  const old = v128.load(modes);
  v128.store(modes, v128.bitselect(i8x16.splat(i8(mode)), old, inside));
}

/** Leaves the mode of a block for its neighbours. Blocks without one leave DC. */
export function noteMode(at: i32, size: i32, mode: i32): void {
  setModes(ABOVE_MODES, at & 255, size, mode);
  setModes(LEFT_MODES, at >> 8, size, mode);
}

/** candModeList, a byte each. @inline */
function candidatesOf(a: i32, b: i32): i32 {
  const near = a | (2 + (a + 29 & 31)) << 8 | (2 + (a - 1 & 31)) << 16;
  const same = select(PLANAR | DC << 8 | VERTICAL << 16, near, a < 2);
  const third = select(PLANAR, select(VERTICAL, DC, a + b == 1), a * b);
  return select(same, a | b << 8 | third << 16, a == b);
}

/** @inline */
function readLumaMode(at: i32, isCandidate: i32): i32 {
  const candidates = candidatesOf(
    load<u8>(LEFT_MODES + (at >> 10)),
    load<u8>(ABOVE_MODES + (at >> 2 & 15)),
  );
  if (isCandidate) return candidates >> 8 * readBypassUnary(2) & 255;
  const a = candidates & 255, b = candidates >> 8 & 255, c = candidates >> 16;
  const least = min(min(a, b), c), most = max(max(a, b), c);
  let mode = readBypassBits(5);
  mode += i32(mode >= least);
  mode += i32(mode >= a + b + c - least - most);
  return mode + i32(mode >= most);
}

/** Table 8-2. */
function readChromaMode(quadrant: i32): i32 {
  let mode = i32(ctx.lumaModes >> 8 * quadrant & 255);
  if (readBin(INTRA_CHROMA_PRED_MODE)) {
    const choices = PLANAR | VERTICAL << 8 | HORIZONTAL << 16 | DC << 24;
    const chosen = choices >> 8 * readBypassBits(2) & 255;
    mode = select(34, chosen, chosen == mode);
  } else ctx.derivedModes |= 1 << quadrant;
  return ctx.chromaFormat == 2 ? load<u8>(MODES_422 + mode) : mode;
}

/** Reads the modes of a unit that has one prediction block, or four. */
export function readIntraModes(at: i32, log2Size: i32, hasFour: bool): void {
  const count = select(4, 1, hasFour), size = 1 << log2Size - i32(hasFour);
  let flags = 0, modes = 0;
  for (let i = 0; i < count; i++) {
    flags |= readBin(PREV_INTRA_LUMA_PRED_FLAG) << i;
  }
  for (let i = 0; i < count; i++) {
    const block = at + (i & 1 | (i & 2) << 7) * size;
    const mode = readLumaMode(block, flags >> i & 1);
    noteMode(block, size, mode);
    modes |= mode << 8 * i;
  }
  ctx.lumaModes = select(modes, modes * 0x01010101, hasFour);
  ctx.derivedModes = 0;
  if (!ctx.chromaFormat) return;
  modes = readChromaMode(0);
  if (hasFour && ctx.chromaFormat == 3) {
    for (let i = 1; i < 4; i++) modes |= readChromaMode(i) << 8 * i;
  } else {
    modes *= 0x01010101;
    ctx.derivedModes *= 15;
  }
  ctx.chromaModes = modes;
}
