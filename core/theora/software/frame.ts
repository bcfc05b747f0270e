/** The software entropy path: a frame's packet, as chapter 7 reads it. @module */
import { DecodeError } from "../../errors.ts";
import { BitReader } from "../bit_reader.ts";
import { presentBlocks } from "../geometry.ts";
import type { TheoraHeader } from "../header_reader.ts";
import type { FrameRecord, Outcome } from "../record.ts";
import { COMPLETE, OVERFULL, TRUNCATED } from "../syntax.ts";
import { readModes, readVectors } from "./motion.ts";
import { readBitString, readLongRun, readShortRun } from "./runs.ts";
import { TokenReader } from "./tokens.ts";

/** Writes the record of a packet that is not empty (7.11). */
export function readFrame(header: TheoraHeader, record: FrameRecord): Outcome {
  const { geometry, setup, qis } = header;
  const bits = new BitReader(header.data, "frame", header.headerBits);
  let passes = 0;
  try {
    const present = presentBlocks(geometry);
    const coded = header.type === "I" ? present : readCodedFlags(bits, present);
    record.coded.set(coded);
    const luma = coded.subarray(0, geometry.planes[0].superBlocks);
    const blocks = countBlocks(coded);
    // As in libtheora, the rest of a frame without coded blocks may be absent.
    if (blocks === 0) return { status: COMPLETE, passes };
    if (header.type === "P") {
      const lumaBlocks = countByMacroBlock(luma).filter((count) => count > 0);
      const modes = readModes(bits, lumaBlocks.length);
      record.modes.set(modes);
      record.vectors.set(readVectors(bits, modes, lumaBlocks));
    }
    record.qiis.set(readQiis(bits, blocks, qis.length));
    const tokens = new TokenReader(
      bits,
      setup,
      record,
      blocks,
      countBlocks(luma),
    );
    for (; passes < 64; passes++) {
      if (!tokens.readPass(passes)) return { status: OVERFULL, passes };
    }
    return { status: COMPLETE, passes };
  } catch (error) {
    // Every code is full, so only the end of the packet stops the reader.
    if (error instanceof DecodeError) return { status: TRUNCATED, passes };
    throw error;
  }
}

/** BCODED of an inter frame (7.3). */
function readCodedFlags(bits: BitReader, present: Uint16Array): Uint16Array {
  const partial = readBitString(bits, present.length, readLongRun);
  const mixed = present.filter((_, sbi) => partial[sbi]);
  const full = readBitString(bits, present.length - mixed.length, readLongRun);
  const flags = readBitString(bits, countBlocks(mixed), readShortRun);
  let [nextFull, nextFlag] = [0, 0];
  return present.map((mask, sbi) => {
    if (!partial[sbi]) return full[nextFull++] ? mask : 0;
    let coded = 0;
    for (let i = 0; i < 16; i++) {
      if (mask >> i & 1) coded |= flags[nextFlag++] << i;
    }
    return coded;
  });
}

/** QIIS of `blocks` coded blocks (7.6). */
function readQiis(bits: BitReader, blocks: number, nqis: number): Uint8Array {
  let qiis = new Uint8Array(blocks);
  for (let qii = 0; qii < nqis - 1; qii++) {
    const count = qiis.filter((value) => value === qii).length;
    const later = readBitString(bits, count, readLongRun);
    let next = 0;
    qiis = qiis.map((value) => value === qii ? qii + later[next++] : value);
  }
  return qiis;
}

function countOnes(mask: number): number {
  let count = 0;
  for (; mask !== 0; mask &= mask - 1) count++;
  return count;
}

function countBlocks(masks: Uint16Array): number {
  return masks.reduce((sum, mask) => sum + countOnes(mask), 0);
}

function countByMacroBlock(luma: Uint16Array): number[] {
  return [...luma].flatMap((mask) =>
    [0, 4, 8, 12].map((first) => countOnes(mask >> first & 15))
  );
}
