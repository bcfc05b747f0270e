/**
 * The tokens of a macroblock (RFC 6386, 13). `core/vp8/coefficients.ts` is its
 * readable twin.
 *
 * The token table has 64 bytes for each plane and position, and in those 16 for
 * each context. The first word of an entry is all that most tokens need: three
 * probabilities, and where the level goes. The other eight follow it. So one
 * pointer stands for the plane, the position and the context.
 */
import {
  JOB_LEVELS,
  JOB_TOKEN_PROBS,
  JOB_TOKEN_TABLE,
} from "../../host/vp8/layout.ts";
import {
  bit,
  decide,
  readBit,
  readBool,
  refill,
  resume,
  signed,
  suspend,
} from "../vpx/bool_decoder.ts";
import { job } from "./state.ts";
import {
  BANDS,
  BLOCKS_WITH_Y2,
  BLOCKS_WITHOUT_Y2,
  CATEGORY_PROBS,
  LEVEL_OFFSETS,
} from "./tables.ts";

/** Where the levels of the positions 1 and 15 go. */
const SECOND_OFFSET: u32 = 2;
const LAST_OFFSET: u32 = 54;

/** The contexts of Y2, which outlast a macroblock that has none. */
export const Y2_CONTEXTS = 0x1000100;
/** Moves the bit of a pair that has tokens to the one that says it has AC tokens. */
export const AC_SHIFT = 16;

/** Whether the blocks above had tokens, and from bit 16 on those to the left. */
export let contexts: i32 = 0;

/** @inline */
export function setContexts(bits: i32): void {
  contexts = bits;
}

/** Makes the token table of the job's probabilities. */
export function expandTokenProbs(): void {
  for (let i = 0; i < 64; i++) {
    const band = 8 * (i >> 4) + load<u8>(BANDS + (i & 15));
    const offset: u32 = load<u8>(LEVEL_OFFSETS + (i & 15));
    for (let context = 0; context < 3; context++) {
      const probs = job + JOB_TOKEN_PROBS + 11 * (3 * band + context);
      const entry = job + JOB_TOKEN_TABLE + 64 * i + 16 * context;
      store<u32>(entry, load<u32>(probs) & 0xffffff | offset << 24);
      store<u64>(entry, load<u64>(probs, 3), 4);
    }
  }
}

/** A magnitude above 1. It leaves enough bits for a sign. @inline */
function readLarge(entry: usize): i32 {
  const probs = load<u32>(entry, 4);
  if (!readBool(probs & 255)) {
    if (!decide(probs >> 8 & 255)) return 2;
    return 3 + bit(probs >> 16 & 255);
  }
  let category = 0;
  if (!decide(probs >> 24)) category = bit(load<u8>(entry, 8));
  else {
    const high = bit(load<u8>(entry, 9));
    category = 2 + 2 * high + bit(load<u8>(entry + high, 10));
  }
  let extra = 0;
  let next = CATEGORY_PROBS + 16 * category;
  let probability: u32 = load<u8>(next);
  do {
    extra = 2 * extra + readBit(probability);
  } while ((probability = load<u8>(++next)) != 0);
  return 3 + (2 << category) + extra;
}

/** Reads a block that is not empty. Gives whether it goes past its DC. @inline */
function readBlock(levels: usize, entry: usize, head: u32): bool {
  while (true) {
    if (!decide(head >> 8 & 255)) {
      if (head >> 24 == LAST_OFFSET) return true;
      head = load<u32>(entry = (entry | 63) + 1);
      refill();
      continue;
    }
    if (!decide(head >> 16 & 255)) {
      store<i16>(levels + (head >> 24), signed(1));
      entry = (entry | 63) + 17;
    } else {
      store<i16>(levels + (head >> 24), signed(readLarge(entry)));
      entry = (entry | 63) + 33;
    }
    if (head >> 24 == LAST_OFFSET) return true;
    head = load<u32>(entry);
    if (!readBool(head & 255)) return head >> 24 != SECOND_OFFSET;
  }
}

/**
 * Stores a macroblock's levels in `JOB_LEVELS`, and updates `contexts`.
 *
 * @returns A bit for each pair of blocks that has tokens, and see `AC_SHIFT`.
 */
export function readTokens(hasY2: bool): i32 {
  let block = select(BLOCKS_WITH_Y2, BLOCKS_WITHOUT_Y2, hasY2);
  const end = block + 8 * (24 + i32(hasY2));
  let bits = contexts;
  let coded = 0;
  resume();
  do {
    const place = load<u64>(block);
    const own = i32(place);
    const entry = job + JOB_TOKEN_TABLE + usize(place >> 48) +
      16 * popcnt(bits & own);
    const head = load<u32>(entry);
    bits &= ~own;
    if (readBool(head & 255)) {
      bits |= own;
      const offset = i32(place >> 32) & 0xffff;
      const hasAc = readBlock(job + JOB_LEVELS + offset, entry, head);
      coded |= (1 | i32(hasAc) << AC_SHIFT) << (offset >> 6);
    }
  } while ((block += 8) != end);
  suspend();
  contexts = bits;
  return coded;
}
