/** The packed path's macroblock layer (5.3): from words to the record. */
import {
  BLOCK_SIZE,
  COEFFICIENT_LIMIT,
  DQUANT_TYPES,
  FAULT_CBPY,
  FAULT_DQUANT,
  FAULT_MCBPC,
  FAULT_MVD,
  FAULT_OVERRUN,
  FOUR_VECTOR_TYPES,
  INTRA_TYPES,
  MAX_REVERSIBLE_MVD,
  MODE_ADVANCED_INTRA,
  MODE_ALTERNATIVE_INTER,
  MODE_MODIFIED_QUANT,
  MODE_P_PICTURE,
  MODE_REVERSIBLE_VECTORS,
  NOT_CODED,
  RECORD_BLOCKS,
  RECORD_CBP,
  RECORD_EXTENTS,
  RECORD_INTRA_MODE,
  RECORD_MVD,
  RECORD_QUANT,
  RECORD_TYPE,
  RESIDUAL_LIMIT,
  STUFFING,
} from "../../../core/h263/record.ts";
import { RECORD, ROOT_BITS } from "../../host/h263/layout.ts";
import { rarely } from "../hints.ts";
import { zeros } from "../simd.ts";
import { readLeaf } from "../vld/collapsed_tree.ts";
import {
  peek,
  position,
  readBits,
  resume,
  seek,
  skip,
  suspend,
  take,
  topUp,
} from "../vld/word_reader.ts";
import { readEvents } from "./block_vld.ts";
import { ctx, hasMode } from "./context.ts";
import {
  CBPY,
  CHROMA_QUANT,
  INTRA_TAB,
  MCBPC_I,
  MCBPC_P,
  MODIFIED_NEXT_QUANT,
  MVD,
  NEXT_QUANT,
  SCANS,
  TAB,
} from "./tables.ts";

/** In place of a vector difference. */
const INVALID = 1 << 16;

/** Leaves the reader at `bit`, where the software path leaves it too. */
function fail(fault: i32, bit: u32): i32 {
  seek(bit);
  return fault;
}

/**
 * Parses a macroblock, or one codeword of stuffing, into a record whose blocks
 * are zero.
 *
 * @returns A `FAULT_` bit, or 0.
 */
export function parseMacroblock(): i32 {
  resume();
  v128.store(RECORD, zeros());
  v128.store(RECORD + RECORD_MVD, zeros());
  store<u8>(RECORD + RECORD_QUANT, ctx.quant);
  const pPicture = hasMode(MODE_P_PICTURE);
  let mcbpc = NOT_CODED << 2;
  if (!pPicture || readBits(1) == 0) {
    const start = position();
    mcbpc = readLeaf(select(MCBPC_P, MCBPC_I, pPicture), ROOT_BITS);
    if (rarely(mcbpc == 0)) return fail(FAULT_MCBPC, start);
  }
  const type = mcbpc >> 2 & 7, cbpc = mcbpc & 3;
  store<u8>(RECORD + RECORD_TYPE, type);
  if (rarely(type == NOT_CODED || type == STUFFING)) {
    suspend();
    return 0;
  }

  const intra = (1 << type & INTRA_TYPES) != 0;
  if (intra && hasMode(MODE_ADVANCED_INTRA) && take(1) != 0) {
    store<u8>(RECORD + RECORD_INTRA_MODE, 1 + take(1));
  }
  const cbpy = readLeaf(CBPY, ROOT_BITS);
  // All of CBPY lies in the root, so an invalid one is still unread.
  if (rarely(cbpy == 0)) return fail(FAULT_CBPY, position());
  const asIntra = intra || hasMode(MODE_ALTERNATIVE_INTER) && cbpc == 3;
  const cbp = (select(cbpy, ~cbpy, asIntra) & 15) << 2 | cbpc;
  store<u8>(RECORD + RECORD_CBP, cbp);

  if (rarely((1 << type & DQUANT_TYPES) != 0)) {
    const quant = takeQuant();
    if (quant == 0) return fail(FAULT_DQUANT, position());
    ctx.quant = quant;
    store<u8>(RECORD + RECORD_QUANT, quant);
  }
  if (intra) {
    suspend();
    return parseIntraBlocks(cbp);
  }

  const end = (1 << type & FOUR_VECTOR_TYPES) != 0 ? 16 : 4;
  for (let at = 0; at < end; at += 4) {
    const xStart = position(), x = readDifference();
    if (rarely(x == INVALID)) return fail(FAULT_MVD, xStart);
    const yStart = position(), y = readDifference();
    if (rarely(y == INVALID)) return fail(FAULT_MVD, yStart);
    // D.2: a bit that keeps a start code from being emulated.
    if (hasMode(MODE_REVERSIBLE_VECTORS) && x == 1 && y == 1) skip(1);
    store<i32>(RECORD + RECORD_MVD + at, y << 16 | x & 0xffff);
  }
  suspend();
  return cbp == 0 ? 0 : parseInterBlocks(cbp);
}

