/**
 * The arithmetic decoding engine of CABAC (9.3.1 and 9.3.3.2).
 *
 * @module
 */
import { inRange } from "../errors.ts";
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../h264/tables/cabac.ts";
import { CONTEXT_INIT } from "../h264/tables/cabac_init.ts";
import type { RbspReader } from "./rbsp_reader.ts";

/** The probability model of one context. */
export interface CabacContext {
  /** How probable the most probable bin is, from 0 (one half) to 63. */
  readonly pStateIdx: number;
  /** The most probable bin. */
  readonly valMPS: number;
}

/** ctxIdx stays below this. */
const CONTEXT_COUNT = 1024;
/** The ctxIdx of the bins that `decodeTerminate` decodes. */
const TERMINATE = 276;

/**
 * Decodes bins. Call `initContexts` and `initEngine` first.
 *
 * It reads single bits just when the standard does, so `bitPosition` is exact.
 */
export class CabacDecoder {
  readonly #bits: RbspReader;
  readonly #pStateIdx = new Uint8Array(CONTEXT_COUNT);
  readonly #valMPS = new Uint8Array(CONTEXT_COUNT);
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
  contexts(start = 0, end: number = CONTEXT_COUNT): CabacContext[] {
    return Array.from({ length: end - start }, (_, i) => ({
      pStateIdx: this.#pStateIdx[start + i],
      valMPS: this.#valMPS[start + i],
    }));
  }

  /**
   * Initialises the context variables (9.3.1.1).
   *
   * @param sliceQp SliceQPY.
   * @param cabacInitIdc cabac_init_idc, which I and SI slices do not have.
   */
  initContexts(sliceQp: number, cabacInitIdc?: number): void {
    const table = CONTEXT_INIT[(cabacInitIdc ?? -1) + 1];
    const qp = clip3(0, 51, sliceQp);
    for (let ctxIdx = 0; ctxIdx < CONTEXT_COUNT; ctxIdx++) {
      const [m, n] = table[ctxIdx];
      const preCtxState = clip3(1, 126, ((m * qp) >> 4) + n);
      const valMPS = preCtxState <= 63 ? 0 : 1;
      this.#pStateIdx[ctxIdx] = valMPS ? preCtxState - 64 : 63 - preCtxState;
      this.#valMPS[ctxIdx] = valMPS;
    }
    this.#pStateIdx[TERMINATE] = 63;
    this.#valMPS[TERMINATE] = 0;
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
    const pStateIdx = this.#pStateIdx[ctxIdx];
    const valMPS = this.#valMPS[ctxIdx];
    const qCodIRangeIdx = (this.#codIRange >> 6) & 3;
    const codIRangeLPS = RANGE_TAB_LPS[pStateIdx][qCodIRangeIdx];
    this.#codIRange -= codIRangeLPS;
    let binVal = valMPS;
    if (this.#codIOffset >= this.#codIRange) {
      binVal = 1 - valMPS;
      this.#codIOffset -= this.#codIRange;
      this.#codIRange = codIRangeLPS;
      if (pStateIdx === 0) this.#valMPS[ctxIdx] = 1 - valMPS;
      this.#pStateIdx[ctxIdx] = TRANS_IDX_LPS[pStateIdx];
    } else {
      this.#pStateIdx[ctxIdx] = TRANS_IDX_MPS[pStateIdx];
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
