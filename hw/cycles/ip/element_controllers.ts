/**
 * The syntax element controllers of CABAC, which turn bins into values and pick
 * the context of the next bin (sections 4.6 to 4.17 of the thesis; 9.3.2 and
 * 9.3.3.1 of the standard). Only one is ever at work, so they share registers.
 *
 * @module
 */
import {
  BLOCK_CONTEXTS,
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../../../core/h264/tables/cabac.ts";
import type { Clock, Register } from "./clock.ts";
import { CHROMA_DC, type Command, LUMA_8X8, MAX_COEFF, Op } from "./command.ts";
import { signedOf } from "./exp_golomb.ts";
import { BYPASS, LEAF, TREE_ROM } from "./tree_rom.ts";

/** In the place of a ctxIdx: the element needs no more bins. */
export const DONE = 510;

const { significant, last, absLevel } = BLOCK_CONTEXTS;

/** The parts of a UEGk bin string, and the two flags of a significance map. */
const Phase = { Prefix: 0, Escape: 1, Suffix: 2, Sign: 3, Last: 1 } as const;

// Where a damaged stream's run of ones is cut off, with a value out of range.
const MAX_UNARY = 64;
const MAX_ORDER = 16;

/** `first` and `next` give the ctxIdx of the bin to decode, or `DONE`. */
export class ElementControllers {
  /** The element's value. For `SignificanceMap` and `Levels`, the number of levels. */
  readonly value: Register;
  /** Set by a level outside 16 bits. */
  readonly fault: Register;
  /** A bit for each place of the scan that has a level, in two halves. */
  readonly map: readonly Register[];
  /** The levels, from the highest frequency down. */
  readonly levels: readonly Register[];
  readonly #phase: Register;
  /** The node of a tree, the bin of a pattern, or the place in a scan. */
  readonly #index: Register;
  readonly #sum: Register;
  readonly #order: Register;
  readonly #coeffCount: Register;
  readonly #numEq1: Register;
  readonly #numGt1: Register;
  readonly #command: Command;

  constructor(clock: Clock, command: Command) {
    this.value = clock.register("se.value", 32);
    this.fault = clock.register("se.fault", 1);
    this.#phase = clock.register("se.phase", 2);
    this.#index = clock.register("se.index", 8);
    this.#sum = clock.register("se.sum", 18);
    this.#order = clock.register("se.order", 5);
    this.#coeffCount = clock.register("se.coeff_ctr", 7);
    this.#numEq1 = clock.register("se.num_eq1", 7);
    this.#numGt1 = clock.register("se.num_gt1", 7);
    this.map = clock.registers("se.map", 32, 2);
    this.levels = clock.registers("se.level", 16, 64);
    this.#command = command;
  }

  first(): number {
    const { op, a, kind } = this.#command;
    this.#phase.set(Phase.Prefix);
    this.#index.set(0);
    this.#sum.set(0);
    switch (op.q) {
      case Op.RefIdx:
        return 54 + a;
      case Op.MbQpDelta:
        return 60 + a;
      case Op.Mvd:
        return 40 + 7 * kind + a;
      case Op.CodedBlockPattern:
        return 73 + (a & 3);
      case Op.SignificanceMap:
        this.map[0].set(0);
        this.map[1].set(0);
        this.#coeffCount.set(0);
        return this.#significantContext(0);
      case Op.Levels:
        this.#numEq1.set(0);
        this.#numGt1.set(0);
        return absLevel[kind] + 1;
      default:
        this.#index.set(op.q);
        return (TREE_ROM[op.q] >> 18) + 4 * kind + a;
    }
  }

  next(bin: number): number {
    switch (this.#command.op.q) {
      case Op.RefIdx:
      case Op.MbQpDelta:
        return this.#unary(bin);
      case Op.Mvd:
      case Op.Levels:
        return this.#unaryExpGolomb(bin);
      case Op.CodedBlockPattern:
        return this.#codedBlockPattern(bin);
      case Op.SignificanceMap:
        return this.#significanceMap(bin);
      default:
        return this.#tree(bin);
    }
  }

  #finish(value: number): number {
    this.value.set(value);
    return DONE;
  }

  #tree(bin: number): number {
    const branch = TREE_ROM[this.#index.q] >> 9 * bin & 511;
    if (branch & LEAF) return this.#finish(branch & 255);
    this.#index.set(branch);
    return TREE_ROM[branch] >> 18;
  }

  /** Figs. 98 and 104. */
  #unary(bin: number): number {
    const isDelta = this.#command.op.q === Op.MbQpDelta;
    const sum = this.#sum.q + bin;
    if (bin === 0 || sum === MAX_UNARY) {
      return this.#finish(isDelta ? signedOf(sum) : sum);
    }
    this.#sum.set(sum);
    return (isDelta ? 62 : 58) + Number(sum > 1);
  }

  /** Fig. 102. `a` and `b` have what the neighbours add to each ctxIdx. */
  #codedBlockPattern(bin: number): number {
    const { a, b, kind: hasChroma } = this.#command;
    const index = this.#index.q;
    const sum = this.#sum.q + (bin << Math.min(index, 4));
    this.#index.set(index + 1);
    this.#sum.set(sum);
    const empty = ~sum;
    switch (index) {
      case 0:
        return 73 + (empty & 1) + (a >> 2 & 2);
      case 1:
        return 73 + (a >> 4 & 1) + (empty << 1 & 2);
      case 2:
        return 73 + (empty >> 2 & 1) + (empty & 2);
      case 3:
        return hasChroma ? 77 + (b & 3) : this.#finish(sum);
      default:
        return index === 4 && bin ? 81 + (b >> 2 & 3) : this.#finish(sum);
    }
  }

  #significantContext(place: number): number {
    const { kind, field } = this.#command;
    const base = significant[Number(field)][kind];
    if (kind !== LUMA_8X8) return base + place;
    return base +
      (field ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME)[place];
  }

  /** Fig. 108. A place is marked once its last_significant_coeff_flag is read. */
  #significanceMap(bin: number): number {
    const { kind, field } = this.#command;
    const place = this.#index.q;
    const atLast = this.#phase.q === Phase.Last;
    if (!atLast && bin) {
      this.#phase.set(Phase.Last);
      return last[Number(field)][kind] +
        (kind === LUMA_8X8 ? LAST_SIGNIFICANT_8X8[place] : place);
    }
    // If no level was the last, the final place has one without a flag.
    const inferred = !bin && place + 2 === MAX_COEFF[kind];
    const marks = Number(atLast) | Number(inferred) << 1;
    const half = this.map[place >> 5];
    half.set(half.q | marks << (place & 31));
    const count = this.#coeffCount.q + Number(atLast) + Number(inferred);
    this.#coeffCount.set(count);
    if (bin || inferred) return this.#finish(count);
    this.#phase.set(Phase.Prefix);
    this.#index.set(place + 1);
    return this.#significantContext(place + 1);
  }

  /** Figs. 100 and 110: UEG3 with uCoff = 9, and UEG0 with uCoff = 14. */
  #unaryExpGolomb(bin: number): number {
    const isMvd = this.#command.op.q === Op.Mvd;
    const sum = this.#sum.q;
    const order = this.#order.q;
    switch (this.#phase.q) {
      case Phase.Prefix:
        if (!bin) {
          return isMvd && sum === 0 ? this.#finish(0) : this.#enter(Phase.Sign);
        }
        this.#sum.set(sum + 1);
        if (sum + 1 < (isMvd ? 9 : 14)) return this.#prefixContext(isMvd);
        this.#order.set(isMvd ? 3 : 0);
        return this.#enter(Phase.Escape);
      case Phase.Escape:
        if (!bin) return this.#enter(order > 0 ? Phase.Suffix : Phase.Sign);
        this.#sum.set(sum + (1 << order));
        this.#order.set(order + 1);
        return order + 1 === MAX_ORDER ? this.#enter(Phase.Suffix) : BYPASS;
      case Phase.Suffix:
        this.#sum.set(sum + (bin << (order - 1)));
        this.#order.set(order - 1);
        return order === 1 ? this.#enter(Phase.Sign) : BYPASS;
      default:
        return isMvd ? this.#finish(bin ? -sum : sum) : this.#storeLevel(bin);
    }
  }

  #enter(phase: number): number {
    this.#phase.set(phase);
    return BYPASS;
  }

  /** The ctxIdx of the bins of a prefix after its first. */
  #prefixContext(isMvd: boolean): number {
    const { kind } = this.#command;
    if (isMvd) return 43 + 7 * kind + Math.min(this.#sum.q, 3);
    const most = kind === CHROMA_DC ? 3 : 4;
    return absLevel[kind] + 5 + Math.min(this.#numGt1.q, most);
  }

  #storeLevel(negative: number): number {
    const magnitude = this.#sum.q + 1;
    if (magnitude > 32767 + negative) {
      this.fault.set(1);
      return this.#finish(0);
    }
    const index = this.#index.q;
    this.levels[index].set(negative ? -magnitude : magnitude);
    if (index + 1 === this.#coeffCount.q) return this.#finish(index + 1);
    const numEq1 = this.#numEq1.q + Number(magnitude === 1);
    const numGt1 = this.#numGt1.q + Number(magnitude > 1);
    this.#numEq1.set(numEq1);
    this.#numGt1.set(numGt1);
    this.#index.set(index + 1);
    this.#sum.set(0);
    this.#phase.set(Phase.Prefix);
    return absLevel[this.#command.kind] +
      (numGt1 > 0 ? 0 : Math.min(4, 1 + numEq1));
  }
}
