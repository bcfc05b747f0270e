/**
 * The CAVLC decoder: the state controller and its five units (sections 3.3 and
 * 3.5 to 3.9 of the thesis; 9.2 of the standard).
 *
 * @module
 */
import type { Clock, Register } from "./clock.ts";
import { CODE_ROM, codeAddress, FIXED_LENGTH, Table } from "./code_rom.ts";
import { AVAILABLE, CHROMA_DC, type Command, MAX_COEFF } from "./command.ts";
import type { Shifter } from "./shifter.ts";

/** The states of Fig. 9, by their numbers there. */
const State = {
  CoeffToken: 1,
  TrailingOnes: 2,
  Level: 3,
  TotalZeros: 4,
  RunBefore: 5,
  Output: 6,
  Idle: 7,
} as const;

/** With a longer level_prefix, every level lies outside 16 bits. */
const MAX_LEVEL_PREFIX = 19;

/** Decodes one block, at one symbol a cycle. Letters name conditions of Fig. 9. */
export class Cavld {
  readonly state: Register;
  readonly totalCoeff: Register;
  readonly fault: Register;
  /** The levels, from the highest frequency down. */
  readonly levels: readonly Register[];
  /** The zeros before each of them. */
  readonly runs: readonly Register[];
  readonly #trailingOnes: Register;
  /** How many levels are decoded; after total_zeros, how many runs. */
  readonly #count: Register;
  readonly #suffixLength: Register;
  readonly #prefixOver15: Register;
  readonly #zerosLeft: Register;
  readonly #command: Command;
  readonly #shifter: Shifter;

  constructor(clock: Clock, command: Command, shifter: Shifter) {
    this.state = clock.register("cavld.state", 3, State.Idle);
    this.totalCoeff = clock.register("cavld.total_coeff", 5);
    this.#trailingOnes = clock.register("cavld.trailing_ones", 2);
    this.#count = clock.register("cavld.count", 5);
    this.#suffixLength = clock.register("cavld.suffix_length", 3);
    this.#prefixOver15 = clock.register("cavld.prefix_greater_than_15", 1);
    this.#zerosLeft = clock.register("cavld.zeros_left", 4);
    this.fault = clock.register("cavld.fault", 1);
    this.levels = clock.registers("cavld.level", 16, 16);
    this.runs = clock.registers("cavld.run", 4, 16);
    this.#command = command;
    this.#shifter = shifter;
  }

  get idle(): boolean {
    return this.state.q === State.Idle;
  }

  /** Condition P. */
  start(): void {
    this.fault.set(0);
    this.state.set(State.CoeffToken);
  }

  step(): void {
    switch (this.state.q) {
      case State.CoeffToken:
        return this.#coeffToken();
      case State.TrailingOnes:
        return this.#trailingOne();
      case State.Level:
        return this.#level();
      case State.TotalZeros:
        return this.#totalZeros();
      case State.RunBefore:
        return this.#runBefore();
      case State.Output:
        return this.state.set(State.Idle); // O
    }
  }

