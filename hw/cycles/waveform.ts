/**
 * A value change dump (IEEE 1364-2005, clause 18) of all the IP's signals.
 *
 * @module
 */
import type { Probe } from "./bus.ts";
import type { Clock, Signal } from "./ip/clock.ts";
import { TextBuffer } from "./text_buffer.ts";

/** The clock of the thesis. */
export const CLOCK_HZ = 50e6;
const PERIOD_NS = 1e9 / CLOCK_HZ;
const CLOCK_CODE = "!";

/** A short name for signal `index`, in the printable characters after "$". */
function codeOf(index: number): string {
  const digit = String.fromCharCode(37 + index % 90);
  return index < 90 ? digit : codeOf(Math.floor(index / 90)) + digit;
}

/** Writes the signals that have changed, in every cycle. */
export class WaveformWriter implements Probe {
  readonly #clock: Clock;
  readonly #out: TextBuffer;
  readonly #slice = { path: "host.slice", width: 32, q: -1 };
  readonly #macroblock = { path: "host.macroblock", width: 32, q: 0 };
  readonly #signals: readonly Signal[];
  readonly #codes: readonly string[];
  readonly #shown: number[];

  constructor(clock: Clock, write: (text: string) => void) {
    this.#clock = clock;
    this.#out = new TextBuffer(write);
    this.#signals = [this.#slice, this.#macroblock, ...clock.signals];
    this.#codes = this.#signals.map((_, i) => codeOf(i));
    this.#shown = this.#signals.map(() => NaN);
    this.#declare();
  }

  slice(): void {
    this.#slice.q++;
  }

  macroblock(address: number): void {
    this.#macroblock.q = address;
  }

  cycle(): void {
    const time = this.#clock.cycle * PERIOD_NS;
    this.#out.line(`#${time}\n1${CLOCK_CODE}`);
    this.#signals.forEach(({ q, width }, i) => {
      if (q === this.#shown[i]) return;
      this.#shown[i] = q;
      const value = width === 1 ? q : `b${(q >>> 0).toString(2)} `;
      this.#out.line(value + this.#codes[i]);
    });
    this.#out.line(`#${time + PERIOD_NS / 2}\n0${CLOCK_CODE}`);
  }

  /** Adds the cycle in which the results of the last command show. */
  close(): void {
    this.cycle();
    this.#out.flush();
  }

  #declare(): void {
    const scopes = new Map<string, string[]>();
    this.#signals.forEach(({ path, width }, i) => {
      const [unit, name] = path.split(".");
      const range = width === 1 ? "" : ` [${width - 1}:0]`;
      if (!scopes.has(unit)) scopes.set(unit, []);
      scopes.get(unit)!
        .push(`$var wire ${width} ${this.#codes[i]} ${name}${range} $end`);
    });
    const scope = (name: string, lines: readonly string[]): string =>
      [`$scope module ${name} $end`, ...lines, "$upscope $end"].join("\n");
    this.#out.line("$version framepipe cycle model $end\n$timescale 1ns $end");
    this.#out.line(scope("entropy_ip", [
      `$var wire 1 ${CLOCK_CODE} clk $end`,
      ...[...scopes].map(([unit, lines]) => scope(unit, lines)),
    ]));
    this.#out.line("$enddefinitions $end");
  }
}
