/**
 * Synchronous logic: registers that change only at the edge of their clock.
 *
 * A unit of the model reads `q` and calls `set`, which is Verilog's `<=`. So the
 * order in which units are evaluated within a cycle does not matter.
 *
 * @module
 */

/** A register, pin or wire, as a waveform shows it. */
export interface Signal {
  /** `unit.name`. */
  readonly path: string;
  /** In bits, at most 32. */
  readonly width: number;
  /** Its value in this cycle. With 32 bits, the top one is the sign. */
  readonly q: number;
}

/** Flip-flops. Bits beyond their width are lost, as in hardware. */
export class Register implements Signal {
  readonly path: string;
  readonly width: number;
  q: number;
  /** Its value in the next cycle. */
  d: number;
  readonly #mask: number;
  readonly #clock: Clock;

  constructor(clock: Clock, path: string, width: number, reset: number) {
    this.path = path;
    this.width = width;
    this.q = this.d = reset;
    this.#mask = -1 >>> (32 - width) | 0;
    this.#clock = clock;
  }

  /** Takes effect at the next edge. The last call in a cycle wins. */
  set(value: number): void {
    this.d = value & this.#mask;
    this.#clock.schedule(this);
  }
}

/** An input of the IP, which the host drives between two edges. */
export interface Pin extends Signal {
  q: number;
}

/** A clock domain, which knows all its signals. */
export class Clock {
  readonly signals: Signal[] = [];
  /** Edges so far. */
  cycle = 0;
  readonly #scheduled: Register[] = [];
  #count = 0;

  register(path: string, width: number, reset: number = 0): Register {
    return this.#add(new Register(this, path, width, reset));
  }

  /** Registers named `path_0` and so on. */
  registers(path: string, width: number, count: number): Register[] {
    return Array.from(
      { length: count },
      (_, i) => this.register(`${path}_${i}`, width),
    );
  }

  pin(path: string, width: number): Pin {
    return this.#add({ path, width, q: 0 });
  }

  /** Shows the output of combinational logic in waveforms. */
  wire(path: string, width: number, read: () => number): void {
    this.#add({
      path,
      width,
      get q(): number {
        return read();
      },
    });
  }

  schedule(register: Register): void {
    this.#scheduled[this.#count++] = register;
  }

  /** The rising edge. */
  edge(): void {
    for (let i = 0; i < this.#count; i++) {
      const register = this.#scheduled[i];
      register.q = register.d;
    }
    this.#count = 0;
    this.cycle++;
  }

  #add<T extends Signal>(signal: T): T {
    this.signals.push(signal);
    return signal;
  }
}
