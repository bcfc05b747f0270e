/**
 * The arithmetic encoding process (9.3.4), one flowchart to a method.
 *
 * @module
 */
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../../../../core/h26x/cabac_tables.ts";
import { CONTEXT_INIT } from "../../../../core/h264/tables/cabac_init.ts";
import type { BinSink } from "./residual_bins.ts";

/** ctxIdx stays below this. Only 4:4:4 uses those from 460 on. */
export const CONTEXT_COUNT = 1024;
/** The context of end_of_slice_flag and of the I_PCM bin, which never adapts. */
export const TERMINATE = 276;
/** The state that stands for it: pStateIdx 63, valMPS 0. */
export const TERMINATE_STATE = 126;

/** The contexts at the start of a slice (9.3.1.1), as pStateIdx * 2 + valMPS. */
export function initialContexts(
  sliceQp: number,
  cabacInitIdc: number | undefined,
): Uint8Array {
  const table = CONTEXT_INIT[cabacInitIdc === undefined ? 0 : cabacInitIdc + 1];
  const contexts = new Uint8Array(CONTEXT_COUNT);
  const qp = Math.max(sliceQp, 0);
  for (let ctxIdx = 0; ctxIdx < CONTEXT_COUNT; ctxIdx++) {
    const [m, n] = table[ctxIdx];
    const state = Math.max(1, Math.min(126, (m * qp >> 4) + n));
    contexts[ctxIdx] = state <= 63 ? (63 - state) * 2 : (state - 64) * 2 + 1;
  }
  contexts[TERMINATE] = TERMINATE_STATE;
  return contexts;
}

/** The registers of the engine. It hands each finished bit to `writeBit`. */
export class EncodingEngine implements BinSink {
  #low = 0;
  #range = 510;
  #firstBit = true;
  /** Bits whose value waits for a carry. */
  bitsOutstanding = 0;
  readonly contexts: Uint8Array;
  readonly #writeBit: (bit: number) => void;

  constructor(contexts: Uint8Array, writeBit: (bit: number) => void) {
    this.contexts = contexts;
    this.#writeBit = writeBit;
  }

  /** An engine in the same state, to try bins out on. */
  clone(writeBit: (bit: number) => void): EncodingEngine {
    const copy = new EncodingEngine(this.contexts.slice(), writeBit);
    copy.#low = this.#low;
    copy.#range = this.#range;
    copy.#firstBit = this.#firstBit;
    copy.bitsOutstanding = this.bitsOutstanding;
    return copy;
  }

  /** EncodeDecision (9.3.4.2). */
  decision(ctxIdx: number, bin: number): void {
    const pStateIdx = this.contexts[ctxIdx] >> 1;
    const valMps = this.contexts[ctxIdx] & 1;
    const rangeLps = RANGE_TAB_LPS[pStateIdx][this.#range >> 6 & 3];
    this.#range -= rangeLps;
    if (bin === valMps) {
      this.contexts[ctxIdx] = TRANS_IDX_MPS[pStateIdx] * 2 + valMps;
    } else {
      this.#low += this.#range;
      this.#range = rangeLps;
      const mps = pStateIdx === 0 ? 1 - valMps : valMps;
      this.contexts[ctxIdx] = TRANS_IDX_LPS[pStateIdx] * 2 + mps;
    }
    this.#renormalise();
  }

  /** Makes ready for the aligned bypass bins of HEVC. */
  alignBypass(): void {
    this.#range = 256;
  }

  /** EncodeBypass (9.3.4.4). */
  bypass(bin: number): void {
    this.#low = 2 * this.#low + bin * this.#range;
    this.#resolve(512);
  }

  /**
   * EncodeTerminate (9.3.4.5). A 1 flushes the engine, ends in a bit equal to
   * 1, and leaves the registers as 9.3.4.1 initialises them.
   */
  terminate(bin: number): void {
    this.#range -= 2;
    if (bin === 0) return this.#renormalise();
    this.#low += this.#range;
    this.#range = 2;
    this.#renormalise();
    this.#putBit(this.#low >> 9 & 1);
    this.#writeBit(this.#low >> 8 & 1);
    this.#writeBit(1);
    this.#low = 0;
    this.#range = 510;
    this.#firstBit = true;
  }

  /** RenormE (9.3.4.3). */
  #renormalise(): void {
    while (this.#range < 256) {
      this.#resolve(256);
      this.#range *= 2;
      this.#low *= 2;
    }
  }

  /** Takes the top bit off codILow, or defers it if a carry may still come. */
  #resolve(quarter: number): void {
    if (this.#low < quarter) {
      this.#putBit(0);
    } else if (this.#low >= 2 * quarter) {
      this.#low -= 2 * quarter;
      this.#putBit(1);
    } else {
      this.#low -= quarter;
      this.bitsOutstanding++;
    }
  }

  /** PutBit (9.3.4.3). */
  #putBit(bit: number): void {
    if (this.#firstBit) this.#firstBit = false;
    else this.#writeBit(bit);
    for (; this.bitsOutstanding > 0; this.bitsOutstanding--) {
      this.#writeBit(1 - bit);
    }
  }
}
