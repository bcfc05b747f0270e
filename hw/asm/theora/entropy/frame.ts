/** The packed entropy path: from a frame's packet to its record (7.11). */
import { COMPLETE, TRUNCATED } from "../../../../core/theora/syntax.ts";
import {
  isOverrun,
  openWords,
  resume,
  seek,
  storeInWordOrder,
} from "../../vld/word_reader.ts";
import { coded } from "../state.ts";
import { countCoded, readCodedFlags, readQiis } from "./flags.ts";
import { readModes, readVectors } from "./motion.ts";
import { readTokens, skipTokens } from "./tokens.ts";

export function openPacket(packet: usize, size: i32, headerBits: i32): void {
  storeInWordOrder(packet, size);
  openWords(packet, size);
  seek(headerBits);
}

/**
 * Reads the open packet. `present` has the blocks that each super block has.
 *
 * @returns `COMPLETE`, `TRUNCATED` or `OVERFULL`.
 */
export function readFrame(
  intra: bool,
  nqis: i32,
  present: usize,
  lumaSuperBlocks: i32,
  superBlocks: i32,
  trees: usize,
  scratch: usize,
): i32 {
  if (intra) memory.copy(coded, present, 2 * superBlocks);
  else readCodedFlags(present, superBlocks, scratch);
  const lumaBlocks = countCoded(0, lumaSuperBlocks);
  const chromaBlocks = countCoded(lumaSuperBlocks, superBlocks);
  if (lumaBlocks + chromaBlocks == 0) {
    skipTokens();
    resume();
    return isOverrun() ? TRUNCATED : COMPLETE;
  }
  if (!intra) readVectors(readModes(lumaSuperBlocks));
  readQiis(lumaBlocks + chromaBlocks, nqis, scratch);
  return readTokens(trees, lumaBlocks, chromaBlocks);
}
