/**
 * The coefficients of a transform block (5.11.39) as the standard reads them. Tests
 * hold the module to this.
 *
 * @module
 */
import { TX_CLASS_2D, TX_CLASS_VERT } from "../constants.ts";
import { scanOf } from "../scan.ts";
import { TX_HEIGHT_LOG2, TX_WIDTH_LOG2 } from "../tables/blocks.ts";
import { COEFFICIENT_CDFS } from "../tables/coefficient_cdfs.ts";
import {
  COEFF_BASE_CTX_OFFSET,
  MAG_REF_OFFSET_WITH_TX_CLASS,
  SIG_REF_DIFF_OFFSET,
} from "../tables/coefficient_contexts.ts";
import { type Cdf, cdfOf, type SymbolDecoder } from "./symbol_decoder.ts";

export const NUM_BASE_LEVELS = 2;
export const COEFF_BASE_RANGE = 12;
const SIG_COEF_CONTEXTS_2D = 26;

export type CoefficientCdfs = Readonly<Record<string, readonly Cdf[]>>;

/** What the syntax of a block's coefficients depends on. */
export interface TransformBlock {
  readonly txSize: number;
  readonly txClass: number;
  /** 0 for luma, and 1 for chroma. */
  readonly ptype: number;
  readonly dcSignContext: number;
}

/** init_coeff_cdfs. */
export function initCoefficientCdfs(baseQIdx: number): CoefficientCdfs {
  const idx = [20, 60, 120].filter((most) => baseQIdx > most).length;
  return Object.fromEntries(
    Object.entries(COEFFICIENT_CDFS).map(([name, rows]) => [
      name,
      rows.slice(idx * rows.length / 4, (idx + 1) * rows.length / 4).map(cdfOf),
    ]),
  );
}

/** Chooses the CDF of each element of a block (8.3.2), by the levels that are known so far. */
export class CoefficientContexts {
  /** The size of the coded part. */
  readonly width: number;
  readonly height: number;
  readonly scan: readonly number[];
  /** Quant, row by row. */
  readonly quant: number[];
  readonly #cdfs: CoefficientCdfs;
  readonly #block: TransformBlock;
  readonly #txSzCtx: number;

  constructor(cdfs: CoefficientCdfs, block: TransformBlock) {
    const log2W = TX_WIDTH_LOG2[block.txSize];
    const log2H = TX_HEIGHT_LOG2[block.txSize];
    this.width = Math.min(1 << log2W, 32);
    this.height = Math.min(1 << log2H, 32);
    this.scan = scanOf(this.width, this.height, block.txClass);
    this.quant = this.scan.map(() => 0);
    this.#cdfs = cdfs;
    this.#block = block;
    this.#txSzCtx = (log2W - 2) + (log2H - 2) + 1 >> 1;
  }

  eobPt(): Cdf {
    const { ptype, txClass } = this.#block, area = this.quant.length;
    const is1d = Number(txClass !== TX_CLASS_2D);
    return this.#cdfs[`EOB_PT_${area}`][area > 256 ? ptype : 2 * ptype + is1d];
  }

  eobExtra(eobPt: number): Cdf {
    return this.#pick("EOB_EXTRA", this.#txSzCtx, eobPt - 3);
  }

  coeffBaseEob(c: number): Cdf {
    const area = this.quant.length;
    const context = [0, area / 8, area / 4].filter((most) => c > most).length;
    return this.#pick("COEFF_BASE_EOB", this.#txSzCtx, context);
  }

  coeffBase(pos: number): Cdf {
    const { txSize, txClass } = this.#block, [row, col] = this.#placeOf(pos);
    const mag = this.#sumAround(pos, SIG_REF_DIFF_OFFSET, 3);
    let context = Math.min(mag + 1 >> 1, 4);
    if (txClass !== TX_CLASS_2D) {
      const idx = txClass === TX_CLASS_VERT ? row : col;
      context += SIG_COEF_CONTEXTS_2D + 5 * Math.min(idx, 2);
    } else if (pos === 0) context = 0;
    else {
      const place = 5 * Math.min(row, 4) + Math.min(col, 4);
      context += COEFF_BASE_CTX_OFFSET[25 * txSize + place];
    }
    return this.#pick("COEFF_BASE", this.#txSzCtx, context);
  }