  /** Fig. 22 and Table 1. */
  #vlcnum(): number {
    const { a, b, kind } = this.#command;
    if (kind === CHROMA_DC) return 4;
    const sum = (a & 31) + (b & 31);
    const nC = a & b & AVAILABLE ? (sum + 1) >> 1 : sum;
    return nC < 2 ? 0 : nC < 4 ? 1 : nC < 8 ? 2 : FIXED_LENGTH;
  }

  #lookUp(table: number): number {
    const zeros = this.#shifter.leadingZeros;
    const bits = this.#shifter.peek(zeros + 1, 3);
    return CODE_ROM[codeAddress(table, zeros, bits)];
  }

  /** Fig. 24, in the form of a word of the ROM. */
  #fixedLengthToken(): number {
    const bits = this.#shifter.peek(0, 6);
    if (bits === 3) return 6 << 8;
    return (bits & 3) > (bits >> 2) + 1 ? 0 : 6 << 8 | bits + 4;
  }

  #coeffToken(): void {
    if (!this.#shifter.ready) return; // A
    const vlcnum = this.#vlcnum();
    const word = vlcnum === FIXED_LENGTH
      ? this.#fixedLengthToken()
      : this.#lookUp(Table.CoeffToken + vlcnum);
    const total = word >> 2 & 31;
    const ones = word & 3;
    this.#shifter.consume(word >> 8);
    if (word === 0 || total > MAX_COEFF[this.#command.kind]) {
      return this.#fail();
    }
    this.totalCoeff.set(total);
    if (total === 0) return this.state.set(State.Output); // B
    this.#trailingOnes.set(ones);
    this.#count.set(0);
    this.#prefixOver15.set(0);
    this.#suffixLength.set(total > 10 && ones < 3 ? 1 : 0);
    for (const run of this.runs) run.set(0);
    this.state.set(State.TrailingOnes); // C
  }

  #trailingOne(): void {
    const ones = this.#trailingOnes.q;
    const count = this.#count.q;
    if (ones === 0) return this.state.set(State.Level); // E
    if (!this.#shifter.ready) return;
    this.levels[count].set(this.#shifter.peek(0, 1) ? -1 : 1);
    this.#shifter.consume(1);
    this.#count.set(count + 1);
    if (count + 1 === ones) this.state.set(State.Level); // F
  }

  /** Figs. 29 to 34, with the rules of 9.2.2 where the text departs from them. */
  #level(): void {
    const shifter = this.#shifter;
    const total = this.totalCoeff.q;
    const ones = this.#trailingOnes.q;
    if (total === ones) return this.state.set(State.TotalZeros); // H
    if (!shifter.ready) return;
    const zeros = shifter.leadingZeros;
    const prefix = 16 * this.#prefixOver15.q + zeros;
    if (prefix > MAX_LEVEL_PREFIX) return this.#fail();
    this.#prefixOver15.set(zeros >> 4);
    if (zeros === 16) return shifter.consume(16);

    const count = this.#count.q;
    const length = this.#suffixLength.q;
    let size = length;
    if (prefix === 14 && length === 0) size = 4;
    if (prefix >= 15) size = prefix - 3;
    let code = (Math.min(15, prefix) << length) + shifter.peek(zeros + 1, size);
    if (prefix >= 15 && length === 0) code += 15;
    if (prefix >= 16) code += (1 << size) - 4096;
    if (count === ones && ones < 3) code += 2;
    const negative = code & 1;
    const magnitude = (code >> 1) + 1;
    shifter.consume(zeros + 1 + size);
    if (magnitude > 32767 + negative) return this.#fail();

    this.levels[count].set(negative ? -magnitude : magnitude);
    const least = Math.max(length, 1);
    const grows = least < 6 && magnitude > 3 << (least - 1);
    this.#suffixLength.set(grows ? least + 1 : least);
    this.#count.set(count + 1);
    if (count + 1 === total) this.state.set(State.TotalZeros); // I
  }

  #totalZeros(): void {
    const { kind } = this.#command;
    const total = this.totalCoeff.q;
    let zeros = 0;
    if (total < MAX_COEFF[kind]) {
      if (!this.#shifter.ready) return; // J
      const first = kind === CHROMA_DC
        ? Table.TotalZeros2x2
        : Table.TotalZeros4x4;
      const word = this.#lookUp(first + total - 1);
      zeros = word & 15;
      this.#shifter.consume(word >> 8);
      if (word === 0 || total + zeros > MAX_COEFF[kind]) return this.#fail();
    }
    this.#zerosLeft.set(zeros);
    this.#count.set(0);
    this.state.set(State.RunBefore); // K
  }

  /** The last level has no run_before: it gets the zeros that are left. */
  #runBefore(): void {
    const left = this.#zerosLeft.q;
    const count = this.#count.q;
    const last = this.totalCoeff.q - 1;
    if (left === 0 || last === 0) {
      this.runs[0].set(left);
      return this.state.set(State.Output); // M
    }
    if (!this.#shifter.ready) return;
    const word = this.#lookUp(Table.RunBefore + Math.min(left, 7) - 1);
    const run = word & 15;
    this.#shifter.consume(word >> 8);
    if (word === 0 || run > left) return this.#fail();
    this.runs[count].set(run);
    this.#zerosLeft.set(left - run);
    this.#count.set(count + 1);
    if (run === left || count + 1 === last) {
      this.runs[count + 1].set(left - run);
      this.state.set(State.Output); // N
    }
  }

  #fail(): void {
    this.fault.set(1);
    this.totalCoeff.set(0);
    this.state.set(State.Idle);
  }
}
