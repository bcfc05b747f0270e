import {
  CONTEXT_COUNT,
  EncodingEngine,
  initialContexts,
  TERMINATE,
} from "./engine.ts";
import {
  categoriesOf,
  hasCodedBlockFlag,
  maxNumCoeff,
  putResidualBins,
  type ResidualBlockOptions,
} from "./residual_bins.ts";

/** Where a slice's CABAC data starts, and how its contexts start (9.3.1.1). */
export interface CabacOptions {
  /** SliceQPY, up to 51. With deep samples it may be as low as -36. */
  readonly sliceQp: number;
  /** cabac_init_idc, 0 to 2. Leave it out for an I slice. */
  readonly cabacInitIdc?: number;
  /** Bits at the start of the buffer that the slice header takes. Default: 0. */
  readonly headerBits?: number;
}

/**
 * The encoder's buffer cannot hold the result of a call. Nothing has changed:
 * pass a larger buffer to {@linkcode CabacEncoder.setBuffer} and call again.
 */
export class BufferFullError extends RangeError {
  /** Always `"BufferFullError"`. */
  override readonly name: string = "BufferFullError";
}

/** No bin adds more bits: the flush takes 10, and alignment 7. */
const MAX_BITS_PER_BIN = 17;
/** Levels lie in -limit..limit - 1, even with 14-bit samples (8.5.12.1). */
const LEVEL_LIMIT = 2 ** 21;
/** Two flags, 14 prefix bins, 41 suffix bins and the sign. */
const MAX_BINS_PER_LEVEL = 58;

/** @throws {RangeError} Unless `value` is an integer in `min..max`. */
export function checkRange(
  name: string,
  value: number,
  min: number,
  max: number,
): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new RangeError(
    `${name} must be an integer in ${min}..${max}: received ${value}`,
  );
}

/** @throws {RangeError} If an option is out of range for this buffer. */
export function checkOptions(buffer: Uint8Array, options: CabacOptions): void {
  checkRange("sliceQp", options.sliceQp, -36, 51);
  checkRange("cabacInitIdc", options.cabacInitIdc ?? 0, 0, 2);
  checkRange("headerBits", options.headerBits ?? 0, 0, 8 * buffer.length);
}

/** @throws {RangeError} If an option is out of range. */
export function checkBlockOptions(options: ResidualBlockOptions): void {
  const { ctxBlockCat, chromaArrayType = 1 } = options;
  checkRange("chromaArrayType", chromaArrayType, 0, 3);
  const categories = categoriesOf(chromaArrayType);
  if (!categories.includes(ctxBlockCat)) {
    throw new RangeError(
      `With a chromaArrayType of ${chromaArrayType}, ctxBlockCat must be one of ${
        categories.join(", ")
      }: received ${ctxBlockCat}`,
    );
  }
  checkRange("codedBlockFlagInc", options.codedBlockFlagInc ?? 0, 0, 3);
}

/**
 * Encodes the CABAC data of one H.264 slice (9.3.4) into the caller's buffer,
 * behind the slice header. The result is an RBSP: it has no emulation
 * prevention bytes yet.
 *
 * Each method that encodes throws {@linkcode BufferFullError}, with nothing
 * changed, if the buffer is too small.
 *
 * @example Encode two bins and a block
 * ```ts
 * import assert from "node:assert/strict";
 * import { CabacEncoder } from "@framepipe/decoder/cabac";
 *
 * const encoder = new CabacEncoder(new Uint8Array(64), { sliceQp: 26 });
 * encoder.encodeBin(3, 1);
 * encoder.encodeBypass(0);
 * encoder.encodeResidualBlock([7, 0, -1, 0], { ctxBlockCat: 3 });
 * const rbsp = encoder.terminateSlice();
 * assert.equal(rbsp.length, Math.ceil(encoder.sizeInBits / 8));
 * ```
 */
export class CabacEncoder {
  #buffer: Uint8Array;
  #position: number;
  #terminated = false;
  readonly #engine: EncodingEngine;

  /** Starts behind the header, with cabac_alignment_one_bit up to a byte. */
  constructor(buffer: Uint8Array, options: CabacOptions) {
    checkOptions(buffer, options);
    this.#buffer = buffer;
    this.#position = options.headerBits ?? 0;
    this.#engine = new EncodingEngine(
      initialContexts(options.sliceQp, options.cabacInitIdc),
      (bit) => this.#writeBit(bit),
    );
    while (this.#position % 8 !== 0) this.#writeBit(1);
  }

  /**
   * The size so far, with the header and with bits that are not in the buffer
   * yet. After `terminateSlice` it ends with rbsp_stop_one_bit.
   */
  get sizeInBits(): number {
    return this.#position + this.#engine.bitsOutstanding;
  }

