/** Packs the tables of `hw/asm/hevc/filters/`. @module */
import { BETA, TC } from "../../../../core/hevc/tables/deblock.ts";
import { chromaQpOf } from "../../../../core/hevc/tables/quantisation.ts";

/** A table whose index is a signed byte. */
function bySignedByte(valueOf: (index: number) => number): number[] {
  return Array.from({ length: 256 }, (_, byte) => valueOf(byte << 24 >> 24));
}

function clipped(table: readonly number[]): number[] {
  return bySignedByte((q) => table[Math.max(0, Math.min(q, table.length - 1))]);
}

export function packFilterTables(): Record<string, number[]> {
  return {
    BETA_BY_Q: clipped(BETA),
    TC_BY_Q: clipped(TC),
    CHROMA_QP_BY_INDEX: bySignedByte((qPi) => chromaQpOf(qPi, 1)),
  };
}
