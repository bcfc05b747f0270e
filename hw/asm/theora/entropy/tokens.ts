/**
 * DCT tokens (7.7).
 *
 * To read them it is enough to know how many blocks wait at each token index,
 * not which. A run of ends of blocks is written out at once: where it reaches
 * into the next plane or token index, so do its words, and nothing is carried.
 */
import {
  COMPLETE,
  END_OF_BLOCK,
  OVERFULL,
  TRUNCATED,
} from "../../../../core/theora/syntax.ts";
import {
  ADVANCE_SHIFT,
  ADVANCE_TO_END,
  BLOCKS_SHIFT,
  TOKEN_ROOT_BITS,
} from "../../../host/theora/layout.ts";
import { rarely } from "../../hints.ts";
import { readLeaf } from "../../vld/collapsed_tree.ts";
import { isOverrun, readBits, resume, suspend } from "../../vld/word_reader.ts";
import { starts, tokens } from "../state.ts";
import { TOKEN_FIELDS, TOKEN_GROUPS, TOKEN_VALUES } from "../tables.ts";

/** For luma and for chroma: the blocks that have come to each token index. */
const COUNTS_BYTES = 4 * (64 + ADVANCE_TO_END);
const COUNTS = memory.data(2 * COUNTS_BYTES, 16);

/** The token indices that `readTokens` has read whole. */
export let passes = 0;

/** The value of the next token, as `hw/host/theora/layout.ts` describes it. @inline */
function readToken(tree: usize): u32 {
  const fields = TOKEN_FIELDS + ((readLeaf(tree, TOKEN_ROOT_BITS) & 31) << 2);
  const index = u32(load<u16>(fields)) + readBits(load<u16>(fields, 2));
  return load<u32>(TOKEN_VALUES + (index << 2));
}

/**
 * Writes words from `at` until they reach `end`, and adds to the `counts` from
 * this token index on. `room` is how many coefficients a block has left.
 *
 * @returns Where the words end, or 0 if a token overfills its block.
 */
function readList(
  at: usize,
  end: usize,
  tree: usize,
  counts: usize,
  room: u32,
  allBlocks: u32,
): usize {
  resume();
  while (at < end) {
    const value = readToken(tree);
    const advance = value >> ADVANCE_SHIFT & 255;
    let blocks = value >> BLOCKS_SHIFT;
    // Eight words serve a coefficient and a short run alike, without a branch.
    v128.store(at, i16x8.splat(i16(value)));
    if (rarely(blocks - 1 >= 8)) {
      if (blocks == 0) blocks = readBits(12);
      if (blocks == 0) blocks = allBlocks;
      blocks = min(blocks, allBlocks);
      for (let i: u32 = 8; i < blocks; i += 8) {
        v128.store(at + 2 * i, i16x8.splat(i16(END_OF_BLOCK)));
      }
    }
    if (rarely(advance % ADVANCE_TO_END > room)) {
      suspend();
      return 0;
    }
    const count = counts + (advance << 2);
    store<i32>(count, load<i32>(count) + 1);
    at += blocks << 1;
  }
  suspend();
  return at;
}

/** Fills `tokens` and `starts`. `trees` has the address of each Huffman table's tree. */
export function readTokens(
  trees: usize,
  lumaBlocks: i32,
  chromaBlocks: i32,
): i32 {
  memory.fill(COUNTS, 0, 2 * COUNTS_BYTES);
  store<i32>(COUNTS, lumaBlocks);
  store<i32>(COUNTS + COUNTS_BYTES, chromaBlocks);
  let at = tokens;
  let end = tokens;
  let selectors: u32 = 0;
  for (passes = 0; passes < 64; passes++) {
    store<i32>(starts + 4 * passes, end - tokens >> 1);
    resume();
    if (passes < 2) selectors = readBits(8);
    suspend();
    const group = trees + 64 * usize(load<u8>(TOKEN_GROUPS + passes));
    for (let chroma = 0; chroma < 2 && at != 0; chroma++) {
      const counts = COUNTS + chroma * COUNTS_BYTES + 4 * passes;
      const tree = load<usize>(
        group + 4 * (chroma ? selectors & 15 : selectors >> 4),
      );
      end += 2 * load<i32>(counts);
      at = readList(
        at,
        end,
        tree,
        counts,
        64 - passes,
        lumaBlocks + chromaBlocks,
      );
    }
    resume();
    if (isOverrun()) return TRUNCATED;
    if (at == 0) return OVERFULL;
  }
  return COMPLETE;
}

/** For a frame that ends before its tokens. */
export function skipTokens(): void {
  passes = 0;
}
