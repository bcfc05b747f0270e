/**
 * residual_block_cavlc() (9.2), with run-length expansion and the inverse scan
 * fused into the loop.
 *
 * Every code is found by one look-up. Its leading zeros pick a sub-table, and
 * the bits behind its first 1 pick the entry: the length in the low byte, the
 * symbol in the high one. An entry of 0 is no codeword.
 */
import {
  ERROR_BLOCK_OVERRUN,
  ERROR_CODEWORD,
  ERROR_LEVEL,
} from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { TEMP } from "../context.ts";
import {
  COEFF_TOKEN,
  COEFF_TOKEN_INDEX_BITS,
  COEFF_TOKEN_SIZE,
  COEFF_TOKEN_ZEROS,
  RUN_BEFORE,
  RUN_BEFORE_INDEX_BITS,
  RUN_BEFORE_SIZE,
  RUN_BEFORE_ZEROS,
  TOTAL_ZEROS,
  TOTAL_ZEROS_INDEX_BITS,
  TOTAL_ZEROS_SIZE,
  TOTAL_ZEROS_ZEROS,
} from "../tables.ts";
import { DEEP, LEVEL_SIZE } from "../variant.ts";
import { fault } from "./fault.ts";
import { LEVEL_BITS, loadLevel, storeLevel } from "./levels.ts";
import { Reader, toppedUp } from "../../vld/word_reader.ts";

/** The coeff_token tables of nC = -1 and -2; those of nC >= 0 come before. */
export const CHROMA_DC_TABLE = 4;
export const CHROMA_DC_422_TABLE = 5;
/** levelCode of the most negative level. The code below it is a positive level out of range. */
const MAX_LEVEL_CODE = (1 << LEVEL_BITS) - 1;
/** 16 levels: levelVal, which waits here for the runs. */
const LEVEL_VALUES = TEMP;

/** The unread bits. @register */
let bits: u64;

/** Looks up the next code, and drops it. @inline */
function lookUp(table: usize, maxZeros: i32, indexBits: i32): u32 {
  const word = u32(bits >> 32);
  const zeros = clz(word | 1 << 31 - maxZeros);
  const index = (zeros << indexBits) +
    ((word << zeros) >> 31 - indexBits & (1 << indexBits) - 1);
  const entry = u32(load<u16>(table + 2 * index));
  bits <<= u64(entry); // The shift takes the low six bits: the length.
  return entry;
}

/** `lookUp` on its own, for tests. */
export function readCode(table: usize, maxZeros: i32, indexBits: i32): u32 {
  bits = toppedUp(Reader.bits);
  const entry = lookUp(table, maxZeros, indexBits);
  Reader.bits = bits;
  return entry;
}

/** Takes `count` bits, from 0 to 32. @inline */
function take(count: i32): i32 {
  const value = i32((bits >> 1) >> u64(63 - count));
  bits <<= u64(count);
  return value;
}

/** @inline */
function fail(error: u32): i32 {
  Reader.bits = bits;
  if (error) fault(error);
  return 0;
}

/** levelCode for a level_prefix from 14 on, where the suffix is longer. @inline */
function escapeCode(prefix: i32, suffixLength: i32): i32 {
  bits = toppedUp(bits << u64(prefix + 1));
  if (prefix == 14) {
    return (14 << suffixLength) + take(suffixLength ? suffixLength : 4);
  }
  const base = (15 << max(suffixLength, 1)) + (1 << prefix - 3) - 4096;
  return base + take(prefix - 3);
}

/** The table of a coeff_token, from nC (Table 9-5). @inline */
export function tokenTable(nC: u32): i32 {
  return i32(0x3_aa50 >> 2 * min(nC, 8)) & 3;
}

/** The first total_zeros table of a block: 15 of 4x4 blocks, then 3 and 7. @inline */
export function zerosTables(table: i32): i32 {
  if (DEEP && table == CHROMA_DC_422_TABLE) return 18;
  return select(15, 0, table == CHROMA_DC_TABLE);
}

/**
 * Reads a block of up to `maxNumCoeff` levels.
 *
 * @returns TotalCoeff.
 */
