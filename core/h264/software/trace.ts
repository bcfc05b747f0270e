/**
 * What the software entropy path tells a trace. `streams/trace/` listens.
 *
 * @module
 */
import type { BlockCat } from "./block_category.ts";
import type { CabacDecoder } from "../../h26x/cabac_engine.ts";
import type { RbspReader } from "../../h26x/rbsp_reader.ts";

/** Follows the parsing of one slice. */
export interface Trace {
  /** Gives the indices of the next element's name. */
  at(...indices: number[]): Trace;
  /** Is told of each syntax element right after it was read. */
  element(name: string, value: number): void;
  /** Is told of a variable that follows from the last element. */
  derived(name: string, value: number): void;
  /** Is told before each residual_block(). `nC` comes with CAVLC. */
  block(category: BlockCat, plane: number, blkIdx: number, nC?: number): void;
  /** Makes the arithmetic decoder, so as to see its bins. */
  engine(bits: RbspReader): CabacDecoder;
}
