/** The word reader and the tree walk, one call at a time, for their tests. */
import { readLeaf } from "./collapsed_tree.ts";
import {
  isOverrun,
  position,
  readBits,
  resume,
  suspend,
} from "./word_reader.ts";

export { openWords, seek, storeInWordOrder } from "./word_reader.ts";

export function bits(count: i32): u32 {
  resume();
  const value = readBits(count);
  suspend();
  return value;
}

export function leaf(tree: usize, rootBits: i32): i32 {
  resume();
  const value = readLeaf(tree, rootBits);
  suspend();
  return value;
}

/** The position, or -1 past the end. */
export function where(): i32 {
  resume();
  return isOverrun() ? -1 : position();
}
