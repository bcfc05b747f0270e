/** The inner stages of the module that ships, one call at a time. @module */
import { Bits } from "../../../core/bits.ts";
import { coefficientOffset } from "../../../core/h263/block_layout.ts";
import { RECORD_BLOCKS, RECORD_SIZE } from "../../../core/h263/record.ts";
import { Fault } from "../../../core/h263/software/codes.ts";
import { parseMacroblock } from "../../../core/h263/software/macroblock_layer.ts";
import { PlainInstance } from "../../../hw/host/runtime/arena.ts";
import { HEAP_START, RECORD, RESIDUAL } from "../../../hw/host/h263/layout.ts";
import {
  type H263Exports,
  loadH263Module,
} from "../../../hw/host/h263/module.ts";

/** What a path made of a macroblock. After a fault there is no record. */
export interface Parsed {
  readonly fault: number;
  readonly position: number;
  /** Valid until the path's next call. */
  readonly record?: Uint8Array;
}

const OFFSETS = Array.from(
  { length: 64 },
  (_, place) => coefficientOffset(place),
);

export class Rig {
  readonly #instance: PlainInstance<H263Exports>;
  readonly #data: number;

  private constructor(module: WebAssembly.Module) {
    this.#instance = PlainInstance.acquire(module, HEAP_START);
    this.#data = this.#instance.allocate(4096);
    this.#instance.exports.configure(1, 1, this.#instance.allocate(64), 0);
  }

  static async create(): Promise<Rig> {
    return new Rig(await loadH263Module());
  }

  /** Parses a macroblock at QUANT 1, on the packed path. */
  packed(data: Uint8Array, start: number, modes: number): Parsed {
    const { exports, bytes } = this.#instance;
    const record = bytes.subarray(RECORD, RECORD + RECORD_SIZE).fill(0);
    bytes.set(data, this.#data);
    exports.beginPicture(modes, 16, 16, 0, 0);
    exports.openData(this.#data, data.length);
    exports.seekMacroblock(start, 1);
    const fault = exports.parseMacroblock();
    return {
      fault,
      position: exports.bitPosition(),
      record: fault ? undefined : record,
    };
  }

  /** The same, on the software path. */
  software(data: Uint8Array, start: number, modes: number): Parsed {
    const bits = new Bits(data, start);
    try {
      const record = parseMacroblock(bits, modes, 1);
      return { fault: 0, position: bits.position, record };
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return { fault: error.bit, position: bits.position };
    }
  }

  /** The SIMD transform of coefficients at `8 * v + u`, valid until the next. */
  transform(coefficients: ArrayLike<number>): Int16Array {
    const { exports, bytes: { buffer } } = this.#instance;
    const block = new Int16Array(buffer, RECORD + RECORD_BLOCKS, 64);
    let extent = 0;
    OFFSETS.forEach((offset, place) => {
      block[offset / 2] = coefficients[place];
      if (coefficients[place] !== 0) extent |= offset;
    });
    exports.inverseTransform(block.byteOffset, extent);
    if (block.some(Boolean)) throw new Error("The block was not cleared");
    return new Int16Array(buffer, RESIDUAL, 64);
  }
}
