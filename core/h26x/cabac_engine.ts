/**
 * The arithmetic decoding engine of CABAC (H.264, 9.3.1 and 9.3.3.2), which
 * HEVC shares.
 *
 * @module
 */
import { inRange } from "../errors.ts";
import {
  type ContextInit,
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "./cabac_tables.ts";
import type { RbspReader } from "./rbsp_reader.ts";

/** The probability model of one context. */
export interface CabacContext {
  /** How probable the most probable bin is, from 0 (one half) to 63. */
  readonly pStateIdx: number;
  /** The most probable bin. */
  readonly valMPS: number;
}

/**
 * Decodes bins. Call `initContexts` and `initEngine` first.
 *
 * It reads single bits just when the standard does, so `bitPosition` is exact.
 */
export class CabacDecoder {
  readonly #bits: RbspReader;
  /** pStateIdx and valMPS of each context, as `2 * pStateIdx + valMPS`. */
  states: Uint8Array = new Uint8Array(0);
  #codIRange = 0;
  #codIOffset = 0;

  /** Makes a decoder that takes its bits from `bits`, and reads none yet. */
  constructor(bits: RbspReader) {
    this.#bits = bits;
  }

  /** Bits of the RBSP that have been read. */
  get bitPosition(): number {
    return this.#bits.position;
  }

  /** The present state of the contexts from `start` up to, but not, `end`. */
  contexts(start = 0, end?: number): CabacContext[] {
    return Array.from(this.states.subarray(start, end), (state) => ({
      pStateIdx: state >> 1,
      valMPS: state & 1,
    }));
  }

  /** Initialises the context variables (9.3.1.1), from m and n by ctxIdx. */
  initContexts(sliceQp: number, table: readonly ContextInit[]): void {
    const qp = clip3(0, 51, sliceQp);
    this.states = Uint8Array.from(table, ([m, n]) => {
      const preCtxState = clip3(1, 126, ((m * qp) >> 4) + n);
      return preCtxState <= 63
        ? 2 * (63 - preCtxState)
        : 2 * (preCtxState - 64) + 1;
    });
  }

  /**
   * Makes ready for aligned bypass bins (HEVC, 9.3.4.3.6).
   *
   * @throws {DecodeError} If codIOffset is outside the new range.
   */
  alignBypass(): void {
    this.#codIRange = 256;
    inRange("codIOffset", this.#codIOffset, 0, 255);
  }

  /**
   * Initialises the engine (9.3.1.2): at the start of slice data, and behind
   * the samples of an I_PCM macroblock.
   *
   * @throws {DecodeError} If codIOffset starts outside the range. It would
   * never come back, and grow without bound.
   */
  initEngine(): void {
    this.#codIRange = 510;
    this.#codIOffset = inRange("codIOffset", this.#bits.u(9), 0, 509);
  }

  /** DecodeDecision (9.3.3.2.1). */
  decodeDecision(ctxIdx: number): number {
    const pStateIdx = this.states[ctxIdx] >> 1;
    const valMPS = this.states[ctxIdx] & 1;
    const qCodIRangeIdx = (this.#codIRange >> 6) & 3;
    const codIRangeLPS = RANGE_TAB_LPS[pStateIdx][qCodIRangeIdx];
    this.#codIRange -= codIRangeLPS;
    let binVal = valMPS;
    if (this.#codIOffset >= this.#codIRange) {
      binVal = 1 - valMPS;
      this.#codIOffset -= this.#codIRange;
      this.#codIRange = codIRangeLPS;
      const nextMPS = pStateIdx === 0 ? binVal : valMPS;
      this.states[ctxIdx] = 2 * TRANS_IDX_LPS[pStateIdx] + nextMPS;
    } else {
      this.states[ctxIdx] = 2 * TRANS_IDX_MPS[pStateIdx] + valMPS;
    }
    this.#renormD();
    return binVal;
  }

  /** DecodeBypass (9.3.3.2.3). */
  decodeBypass(): number {
    this.#codIOffset = (this.#codIOffset << 1) | this.#bits.bit();
    if (this.#codIOffset < this.#codIRange) return 0;
    this.#codIOffset -= this.#codIRange;
    return 1;
  }

  /**
   * DecodeTerminate (9.3.3.2.4). A 1 ends the arithmetic code, whose last bit
   * has then been read. At the end of a slice that bit is rbsp_stop_one_bit.
   */
  decodeTerminate(): number {
    this.#codIRange -= 2;
    if (this.#codIOffset >= this.#codIRange) return 1;
    this.#renormD();
    return 0;
  }

  /** RenormD (9.3.3.2.2). */
  #renormD(): void {
    while (this.#codIRange < 256) {
      this.#codIRange <<= 1;
      this.#codIOffset = (this.#codIOffset << 1) | this.#bits.bit();
    }
  }
}

function clip3(min: number, max: number, value: number): number {
  return Math.min(Math.max(value, min), max);
}
