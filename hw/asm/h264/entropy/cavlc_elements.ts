/** The syntax elements of a macroblock in CAVLC (9.1), but residuals. */
import { MB_I_PCM, RECORD_INTRA_MODES } from "../../../../core/h264/record.ts";
import {
  ERROR_CBP,
  ERROR_CODEWORD,
  ERROR_MB_TYPE,
  ERROR_MVD,
} from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, RECORD } from "../context.ts";
import { hasSubsampledChroma } from "../format.ts";
import { CODED_BLOCK_PATTERNS } from "../tables.ts";
import { fault } from "./fault.ts";
import { Reader, readSuspended, toppedUp } from "../../vld/word_reader.ts";

/** A code of more than 31 bits, which takes two reads. */
function readLongUe(bits: u64): u32 {
  const zeros = i32(clz(bits));
  if (zeros > 31) {
    Reader.bits = bits << 32;
    fault(ERROR_CODEWORD);
    return 0;
  }
  Reader.bits = bits << u64(zeros);
  return readSuspended(zeros + 1) - 1;
}

/** ue(v) (9.1). @inline */
export function readUe(): u32 {
  const bits = toppedUp(Reader.bits);
  const length = 2 * clz(bits) + 1;
  if (rarely(length > 31)) return readLongUe(bits);
  Reader.bits = bits << length;
  return u32(bits >> (64 - length)) - 1;
}

/** se(v) (9.1.1). @inline */
export function readSe(): i32 {
  const code = readUe();
  return select(i32(code >> 1) + 1, -i32(code >> 1), code & 1);
}

/** ue(v) of at most `limit`. Anything more raises `error`, and reads as 0. */
export function readUeUpTo(limit: u32, error: u32): i32 {
  const value = readUe();
  if (value <= limit) return value;
  fault(error);
  return 0;
}

/** mb_type, as one of the record's `MB_` values. @inline */
export function cavlcMbType(): i32 {
  const own = ctx.ownTypes;
  const type = readUeUpTo(own + MB_I_PCM, ERROR_MB_TYPE);
  return select(type + ctx.firstOwnType, type - own, type < own);
}

/** Reads the prediction modes of `count` blocks into the record. */
export function cavlcIntraModes(count: i32): void {
  let bits = Reader.bits;
  for (let i = 0; i < count; i++) {
    bits = toppedUp(bits);
    const predicted = i64(bits) < 0;
    store<i8>(
      RECORD + i,
      select(-1, i32(bits >> 60), predicted),
      RECORD_INTRA_MODES,
    );
    bits <<= select<u64>(1, 4, predicted);
  }
  Reader.bits = bits;
}

/** te(v) (9.1) with `count` values, where `count` is at least 2. @inline */
export function cavlcRefIdx(count: i32): u32 {
  return count == 2 ? readSuspended(1) ^ 1 : readUe();
}

/** mvd as x and y in 16 bits each. */
export function cavlcMvd(): i32 {
  const x = readSe();
  if (rarely(x != i32(i16(x)))) fault(ERROR_MVD);
  const y = readSe();
  if (rarely(y != i32(i16(y)))) fault(ERROR_MVD);
  return (x & 0xffff) | y << 16;
}

/** me(v) (9.1.2). @inline */
export function cavlcCbp(inter: bool): i32 {
  const code = hasSubsampledChroma()
    ? readUeUpTo(47, ERROR_CBP)
    : 48 + readUeUpTo(15, ERROR_CBP);
  return load<u8>(CODED_BLOCK_PATTERNS + 2 * code + i32(inter));
}
