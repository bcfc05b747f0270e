/** Macro block coding modes (7.4) and motion vectors (7.5), as lists. */
import {
  INTER_GOLDEN_MV,
  INTER_MV,
  INTER_MV_FOUR,
} from "../../../../core/theora/syntax.ts";
import {
  MODE_ROOT_BITS,
  VECTOR_ROOT_BITS,
} from "../../../host/theora/layout.ts";
import { readLeaf } from "../../vld/collapsed_tree.ts";
import { readBits, resume, suspend } from "../../vld/word_reader.ts";
import { coded, modes, vectors } from "../state.ts";
import { MODE_ALPHABETS, MODE_TREE, VECTOR_TREE } from "../tables.ts";

const ALPHABET = memory.data(8, 8);
const MODES_WITH_ONE_VECTOR = 1 << INTER_MV | 1 << INTER_GOLDEN_MV;

/** @inline */
function readModeIndex(): i32 {
  return readLeaf(MODE_TREE, MODE_ROOT_BITS) & 255;
}

/** @inline */
function readVectorComponent(mvMode: i32): i32 {
  if (mvMode == 0) return i8(readLeaf(VECTOR_TREE, VECTOR_ROOT_BITS));
  const field = i32(readBits(6));
  return select(-(field >> 1), field >> 1, field & 1);
}

/** Fills `modes`, and gives the number of vectors that they call for. */
export function readModes(lumaSuperBlocks: i32): i32 {
  resume();
  const scheme = readBits(3);
  store<u64>(ALPHABET, 0);
  if (scheme == 0) {
    for (let mode = 0; mode < 8; mode++) {
      store<u8>(ALPHABET + readBits(3), mode);
    }
  } else if (scheme < 7) {
    store<u64>(ALPHABET, load<u64>(MODE_ALPHABETS + 8 * (scheme - 1)));
  }
  let at = modes;
  let count = 0;
  // Each four bits are a macro block, so the super blocks can be taken in pairs.
  for (let sbi = 0; sbi < lumaSuperBlocks; sbi += 2) {
    let mask = load<u32>(coded + 2 * sbi);
    if (sbi + 1 == lumaSuperBlocks) mask &= 0xffff;
    while (mask != 0) {
      const blocks = mask & 15 << (ctz(mask) & ~3);
      mask ^= blocks;
      const mode: i32 = scheme == 7
        ? readBits(3)
        : i32(load<u8>(ALPHABET + readModeIndex()));
      store<u8>(at++, mode);
      count += select<i32>(
        popcnt(blocks),
        MODES_WITH_ONE_VECTOR >> mode & 1,
        mode == INTER_MV_FOUR,
      );
    }
  }
  suspend();
  return count;
}

export function readVectors(count: i32): void {
  resume();
  const mvMode = readBits(1);
  for (let at = vectors, end = at + 2 * count; at < end; at++) {
    store<i8>(at, readVectorComponent(mvMode));
  }
  suspend();
}
