/** Walks the trees that `hw/host/vld/collapsed_tree.ts` packs. */
import { rarely } from "../hints.ts";
import { peek, skip, topUp } from "./word_reader.ts";

/**
 * Reads a codeword. `rootBits` is the constant that the tree was packed with,
 * which saves loading the root's first word. It tops the reader up first, so 32
 * bits less the codeword's are left to `take`.
 *
 * @returns The leaf, whose low 8 bits are the symbol. It is 0 where an incomplete
 * code has no codeword; the reader then stands somewhere in the bad one. @inline
 */
export function readLeaf(tree: usize, rootBits: i32): i32 {
  topUp();
  let child = i32(load<i16>(tree + (peek(rootBits) << 1), 2));
  if (rarely(child > 0)) {
    let width = rootBits;
    do {
      skip(width);
      const node = tree + (child << 1);
      width = load<i16>(node);
      child = load<i16>(node + (peek(width) << 1), 2);
    } while (child > 0);
  }
  skip(-child >> 8);
  return -child;
}
