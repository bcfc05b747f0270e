/**
 * Writes the one-dimensional transforms as straight SIMD code.
 *
 * Each size comes for several counts of leading inputs, with the work on the
 * others, which are zero, left out. A function reads vectors at `src` and leaves
 * its outputs at `TRANSFORMED`.
 *
 * @module
 */
import {
  cos128,
  inverseAdst,
  inverseDct,
  type Network,
  sin128,
} from "../../../core/av1/butterflies.ts";

/** A vector, or nothing for zeros. Its code is written when it is first needed. */
type Value = (() => string) | undefined;

/** The source of one module, with its table of factors. */
class Writer {
  readonly factors: number[] = [];
  readonly #deep: boolean;
  #lines: string[] = [];

  constructor(deep: boolean) {
    this.#deep = deep;
  }

  write(name: string, network: Network, count: number): string {
    this.#lines = [];
    const t: Value[] = network.inputs.map((i) =>
      i < count ? this.#let(() => `v128.load(src, ${16 * i})`) : undefined
    );
    for (const { a, b, angle, flip } of network.steps) {
      const [first, second] = flip ? [b, a] : [a, b];
      [t[first], t[second]] = angle === undefined
        ? this.#hadamard(t[first], t[second])
        : this.#rotate(t[a], t[b], cos128(angle), sin128(angle));
    }
    // Outputs i and n - 1 - i come from one butterfly. Storing them in turn frees its registers.
    const { outputs } = network;
    for (let k = 0; k < outputs.length; k++) {
      const i = k & 1 ? outputs.length - 1 - (k >> 1) : k >> 1;
      const [place, negated] = outputs[i];
      const value = negated ? `negate(${t[place]!()})` : t[place]!();
      this.#lines.push(`v128.store(TRANSFORMED + ${16 * i}, ${value});`);
    }
    const limits = this.#deep
      ? "const low = Clamp.low, high = Clamp.high;"
      : "";
    return `export function ${name}(src: usize): void {
      const half = longPower(11); ${limits}\n${this.#lines.join("\n")}\n}`;
  }

  #let(expression: () => string): () => string {
    let name: string | undefined;
    return () => {
      if (name) return name;
      const code = expression();
      name = `t${this.#lines.length}`;
      this.#lines.push(`const ${name} = ${code};`);
      return name;
    };
  }

  /** Makes two values such that the code of both is written together. */
  #pair(first: () => string, second: () => string): Value[] {
    const both = [this.#let(first), this.#let(second)];
    return [0, 1].map((i) => () => both.map((value) => value())[i]);
  }

  #factor(word: number): string {
    if (!this.factors.includes(word)) this.factors.push(word);
    return `v128.load32_splat(FACTORS + ${4 * this.factors.indexOf(word)})`;
  }

  #hadamard(x: Value, y: Value): Value[] {
    if (!y) return [x, x];
    if (!x) return [y, this.#let(() => `negate(${y()})`)];
    const apply = (op: string) => (): string =>
      this.#deep
        ? `i32x4.min_s(i32x4.max_s(i32x4.${op}(${x()}, ${y()}), low), high)`
        : `i16x8.${op}_sat_s(${x()}, ${y()})`;
    return this.#pair(apply("add"), apply("sub"));
  }

  #rotate(a: Value, b: Value, cos: number, sin: number): Value[] {
    if (!a && !b) return [undefined, undefined];
    const round = (sum: string): string =>
      `i32x4.shr_s(i32x4.add(${sum}, half), 12)`;
    const times = (value: () => string, factor: number): string =>
      `i32x4.mul(${value()}, ${this.#factor(factor)})`;
    const words = (first: number, second: number): string =>
      this.#factor(first & 0xffff | second << 16);
    let combine: (p: number, q: number) => string;
    if (!a || !b) {
      const only = (a ?? b)!;
      combine = (p, q) => {
        const factor = a ? p : q;
        return this.#deep
          ? round(times(only, factor))
          : `i16x8.q15mulr_sat_s(${only()}, ${words(8 * factor, 8 * factor)})`;
      };
    } else if (this.#deep) {
      combine = (p, q) => round(`i32x4.add(${times(a, p)}, ${times(b, q)})`);
    } else {
      const halves = ["Low", "High"]
        .map((half) => this.#let(() => `zip16${half}(${a()}, ${b()})`));
      combine = (p, q) => {
        const factors = this.#let(() => words(p, q));
        const sums = halves
          .map((half) => round(`i32x4.dot_i16x8_s(${half()}, ${factors()})`));
        return `i16x8.narrow_i32x4_s(${sums})`;
      };
    }
    return this.#pair(() => combine(cos, -sin), () => combine(sin, cos));
  }
}

/** The source of `hw/asm/av1/kernels/networks.ts`, with names such as `dct32of8`. */
export function writeNetworks(deep: boolean): string {
  const writer = new Writer(deep);
  const functions: string[] = [];
  for (let n = 2; n <= 6; n++) {
    const size = 1 << n;
    for (const count of n === 2 ? [4] : [8, 16, 32]) {
      if (count > size) continue;
      const suffix = `${size}of${count}`;
      functions.push(writer.write(`dct${suffix}`, inverseDct(n), count));
      if (n !== 3 && n !== 4) continue;
      functions.push(writer.write(`adst${suffix}`, inverseAdst(n), count));
    }
  }
  return `
    import { zip16High, zip16Low } from "../../simd.ts";
    import { longPower } from "../lanes.ts";
    import { TRANSFORMED } from "../scratch.ts";
    import { Clamp, negate } from "./transform_lanes.ts";
    const FACTORS = memory.data<i32>([${writer.factors}], 4);
    ${functions.join("\n")}`;
}
