/** The boolean decoder, one call at a time, for its tests. */
import {
  bit,
  decide,
  readLiteral,
  readTree,
  resume,
  signed,
  suspend,
} from "./bool_decoder.ts";

export { storeInWordOrder } from "../vld/word_reader.ts";
export {
  bitsPastEnd,
  loadBools,
  openBools,
  saveBools,
} from "./bool_decoder.ts";

/** As much as one refill allows: four bools, each of the first three with a sign. */
export function burst(probabilities: u32): i32 {
  resume();
  let bools = 0;
  for (let i = 0; i < 4; i++) {
    const probability = probabilities >> 8 * i & 255;
    if (i & 1) bools |= bit(probability) << 2 * i;
    else if (decide(probability)) bools |= 1 << 2 * i;
    if (i < 3 && signed(5) == -5) bools |= 2 << 2 * i;
  }
  suspend();
  return bools;
}

export function literal(count: i32): i32 {
  resume();
  const value = readLiteral(count);
  suspend();
  return value;
}

export function leaf(tree: usize, probabilities: usize): i32 {
  resume();
  const value = readTree(tree, probabilities);
  suspend();
  return value;
}
