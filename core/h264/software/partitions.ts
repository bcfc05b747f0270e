/**
 * Data partitioning (8.2.3): which reader a macroblock's residual comes from,
 * and what is left of the macroblock if that partition is lost.
 *
 * @module
 */
import { DecodeError } from "../../errors.ts";
import { type DataPartition, lostPartitions } from "../backend.ts";
import { COUNT_LOST, MB_I_16X16 } from "../record.ts";
import { blkIdx4x4, blockAt } from "./neighbours.ts";
import { extractRbsp, RbspReader } from "../../h26x/rbsp_reader.ts";
import type { Slice } from "./slice.ts";

/** Intra16x16PredMode. */
const DC_PREDICTION = 2;

/** The state of partitions B (0) and C (1) of a slice. */
export class Partitions {
  /** A bit for each partition that a macroblock has had to do without. */
  lost = 0;
  readonly #slice: Slice;
  /** Absent where a partition is lost, or cannot be read any further. */
  readonly readers: (RbspReader | undefined)[];

  constructor(slice: Slice, b?: DataPartition, c?: DataPartition) {
    this.#slice = slice;
    this.readers = [b, c].map((partition) =>
      partition &&
      new RbspReader(extractRbsp(partition.payload), partition.headerBits)
    );
  }

  /** Runs `parse` on residual(), unless its levels are lost. */
  residual(parse: () => void): void {
    const { mb } = this.#slice;
    const blocks = this.#codedBlocks();
    // The code of a block depends on its neighbours' counts (9.2.1). Without
    // them, the rest of the partition cannot be read either.
    const needed = mb.intra16x16 ? [0, ...blocks] : blocks;
    if (needed.some((block) => this.#meetsLoss(block))) {
      this.readers[Number(!mb.intra)] = undefined;
    }
    if (this.#read(parse)) return;
    for (const block of blocks) mb.counts[block] = COUNT_LOST;
  }

  /** Runs `parse` on I_PCM samples. If they are lost, the neighbours' stand in. */
  pcm(parse: () => void): void {
    if (this.#read(parse)) return;
    const { mb } = this.#slice;
    mb.type = MB_I_16X16 + DC_PREDICTION;
    mb.counts.fill(16, 0, 20).fill(16, 32, 36);
  }

  #read(parse: () => void): boolean {
    const slice = this.#slice;
    checkEnd(slice);
    const index = Number(!slice.mb.intra);
    const reader = this.readers[index];
    if (!reader) {
      this.lost |= 1 << index;
      // Modes alone make no picture: concealment does better.
      if (!slice.intra) return false;
      throw lostPartitions(this.lost);
    }
    const partitionA = slice.bits;
    slice.readFrom(reader);
    parse();
    checkEnd(slice);
    slice.readFrom(partitionA);
    return true;
  }

  /** The 4x4 blocks that coded_block_pattern names, as 16 * plane + index. */
  #codedBlocks(): number[] {
    const { cbpLuma, cbpChroma } = this.#slice.mb;
    const blocks = cbpChroma === 2 ? [16, 17, 18, 19, 32, 33, 34, 35] : [];
    for (let block = 0; block < 16; block++) {
      if (cbpLuma >> (block >> 2) & 1) blocks.push(block);
    }
    return blocks;
  }

  #meetsLoss(block: number): boolean {
    const slice = this.#slice;
    const plane = block >> 4;
    const size = slice.planeSize(plane);
    const { x, y } = blockAt(block & 15, size);
    return [
      slice.neighbours.left(x, y, size),
      slice.neighbours.above(x, y, size),
    ].some((n) =>
      n && !slice.ignoresCountsOf(n.mb) &&
      n.mb.counts[16 * plane + blkIdx4x4(n, size)] === COUNT_LOST
    );
  }
}

function checkEnd(slice: Slice): void {
  if (!slice.overrun) return;
  throw new DecodeError("truncated", "A partition ends inside a macroblock");
}