export function cavlcBlock(
  table: i32,
  maxNumCoeff: i32,
  levels: usize,
  scan: usize,
): i32 {
  bits = toppedUp(Reader.bits);
  const token = lookUp(
    COEFF_TOKEN + table * COEFF_TOKEN_SIZE,
    COEFF_TOKEN_ZEROS,
    COEFF_TOKEN_INDEX_BITS,
  );
  const totalCoeff = i32(token >> 10), trailingOnes = i32(token >> 8) & 3;
  if (totalCoeff == 0) {
    if (token) return fail(0);
    // The stop bit and its zeros can spell an unused fixed-length code. Taking its
    // 6 bits lets `fault` see that the data has ended.
    if (table == 3) bits <<= 6;
    return fail(ERROR_CODEWORD);
  }
  if (rarely(totalCoeff > maxNumCoeff)) return fail(ERROR_BLOCK_OVERRUN);

  // Three trailing ones are stored in any case. The loop below overwrites the surplus.
  storeLevel(LEVEL_VALUES, i32(i64(bits) >> 63) | 1);
  storeLevel(LEVEL_VALUES + LEVEL_SIZE, i32(i64(bits << 1) >> 63) | 1);
  storeLevel(LEVEL_VALUES + 2 * LEVEL_SIZE, i32(i64(bits << 2) >> 63) | 1);
  bits <<= u64(trailingOnes);

  let suffixLength = i32(totalCoeff > 10) & i32(trailingOnes < 3);
  // After fewer than three trailing ones, the next level cannot be 1 or -1.
  let bias = select(2, 0, trailingOnes < 3);
  for (let i = trailingOnes; i < totalCoeff; i++) {
    bits = toppedUp(bits);
    const prefix = i32(clz(bits));
    let levelCode = bias;
    if (prefix < 14) {
      bits <<= u64(prefix + 1);
      levelCode += (prefix << suffixLength) + take(suffixLength);
    } else {
      if (prefix > LEVEL_BITS + 3) return fail(ERROR_LEVEL);
      levelCode += escapeCode(prefix, suffixLength);
      if (levelCode > MAX_LEVEL_CODE || levelCode == MAX_LEVEL_CODE - 1) {
        return fail(ERROR_LEVEL);
      }
    }
    const magnitude = (levelCode >> 1) + 1;
    storeLevel(
      LEVEL_VALUES + LEVEL_SIZE * i,
      select(-magnitude, magnitude, levelCode & 1),
    );
    suffixLength = max(suffixLength, 1);
    suffixLength += i32(magnitude > 3 << suffixLength - 1) &
      i32(suffixLength < 6);
    bias = 0;
  }

  let zerosLeft = 0;
  if (totalCoeff < maxNumCoeff) {
    bits = toppedUp(bits);
    const zerosTable = zerosTables(table) + totalCoeff - 1;
    const entry = lookUp(
      TOTAL_ZEROS + zerosTable * TOTAL_ZEROS_SIZE,
      TOTAL_ZEROS_ZEROS,
      TOTAL_ZEROS_INDEX_BITS,
    );
    if (rarely(entry == 0)) return fail(ERROR_CODEWORD);
    zerosLeft = entry >> 8;
    if (rarely(totalCoeff + zerosLeft > maxNumCoeff)) {
      return fail(ERROR_BLOCK_OVERRUN);
    }
  }

  scan += totalCoeff + zerosLeft - 1;
  storeLevel(levels + load<u8>(scan), loadLevel(LEVEL_VALUES));
  for (let i = 1; i < totalCoeff; i++) {
    // The table for zerosLeft = 0 gives a run of 0, and takes no bits.
    bits = toppedUp(bits);
    const entry = lookUp(
      RUN_BEFORE + min(zerosLeft, 7) * RUN_BEFORE_SIZE,
      RUN_BEFORE_ZEROS,
      RUN_BEFORE_INDEX_BITS,
    );
    const run = i32(entry >> 8);
    zerosLeft -= run;
    // Here the entry for no codeword holds a run that is too long.
    if (rarely(zerosLeft < 0)) {
      return fail(entry & 255 ? ERROR_BLOCK_OVERRUN : ERROR_CODEWORD);
    }
    scan -= run + 1;
    storeLevel(
      levels + load<u8>(scan),
      loadLevel(LEVEL_VALUES + LEVEL_SIZE * i),
    );
  }
  Reader.bits = bits;
  return totalCoeff;
}