  coeffBr(pos: number): Cdf {
    const { txClass } = this.#block, [row, col] = this.#placeOf(pos);
    const most = COEFF_BASE_RANGE + NUM_BASE_LEVELS + 1;
    const mag = this.#sumAround(pos, MAG_REF_OFFSET_WITH_TX_CLASS, most);
    const isNear = [row < 2 && col < 2, col === 0, row === 0][txClass];
    const context = Math.min(mag + 1 >> 1, 6) +
      (pos === 0 ? 0 : isNear ? 7 : 14);
    return this.#pick("COEFF_BR", Math.min(this.#txSzCtx, 3), context);
  }

  dcSign(): Cdf {
    const { ptype, dcSignContext } = this.#block;
    return this.#cdfs.DC_SIGN[3 * ptype + dcSignContext];
  }

  /** From an array that is indexed by size, type of plane and context. */
  #pick(name: string, size: number, context: number): Cdf {
    const cdfs = this.#cdfs[name], contexts = cdfs.length / 10;
    return cdfs[(2 * size + this.#block.ptype) * contexts + context];
  }

  #placeOf(pos: number): [row: number, col: number] {
    return [Math.floor(pos / this.width), pos % this.width];
  }

  #sumAround(pos: number, table: readonly number[], most: number): number {
    const [row, col] = this.#placeOf(pos), size = table.length / 3;
    const first = size * this.#block.txClass;
    let mag = 0;
    for (let i = first; i < first + size; i += 2) {
      const [refRow, refCol] = [row + table[i], col + table[i + 1]];
      if (refRow >= this.height || refCol >= this.width) continue;
      mag += Math.min(this.quant[refRow * this.width + refCol], most);
    }
    return mag;
  }
}

function readEob(
  symbols: SymbolDecoder,
  contexts: CoefficientContexts,
): number {
  const eobPt = symbols.symbol(contexts.eobPt()) + 1;
  if (eobPt < 3) return eobPt;
  const extra = symbols.symbol(contexts.eobExtra(eobPt));
  return (2 + extra << eobPt - 3) + symbols.literal(eobPt - 3) + 1;
}

function readGolomb(symbols: SymbolDecoder): number {
  let length = 0;
  while (length < 32 && !symbols.literal(1)) length++;
  return 2 ** length + symbols.literal(length);
}

/** Reads what follows all_zero and the type of the transform, and gives Quant. */
export function readCoefficients(
  symbols: SymbolDecoder,
  contexts: CoefficientContexts,
): number[] {
  const { scan, quant } = contexts, eob = readEob(symbols, contexts);
  for (let c = eob - 1; c >= 0; c--) {
    const pos = scan[c];
    let level = c === eob - 1
      ? symbols.symbol(contexts.coeffBaseEob(c)) + 1
      : symbols.symbol(contexts.coeffBase(pos));
    for (
      let i = 0;
      i < COEFF_BASE_RANGE && level > NUM_BASE_LEVELS + i;
      i += 3
    ) {
      level += symbols.symbol(contexts.coeffBr(pos));
    }
    quant[pos] = level;
  }
  for (const pos of scan.slice(0, eob).filter((pos) => quant[pos] > 0)) {
    const sign = pos ? symbols.literal(1) : symbols.symbol(contexts.dcSign());
    if (quant[pos] > NUM_BASE_LEVELS + COEFF_BASE_RANGE) {
      quant[pos] = readGolomb(symbols) + COEFF_BASE_RANGE + NUM_BASE_LEVELS &
        0xfffff;
    }
    if (sign) quant[pos] = 0 - quant[pos];
  }
  return quant;
}