  /**
   * Encodes a bin with context `ctxIdx`, 0 to 1023. Context 276 takes only a 0:
   * its 1 is written by `terminateSlice` or `encodePcm`.
   */
  encodeBin(ctxIdx: number, bin: number): void {
    checkRange("ctxIdx", ctxIdx, 0, CONTEXT_COUNT - 1);
    checkRange("bin", bin, 0, ctxIdx === TERMINATE ? 0 : 1);
    this.#encode(
      1,
      (engine) =>
        ctxIdx === TERMINATE
          ? engine.terminate(0)
          : engine.decision(ctxIdx, bin),
    );
  }

  /** Encodes a bin whose two values are equally likely. */
  encodeBypass(bin: number): void {
    checkRange("bin", bin, 0, 1);
    this.#encode(1, (engine) => engine.bypass(bin));
  }

  /**
   * Encodes residual_block_cabac(): coded_block_flag, the significance map and
   * the levels, which are given in scanning order and may have 22 bits.
   */
  encodeResidualBlock(
    levels: ArrayLike<number>,
    options: ResidualBlockOptions,
  ): void {
    checkBlockOptions(options);
    const length = maxNumCoeff(options);
    checkRange("levels.length", levels.length, length, length);
    let count = 0;
    for (let i = 0; i < length; i++) {
      checkRange("A level", levels[i], -LEVEL_LIMIT, LEVEL_LIMIT - 1);
      if (levels[i] !== 0) count++;
    }
    if (count === 0 && !hasCodedBlockFlag(options)) {
      throw new RangeError(
        "Outside 4:4:4, an 8x8 block must have a level that is not 0",
      );
    }
    this.#encode(
      1 + length + count * MAX_BINS_PER_LEVEL,
      (engine) => putResidualBins(engine, levels, options),
    );
  }

  /**
   * Encodes the bin of mb_type that says I_PCM, then writes the samples from
   * the next byte on and restarts the engine (9.3.1.2).
   */
  encodePcm(samples: Uint8Array): void {
    this.#encode(1, (engine) => engine.terminate(1), samples.length);
    const start = this.#padByte();
    this.#buffer.set(samples, start);
    this.#position = 8 * (start + samples.length);
  }

  /**
   * Encodes an end_of_slice_flag of 1 and rbsp_slice_trailing_bits().
   *
   * @returns The part of the buffer that holds the slice.
   */
  terminateSlice(): Uint8Array {
    this.#encode(1, (engine) => engine.terminate(1));
    this.#terminated = true;
    return this.#buffer.subarray(0, this.#padByte());
  }

  /** Copies contexts `start` up to `end`, each as pStateIdx * 2 + valMPS. */
  getContexts(start: number = 0, end: number = CONTEXT_COUNT): Uint8Array {
    checkRange("start", start, 0, CONTEXT_COUNT);
    checkRange("end", end, start, CONTEXT_COUNT);
    return this.#engine.contexts.slice(start, end);
  }

  /** Copies all that was written, header too, to `buffer`, and goes on there. */
  setBuffer(buffer: Uint8Array): void {
    this.#checkRoom(this.sizeInBits, buffer);
    buffer.set(this.#buffer.subarray(0, Math.ceil(this.#position / 8)));
    this.#buffer = buffer;
  }

  /** Runs `step`, unless a rehearsal shows that its bits would not fit. */
  #encode(
    maxBins: number,
    step: (engine: EncodingEngine) => void,
    extraBytes: number = 0,
  ): void {
    if (this.#terminated) throw new TypeError("The slice is terminated");
    const worst = this.sizeInBits + maxBins * MAX_BITS_PER_BIN + 8 * extraBytes;
    if (worst > 8 * this.#buffer.length) {
      let bits = this.#position + 8 * extraBytes;
      const rehearsal = this.#engine.clone(() => bits++);
      step(rehearsal);
      this.#checkRoom(bits + rehearsal.bitsOutstanding, this.#buffer);
    }
    step(this.#engine);
  }

  #checkRoom(bits: number, buffer: Uint8Array): void {
    if (bits <= 8 * buffer.length) return;
    const bytes = Math.ceil(bits / 8);
    throw new BufferFullError(
      `Cannot fit ${bytes} bytes into a buffer of ${buffer.length}`,
    );
  }

  /** Clears the rest of the current byte, and gives the index of the next. */
  #padByte(): number {
    const end = Math.ceil(this.#position / 8);
    this.#buffer[end - 1] &= 0xff << (8 * end - this.#position);
    return end;
  }

  #writeBit(bit: number): void {
    const index = Math.floor(this.#position / 8);
    const mask = 0x80 >> this.#position++ % 8;
    if (bit) this.#buffer[index] |= mask;
    else this.#buffer[index] &= ~mask;
  }
}
