/**
 * The trace of the software entropy path.
 *
 * @module
 */

/** One syntax element of slice data, as it was parsed. */
export interface SyntaxElement {
  /** Its name in clause 7.3, without indices, such as `"mvd_l0"`. */
  readonly name: string;
  /** Its value. That of coeff_token is 4 * TotalCoeff + TrailingOnes. */
  readonly value: number;
  /**
   * Bits of the RBSP that had been read before it. The CABAC engine reads 9
   * bits ahead, and many of its elements take no bit of their own.
   */
  readonly bitPosition: number;
  /** CurrMbAddr. */
  readonly macroblock: number;
}

/** Is told of each syntax element right after it was read. */
export type Trace = (name: string, value: number) => void;
