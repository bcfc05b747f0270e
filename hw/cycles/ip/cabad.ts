/**
 * The CABAC decoder's state controller, which takes each bin through the context
 * RAM and the arithmetic decoder (section 4.5 of the thesis).
 *
 * @module
 */
import { ArithmeticDecoder } from "./arithmetic.ts";
import type { Clock, Register } from "./clock.ts";
import { type Command, Op } from "./command.ts";
import { ContextRam, CONTEXTS, initialContext } from "./context_ram.ts";
import { DONE, ElementControllers } from "./element_controllers.ts";
import type { Shifter } from "./shifter.ts";
import { BYPASS, FINAL } from "./tree_rom.ts";

/** The states of Fig. 82, by their numbers there, and two to initialise in. */
const State = {
  Address: 1,
  Read: 2,
  Decode: 3,
  Update: 4,
  AwaitBits: 5,
  AwaitBitsAtEnd: 6,
  Idle: 7,
  InitContexts: 8,
  InitEngine: 9,
} as const;

/** A regular bin takes states 1 to 4, a bypass or final one 3 and 4. */
export class Cabad {
  readonly engine: ArithmeticDecoder;
  readonly elements: ElementControllers;
  readonly #ram: ContextRam;
  readonly #state: Register;
  /** The context of the bin that is being decoded, or `BYPASS` or `FINAL`. */
  readonly #ctxIdx: Register;
  readonly #command: Command;
  readonly #shifter: Shifter;

  constructor(clock: Clock, command: Command, shifter: Shifter) {
    this.#state = clock.register("cabad.state", 4, State.Idle);
    this.#ctxIdx = clock.register("cabad.ctx_idx", 9);
    this.#ram = new ContextRam(clock);
    this.engine = new ArithmeticDecoder(clock);
    this.elements = new ElementControllers(clock, command);
    this.#command = command;
    this.#shifter = shifter;
  }

  get idle(): boolean {
    return this.#state.q === State.Idle;
  }

  /** Comes after `step`, in the same cycle. */
  start(): void {
    const op = this.#command.op.q;
    this.elements.value.set(0);
    this.elements.fault.set(0);
    if (op === Op.InitContexts) {
      this.#ctxIdx.set(0);
      this.#state.set(State.InitContexts);
    } else if (op === Op.InitEngine) this.#state.set(State.InitEngine);
    else this.#beginBin(this.elements.first());
  }

  step(): void {
    const ctxIdx = this.#ctxIdx.q;
    const { ready } = this.#shifter;
    this.#ram.step();
    switch (this.#state.q) {
      case State.Address:
        this.#ram.address.set(ctxIdx);
        return this.#state.set(State.Read);
      case State.Read:
        return this.#state.set(State.Decode);
      case State.Decode:
        return ready ? this.#decode(ctxIdx) : undefined;
      case State.Update:
        return this.#update(ctxIdx);
      case State.AwaitBits:
      case State.AwaitBitsAtEnd:
        return ready ? this.#beginBin(ctxIdx) : undefined;
      case State.InitContexts:
        return this.#initContext(ctxIdx);
      case State.InitEngine:
        return ready ? this.#initEngine() : undefined;
    }
  }

  #beginBin(ctxIdx: number): void {
    this.#ctxIdx.set(ctxIdx);
    if (ctxIdx === DONE) this.#state.set(State.Idle);
    else this.#state.set(isRegular(ctxIdx) ? State.Address : State.Decode);
  }

  #decode(ctxIdx: number): void {
    const next = this.#shifter.peek(0, 16);
    if (ctxIdx === BYPASS) this.engine.bypass(next);
    else if (ctxIdx === FINAL) this.engine.final(next);
    else this.engine.regular(this.#ram.dout.q, next);
    this.#state.set(State.Update);
  }

  /** The write takes the next cycle, and so is done before the next read. */
  #update(ctxIdx: number): void {
    const { bin, context, usedNext } = this.engine;
    if (isRegular(ctxIdx)) this.#ram.write(context.q);
    const next = this.elements.next(bin.q);
    if (usedNext.q === 0) return this.#beginBin(next);
    this.#shifter.consume(16);
    this.#ctxIdx.set(next);
    this.#state.set(next === DONE ? State.AwaitBitsAtEnd : State.AwaitBits);
  }

  #initContext(ctxIdx: number): void {
    const { a: qp, kind: model } = this.#command;
    this.#ram.address.set(ctxIdx);
    this.#ram.write(initialContext(model, ctxIdx, qp));
    this.#ctxIdx.set(ctxIdx + 1);
    if (ctxIdx + 1 === CONTEXTS) this.#state.set(State.Idle);
  }

  /** 9.3.1.2 forbids a codIOffset of 510 or 511, which would stay above codIRange for good. */
  #initEngine(): void {
    const bits = this.#shifter.peek(0, 25);
    this.engine.load(bits);
    this.elements.fault.set(Number(bits >> 16 >= 510));
    this.#shifter.consume(25);
    this.#state.set(State.Idle);
  }
}

function isRegular(ctxIdx: number): boolean {
  return ctxIdx !== BYPASS && ctxIdx !== FINAL;
}