/** QUANT after DQUANT (5.3.6 and T.2). @inline */
function takeQuant(): i32 {
  const modified = hasMode(MODE_MODIFIED_QUANT);
  if (modified && peek(1) == 0) return take(6);
  const table = select(MODIFIED_NEXT_QUANT, NEXT_QUANT, modified);
  return load<u8>(table + 4 * ctx.quant + take(2));
}

/** A component of MVD, by Table 14 or Table D.3. @inline */
function readDifference(): i32 {
  if (!hasMode(MODE_REVERSIBLE_VECTORS)) {
    const leaf = readLeaf(MVD, ROOT_BITS);
    return leaf == 0 ? INVALID : i32(i8(leaf));
  }
  topUp();
  if (take(1) != 0) return 0;
  let code = 1;
  do {
    if (code > MAX_REVERSIBLE_MVD) return INVALID;
    code = code << 1 | take(1);
  } while (take(1) != 0);
  return select(-(code >> 1), code >> 1, code & 1);
}

/** @inline */
function quantOf(block: i32): i32 {
  const chroma = hasMode(MODE_MODIFIED_QUANT) && block >= 4;
  return chroma ? i32(load<u8>(CHROMA_QUANT + ctx.quant)) : ctx.quant;
}

/** Events that are dequantised as 6.2.1 says, in the zigzag scan. @inline */
function readPlainEvents(
  tab: usize,
  quant: i32,
  first: i32,
  block: usize,
): i32 {
  const dq = quant - 1 | 1;
  return readEvents(tab, 2 * quant, dq, COEFFICIENT_LIMIT, SCANS, first, block);
}

function parseIntraBlocks(cbp: i32): i32 {
  const advanced = hasMode(MODE_ADVANCED_INTRA);
  const zz = SCANS + 64 * i32(load<u8>(RECORD + RECORD_INTRA_MODE));
  for (let i = 0; i < 6; i++) {
    const block = RECORD + RECORD_BLOCKS + i * BLOCK_SIZE;
    if (!advanced) {
      resume();
      const intraDc = readBits(8);
      suspend();
      store<i16>(block, select<u32>(128, intraDc, intraDc == 255) << 3);
    }
    if ((cbp & 32 >> i) == 0) continue;
    const result = advanced
      ? readEvents(INTRA_TAB, 2 * quantOf(i), 0, RESIDUAL_LIMIT, zz, 0, block)
      : readPlainEvents(TAB, quantOf(i), 1, block);
    if (rarely((result & 255) != 0)) return result & 255;
    store<u8>(RECORD + RECORD_EXTENTS + i, result >> 8);
  }
  return 0;
}

function parseInterBlocks(cbp: i32): i32 {
  do {
    const i = clz(cbp) - 26;
    cbp ^= 32 >> i;
    const block = RECORD + RECORD_BLOCKS + i * BLOCK_SIZE;
    const result = hasMode(MODE_ALTERNATIVE_INTER)
      ? readEventsOfEitherTable(quantOf(i), block)
      : readPlainEvents(TAB, quantOf(i), 0, block);
    if (rarely((result & 255) != 0)) return result & 255;
    store<u8>(RECORD + RECORD_EXTENTS + i, result >> 8);
  } while (cbp != 0);
  return 0;
}

/** S.2: runs that are too long show that the INTRA table was used. */
function readEventsOfEitherTable(quant: i32, block: usize): i32 {
  resume();
  const start = position();
  const result = readPlainEvents(TAB, quant, 0, block);
  if ((result & FAULT_OVERRUN) == 0) return result;
  seek(start);
  for (let at = 0; at < BLOCK_SIZE; at += 16) v128.store(block + at, zeros());
  return readPlainEvents(INTRA_TAB, quant, 0, block);
}
