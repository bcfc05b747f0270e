/**
 * The unified entropy decoder of Yi-Tsen Chen's thesis, "Design of an Unified
 * Entropy IP for H.264 CAVLC/CABAC Decoding" (2008), one clock at a time.
 * `docs/internals/cycle-model.md` lists what had to be assumed, and
 * `verify/features/cycles/rtl/` has the same design in Verilog.
 *
 * @module
 */
import { Cabad } from "./cabad.ts";
import { Cavld } from "./cavld.ts";
import { Clock } from "./clock.ts";
import { Command, Op } from "./command.ts";
import { ExpGolomb } from "./exp_golomb.ts";
import { Shifter } from "./shifter.ts";

/** The top module. It sees nothing but its command pins and one input word. */
export class EntropyIp {
  readonly clock: Clock = new Clock();
  readonly command: Command = new Command(this.clock);
  readonly shifter: Shifter = new Shifter(this.clock);
  readonly cavld: Cavld = new Cavld(this.clock, this.command, this.shifter);
  readonly cabad: Cabad = new Cabad(this.clock, this.command, this.shifter);
  readonly #expGolomb = new ExpGolomb(this.clock, this.command, this.shifter);

  constructor() {
    this.clock.wire("ip.idle", 1, () => Number(this.idle));
    this.clock.wire("ip.value", 32, () => this.value);
    this.clock.wire("ip.fault", 1, () => Number(this.fault));
    this.clock.wire("ip.position", 32, () => this.position);
  }

  /** Whether the outputs are valid, and a command may start. */
  get idle(): boolean {
    return this.cabad.idle && this.cavld.idle && this.#expGolomb.idle;
  }

  /** The result of the command on the pins. */
  get value(): number {
    const op = this.command.op.q;
    if (op > Op.CavlcBlock) return this.cabad.elements.value.q;
    if (op === Op.CavlcBlock) return this.cavld.totalCoeff.q;
    return op > Op.Seek ? this.#expGolomb.value.q : 0;
  }

  /** Whether the command on the pins met bits that the standard forbids. */
  get fault(): boolean {
    const op = this.command.op.q;
    if (op > Op.CavlcBlock) return this.cabad.elements.fault.q === 1;
    if (op === Op.CavlcBlock) return this.cavld.fault.q === 1;
    return op > Op.Seek && this.#expGolomb.fault.q === 1;
  }

  /** Bits of the RBSP that are used up, as the standard counts them. */
  get position(): number {
    return this.shifter.position - this.cabad.engine.bitsLeft.q;
  }

  /** One cycle, with the input word at `shifter.address`, up to its closing edge. */
  tick(word: number): void {
    if (!this.shifter.ready) this.shifter.refill(word);
    if (!this.#expGolomb.idle) this.#expGolomb.step();
    this.cavld.step();
    this.cabad.step();
    if (this.command.start.q === 1) this.#start();
    this.clock.edge();
  }

  #start(): void {
    const { op, operand } = this.command;
    if (op.q > Op.CavlcBlock) this.cabad.start();
    else if (op.q === Op.CavlcBlock) this.cavld.start();
    else if (op.q > Op.Seek) this.#expGolomb.start();
    else {
      this.shifter.seek(operand.q);
      this.cabad.engine.bitsLeft.set(0);
    }
  }
}
