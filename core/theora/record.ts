/**
 * The record of a frame: its syntax, as both entropy paths write it. Theora
 * sends each kind of element for the whole frame before the next kind, so the
 * record is a list for each.
 *
 * @module
 */
import { ESCAPE, LEVEL_SHIFT } from "./syntax.ts";

export interface FrameRecord {
  /** BCODED: for each super block, a bit for each block, the first lowest. */
  readonly coded: Uint16Array;
  /** Of an inter frame: the mode of each macro block with a coded luma block. */
  readonly modes: Uint8Array;
  /** The vectors that the stream has, each as x and y. */
  readonly vectors: Int8Array;
  /** QIIS of each coded block. */
  readonly qiis: Uint8Array;
  /**
   * For each token index in turn, a word (see `syntax.ts`) for each block that
   * has come to it. So a run of ends of blocks is written out.
   */
  readonly tokens: Int16Array;
  /** Where the words of each of the 64 token indices start in `tokens`. */
  readonly starts: Int32Array;
}

/** How far an entropy path came. */
export interface Outcome {
  /** `COMPLETE`, `TRUNCATED` or `OVERFULL`. */
  readonly status: number;
  /** The token indices that were read whole. The start of the next is set too. */
  readonly passes: number;
}

/** The word for `zeros` zeros and then `level`, or for only the zeros if that is 0. */
export function tokenWord(zeros: number, level: number): number {
  if (level !== 0) return level << LEVEL_SHIFT | zeros;
  return zeros <= ESCAPE ? zeros - 1 : zeros << LEVEL_SHIFT | ESCAPE;
}
