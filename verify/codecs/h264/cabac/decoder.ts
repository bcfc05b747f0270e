import { DecodeError } from "../../../../core/errors.ts";
import { initSliceContexts } from "../../../../core/h264/software/cabac_init.ts";
import { CabacDecoder as Engine } from "../../../../core/h26x/cabac_engine.ts";
import { residualBlockCabac } from "../../../../core/h264/software/cabac_residual.ts";
import { RbspReader } from "../../../../core/h26x/rbsp_reader.ts";
import {
  type CabacOptions,
  checkBlockOptions,
  checkOptions,
  checkRange,
} from "./encoder.ts";
import { CONTEXT_COUNT, TERMINATE } from "./engine.ts";
import {
  hasCodedBlockFlag,
  maxNumCoeff,
  type ResidualBlockOptions,
} from "./residual_bins.ts";

/**
 * Decodes the CABAC data of one H.264 slice (9.3.3.2), with the engine of
 * framepipe's software path. Its input is an RBSP: emulation prevention bytes
 * must be taken out first.
 *
 * The constructor, and each method that decodes, throws a `DecodeError` if the
 * data is invalid or ends too early.
 *
 * @example Read back what was encoded
 * ```ts
 * import assert from "node:assert/strict";
 * import { CabacDecoder, CabacEncoder } from "@framepipe/decoder/cabac";
 *
 * const options = { sliceQp: 30, cabacInitIdc: 1 };
 * const encoder = new CabacEncoder(new Uint8Array(16), options);
 * encoder.encodeBin(11, 1);
 * const decoder = new CabacDecoder(encoder.terminateSlice(), options);
 * assert.equal(decoder.decodeBin(11), 1);
 * assert.equal(decoder.decodeBin(276), 1); // end_of_slice_flag
 * assert.equal(decoder.bitPosition, encoder.sizeInBits);
 * ```
 */
export class CabacDecoder {
  readonly #bits: RbspReader;
  readonly #engine: Engine;

  /** Starts at the first whole byte behind the header. */
  constructor(rbsp: Uint8Array, options: CabacOptions) {
    checkOptions(rbsp, options);
    this.#bits = new RbspReader(rbsp, options.headerBits);
    this.#engine = new Engine(this.#bits);
    initSliceContexts(this.#engine, options.sliceQp, options.cabacInitIdc);
    this.#restart(0);
  }

  /** Bits read so far, with the header. The engine reads 9 bits ahead. */
  get bitPosition(): number {
    return this.#bits.position;
  }

  /**
   * Decodes a bin with context `ctxIdx`, 0 to 1023. A 1 from context 276 ends
   * the slice, or says I_PCM; then only `decodePcm` may follow.
   */
  decodeBin(ctxIdx: number): number {
    checkRange("ctxIdx", ctxIdx, 0, CONTEXT_COUNT - 1);
    return this.#checked(
      ctxIdx === TERMINATE
        ? this.#engine.decodeTerminate()
        : this.#engine.decodeDecision(ctxIdx),
    );
  }

  /** Decodes a bin whose two values are equally likely. */
  decodeBypass(): number {
    return this.#checked(this.#engine.decodeBypass());
  }

  /** Decodes residual_block_cabac(), and gives its levels in scanning order. */
  decodeResidualBlock(options: ResidualBlockOptions): Int32Array {
    checkBlockOptions(options);
    const { ctxBlockCat, field = false, codedBlockFlagInc = 0 } = options;
    const levels = new Int32Array(maxNumCoeff(options));
    residualBlockCabac(this.#engine, levels, {
      ctxBlockCat,
      field,
      codedBlockFlagInc: hasCodedBlockFlag(options)
        ? codedBlockFlagInc
        : undefined,
    });
    return this.#checked(levels);
  }

  /** Reads the `length` bytes of I_PCM samples, and restarts the engine. */
  decodePcm(length: number): Uint8Array {
    checkRange("length", length, 0, MAX_PCM_BYTES);
    return this.#restart(length);
  }

  /** Copies contexts `start` up to `end`, each as pStateIdx * 2 + valMPS. */
  getContexts(start: number = 0, end: number = CONTEXT_COUNT): Uint8Array {
    checkRange("start", start, 0, CONTEXT_COUNT);
    checkRange("end", end, start, CONTEXT_COUNT);
    return packContexts(this.#engine.contexts(start, end));
  }

  /** Reads whole bytes, and initialises the engine behind them (9.3.1.2). */
  #restart(length: number): Uint8Array {
    const bits = this.#bits;
    while (!bits.byteAligned()) bits.bit();
    const bytes = Uint8Array.from({ length }, () => bits.u(8));
    this.#engine.initEngine();
    return this.#checked(bytes);
  }

  #checked<T>(result: T): T {
    if (this.#bits.position <= this.#bits.length) return result;
    throw new DecodeError(
      "truncated",
      "Cannot decode as the slice data has ended",
    );
  }
}

/** Three planes of 256 samples of 14 bits. */
const MAX_PCM_BYTES = 3 * 256 * 14 / 8;

/** The software path's contexts, each as pStateIdx * 2 + valMPS. */
export function packContexts(
  contexts: readonly { pStateIdx: number; valMPS: number }[],
): Uint8Array {
  return Uint8Array.from(contexts, (c) => 2 * c.pStateIdx + c.valMPS);
}
