/** The symbol decoder (8.2) as the standard has it. Tests hold the module to this. @module */
import { Bits } from "../../bits.ts";

/** The values of a distribution, which end with 32768, and then its counter. */
export type Cdf = number[];

const EC_PROB_SHIFT = 6;
const EC_MIN_PROB = 4;

/** A CDF from a row of the default tables. */
export function cdfOf(row: readonly number[]): Cdf {
  return [...row, 1 << 15, 0];
}

/** The lower end of a symbol's interval. The symbols run down from `range`. */
export function boundOf(cdf: Cdf, symbol: number, range: number): number {
  if (symbol < 0) return range;
  const f = (1 << 15) - cdf[symbol];
  return ((range >> 8) * (f >> EC_PROB_SHIFT) >> 7 - EC_PROB_SHIFT) +
    EC_MIN_PROB * (cdf.length - symbol - 2);
}

/** Moves a distribution toward a symbol. */
export function adapt(cdf: Cdf, symbol: number): void {
  const n = cdf.length - 1;
  const rate = 3 + Number(cdf[n] > 15) + Number(cdf[n] > 31) +
    Math.min(31 - Math.clz32(n), 2);
  for (let i = 0; i < n - 1; i++) {
    if (i < symbol) cdf[i] -= cdf[i] >> rate;
    else cdf[i] += (1 << 15) - cdf[i] >> rate;
  }
  cdf[n] += Number(cdf[n] < 32);
}

export class SymbolDecoder {
  readonly #bits: Bits;
  readonly #adapts: boolean;
  #value: number;
  #range = 1 << 15;

  /** init_symbol. */
  constructor(data: Uint8Array, disableCdfUpdate: boolean) {
    this.#bits = new Bits(data);
    this.#adapts = !disableCdfUpdate;
    this.#value = this.#bits.u(15) ^ (1 << 15) - 1;
  }

  /** read_symbol. */
  symbol(cdf: Cdf): number {
    let symbol = 0;
    while (this.#value < boundOf(cdf, symbol, this.#range)) symbol++;
    const low = boundOf(cdf, symbol, this.#range);
    const width = boundOf(cdf, symbol - 1, this.#range) - low;
    const count = Math.clz32(width) - 16;
    this.#range = width << count;
    this.#value = (count && this.#bits.u(count)) ^
      (this.#value - low + 1 << count) - 1;
    if (this.#adapts) adapt(cdf, symbol);
    return symbol;
  }

  /** read_literal. */
  literal(count: number): number {
    let value = 0;
    while (count-- > 0) value = 2 * value + this.symbol(cdfOf([1 << 14]));
    return value;
  }

  /** Whether what is left meets the requirements of exit_symbol. */
  hasTrailingBits(): boolean {
    const bits = this.#bits;
    bits.position -= 15;
    let isValid = bits.bit() === 1;
    while (bits.position < bits.size) isValid = bits.bit() === 0 && isValid;
    return isValid;
  }
}
