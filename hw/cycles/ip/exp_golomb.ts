/**
 * ue(v), se(v) and u(n) (9.1). The thesis leaves these to software. Here they
 * share the first-one detector, so that every bit of a slice goes through the IP.
 *
 * @module
 */
import type { Clock, Register } from "./clock.ts";
import { type Command, Op } from "./command.ts";
import type { Shifter } from "./shifter.ts";

const State = { Idle: 0, Code: 1, LongPrefix: 2, LongSuffix: 3 } as const;

/** Table 9-3, in 32 bits. */
export function signedOf(codeNum: number): number {
  return codeNum & 1 ? (codeNum >>> 1) + 1 | 0 : -(codeNum >>> 1) | 0;
}

/** Takes a code in one cycle, or in three if it has more than 15 zeros. */
export class ExpGolomb {
  readonly value: Register;
  readonly fault: Register;
  readonly #state: Register;
  readonly #zeros: Register;
  readonly #command: Command;
  readonly #shifter: Shifter;

  constructor(clock: Clock, command: Command, shifter: Shifter) {
    this.#state = clock.register("exp_golomb.state", 2);
    this.#zeros = clock.register("exp_golomb.zeros", 5);
    this.value = clock.register("exp_golomb.value", 32);
    this.fault = clock.register("exp_golomb.fault", 1);
    this.#command = command;
    this.#shifter = shifter;
  }

  get idle(): boolean {
    return this.#state.q === State.Idle;
  }

  start(): void {
    this.value.set(0);
    this.fault.set(0);
    this.#state.set(State.Code);
  }

  step(): void {
    const shifter = this.#shifter;
    if (!shifter.ready) return;
    const zeros = shifter.leadingZeros;
    if (this.#state.q === State.LongSuffix) {
      const length = this.#zeros.q;
      this.#finish((1 << length) - 1 + shifter.peek(0, length), length);
    } else if (this.#state.q === State.LongPrefix) {
      if (zeros === 16) {
        this.fault.set(1);
        return this.#finish(0, 16);
      }
      shifter.consume(zeros + 1);
      this.#zeros.set(16 + zeros);
      this.#state.set(State.LongSuffix);
    } else if (this.#command.op.q === Op.Bits) {
      this.#finish(shifter.peek(0, this.#command.a), this.#command.a);
    } else if (zeros === 16) {
      shifter.consume(16);
      this.#state.set(State.LongPrefix);
    } else {
      this.#finish(shifter.peek(zeros, zeros + 1) - 1, 2 * zeros + 1);
    }
  }

  #finish(codeNum: number, bits: number): void {
    const signed = this.#command.op.q === Op.Signed;
    this.value.set(signed ? signedOf(codeNum) : codeNum);
    this.#shifter.consume(bits);
    this.#state.set(State.Idle);
  }
}
