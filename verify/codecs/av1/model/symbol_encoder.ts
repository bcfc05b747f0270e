/** Writes what the symbol decoder (8.2) reads. @module */
import {
  COEFF_BASE_RANGE,
  type CoefficientContexts,
  NUM_BASE_LEVELS,
} from "../../../../core/av1/software/coefficients.ts";
import {
  adapt,
  boundOf,
  type Cdf,
  cdfOf,
} from "../../../../core/av1/software/symbol_decoder.ts";

/** It keeps the lower end of the interval whole, so that there is no carry to pass on. */
export class SymbolEncoder {
  readonly #adapts: boolean;
  #low = 0n;
  #range = 1 << 15;
  #shifts = 0;

  constructor(disableCdfUpdate: boolean) {
    this.#adapts = !disableCdfUpdate;
  }

  symbol(cdf: Cdf, symbol: number): void {
    const low = boundOf(cdf, symbol, this.#range);
    const width = boundOf(cdf, symbol - 1, this.#range) - low;
    const count = Math.clz32(width) - 16;
    this.#low = this.#low + BigInt(low) << BigInt(count);
    this.#range = width << count;
    this.#shifts += count;
    if (this.#adapts) adapt(cdf, symbol);
  }

  literal(count: number, value: number): void {
    while (count-- > 0) this.symbol(cdfOf([1 << 14]), value >>> count & 1);
  }

  /** The bytes of the tile. The decoder's value is their complement, and ends with the trailing bits. */
  finish(): Uint8Array {
    const value = (this.#low + 0x4000n) >> 15n;
    const bytes = new Uint8Array((this.#shifts >> 3) + 1);
    const bits = (~value << 1n | 1n) << BigInt(7 - this.#shifts % 8);
    const digits = BigInt.asUintN(8 * bytes.length, bits).toString(16)
      .padStart(2 * bytes.length, "0");
    return bytes.map((_, i) => parseInt(digits.slice(2 * i, 2 * i + 2), 16));
  }
}

/** Writes a block of `values`, row by row, of which one at least is not 0 (5.11.39). */
export function writeCoefficients(
  encoder: SymbolEncoder,
  contexts: CoefficientContexts,
  values: readonly number[],
): void {
  const { scan, quant } = contexts;
  const last = scan.findLastIndex((pos) => values[pos] !== 0);
  const eobPt = 33 - Math.clz32(last);
  encoder.symbol(contexts.eobPt(), eobPt - 1);
  if (eobPt >= 3) {
    encoder.symbol(contexts.eobExtra(eobPt), last >> eobPt - 3 & 1);
    encoder.literal(eobPt - 3, last);
  }
  const limit = NUM_BASE_LEVELS + COEFF_BASE_RANGE + 1;
  for (let c = last; c >= 0; c--) {
    const pos = scan[c], level = Math.min(Math.abs(values[pos]), limit);
    const base = Math.min(level, NUM_BASE_LEVELS + 1);
    if (c === last) encoder.symbol(contexts.coeffBaseEob(c), base - 1);
    else encoder.symbol(contexts.coeffBase(pos), base);
    for (let sent = 3; sent <= level && sent < limit; sent += 3) {
      encoder.symbol(contexts.coeffBr(pos), Math.min(level - sent, 3));
    }
    quant[pos] = level;
  }
  for (const pos of scan.filter((pos) => values[pos] !== 0)) {
    const sign = Number(values[pos] < 0);
    if (pos) encoder.literal(1, sign);
    else encoder.symbol(contexts.dcSign(), sign);
    const code = Math.abs(values[pos]) - limit + 1;
    if (code < 1) continue;
    const length = 31 - Math.clz32(code);
    encoder.literal(length, 0);
    encoder.literal(length + 1, code);
  }
}
