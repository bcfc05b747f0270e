/**
 * The context models' block RAM, and the logic that gives their first values
 * (section 4.4 of the thesis; 9.3.1.1 of the standard).
 *
 * @module
 */
import { CONTEXT_INIT } from "../../../core/h264/tables/cabac_init.ts";
import type { Clock, Register } from "./clock.ts";

/** Every ctxIdx outside 4:4:4 lies below this, and is its own address. */
export const CONTEXTS = 460;

/**
 * Fig. 80: `pStateIdx << 1 | valMPS`.
 *
 * @param model 0 in an I slice, else cabac_init_idc + 1.
 */
export function initialContext(
  model: number,
  ctxIdx: number,
  qp: number,
): number {
  const [m, n] = CONTEXT_INIT[model][ctxIdx];
  const state = Math.min(Math.max((m * qp >> 4) + n, 1), 126);
  return state >= 64 ? (state - 64) << 1 | 1 : (63 - state) << 1;
}

/**
 * One port, with registers on both sides. An address that is set in one cycle
 * is read in the next, and its word is on `dout` in the third.
 */
export class ContextRam {
  readonly address: Register;
  readonly dout: Register;
  readonly #din: Register;
  readonly #we: Register;
  readonly #words = new Uint8Array(512);

  constructor(clock: Clock) {
    this.address = clock.register("ram.addr", 9);
    this.#din = clock.register("ram.din", 7);
    this.#we = clock.register("ram.we", 1);
    this.dout = clock.register("ram.dout", 7);
  }

  /** Stores a word in the next cycle, at the address of that cycle. */
  write(word: number): void {
    this.#din.set(word);
    this.#we.set(1);
  }

  /** Comes before any `write` of the cycle. Nothing else sees the words. */
  step(): void {
    this.dout.set(this.#words[this.address.q]);
    if (this.#we.q === 0) return;
    this.#words[this.address.q] = this.#din.q;
    this.#we.set(0);
  }
}
