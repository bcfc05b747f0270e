/**
 * Writes the one-dimensional transforms of 8.7.1 as straight AssemblyScript.
 *
 * The standard's steps are run on names instead of numbers. An input that is known
 * to be zero drops out, with all that depends on it alone, so one description
 * gives a function for each length and each number of leading inputs.
 *
 * @module
 */
import {
  COS64_LOOKUP,
  SINPI_9,
} from "../../../../core/vp9/tables/transform.ts";

/** The name of a vector, or nothing for zero. */
type Value = string | undefined;
/** A sum of products before it is rounded: see `kernels/butterflies.ts`. */
type Sum = readonly [first: string, second: string] | undefined;

export function cos64(angle: number): number {
  const folded = 64 - Math.abs((angle & 127) - 64);
  return folded <= 32 ? COS64_LOOKUP[folded] : -COS64_LOOKUP[64 - folded];
}

const sin64 = (angle: number): number => cos64(angle - 32);

function brev(bits: number, x: number): number {
  return bits === 0 ? 0 : (x & 1) << bits - 1 | brev(bits - 1, x >> 1);
}

function times(count: number, step: (i: number) => void): void {
  for (let i = 0; i < count; i++) step(i);
}

/** For each output of ADST4 (8.7.1.6), the factors of the inputs 0 and 2, then 1 and 3. */
export function adst4Factors(): [number, number][] {
  const [a, b, c, d] = SINPI_9;
  // deno-fmt-ignore
  return [
    [a, d], [c, b], [b, -a], [c, -d], [c, -c], [0, c], [a + b, d - a], [-c, b - d],
  ];
}

/** The body of one function. */
class Writer {
  readonly lines: string[] = [];
  /** The array T. */
  t: Value[] = [];
  readonly #s: Sum[] = [];
  readonly #wide: boolean;
  readonly #factors: Set<string>;
  readonly #names = new Map<string, string>();

  constructor(wide: boolean, factors: Set<string>) {
    this.#wide = wide;
    this.#factors = factors;
  }

  /** Names an expression. An input is loaded only where it is first needed. */
  name(expression: string): string {
    if (!this.#names.has(expression)) {
      this.#names.set(expression, `t${this.#names.size}`);
      this.lines.push(`const ${this.#names.get(expression)} = ${expression};`);
    }
    return this.#names.get(expression)!;
  }

  /** `x * a + y * b`. */
  products(x: Value, y: Value, a: number, b: number): Sum {
    if (!x && !y) return undefined;
    const operands = `${this.#wide}, ${x ?? "zeros()"}, ${y ?? "zeros()"}`;
    const dot = (half: string): string =>
      this.name(
        `i32x4.dot_i16x8_s(${this.name(`${half}Pairs(${operands})`)}, ${
          this.#load(a, b)
        })`,
      );
    return [dot("first"), dot("second")];
  }

  /** Round2 of the sum or difference of two sums. */
  round(x: Sum, operation: "add" | "sub" = "add", y?: Sum): Value {
    if (!x && !y) return undefined;
    const [first, second] = [0, 1].map((i) =>
      y ? `i32x4.${operation}(${x?.[i] ?? "zeros()"}, ${y[i]})` : x![i]
    );
    return this.name(`join(${this.#wide}, ${first}, ${second})`);
  }

  combine(x: Value, operation: "add" | "sub", y: Value): Value {
    if (!y || !x && operation === "add") return x ?? y;
    const lanes = this.#wide ? "i32x4" : "i16x8";
    return this.name(`${lanes}.${operation}(${x ?? "zeros()"}, ${y})`);
  }

  B(a: number, b: number, angle: number, flips: number): void {
    const x = this.t[a], y = this.t[b], cos = cos64(angle), sin = sin64(angle);
    this.t[flips ? b : a] = this.#rotate(x, y, cos, -sin);
    this.t[flips ? a : b] = this.#rotate(x, y, sin, cos);
  }

  H(a: number, b: number, flips: number): void {
    if (flips) [a, b] = [b, a];
    const x = this.t[a], y = this.t[b];
    this.t[a] = this.combine(x, "add", y);
    this.t[b] = this.combine(x, "sub", y);
  }

  /** Always with the flip, as the standard uses it. */
  SB(a: number, b: number, angle: number): void {
    const x = this.t[a], y = this.t[b];
    this.#s[b] = this.products(x, y, cos64(angle), -sin64(angle));
    this.#s[a] = this.products(x, y, sin64(angle), cos64(angle));
  }

  SH(a: number, b: number): void {
    this.t[a] = this.round(this.#s[a], "add", this.#s[b]);
    this.t[b] = this.round(this.#s[a], "sub", this.#s[b]);
  }

  #rotate(x: Value, y: Value, a: number, b: number): Value {
    if (this.#wide || !x === !y) return this.round(this.products(x, y, a, b));
    // A single product, doubled, is rounded by 15 bits in one step.
    const factor = 2 * (x ? a : b);
    return this.name(
      `i16x8.q15mulr_sat_s(${x ?? y}, ${this.#load(factor, factor)})`,
    );
  }

  #load(a: number, b: number): string {
    this.#factors.add(`${a}, ${b}`);
    return `v128.load(FACTORS, ${
      16 * [...this.#factors].indexOf(`${a}, ${b}`)
    })`;
  }
}

/** 8.7.1.3, after the permutation. */
function dct(w: Writer, n: number): void {
  const n0 = 1 << n, n1 = n0 >> 1, n2 = n0 >> 2, n3 = n0 >> 3;
  if (n === 2) w.B(0, 1, 16, 1);
  else dct(w, n - 1);
  times(n2, (i) => w.B(n1 + i, n0 - 1 - i, 32 - brev(5, n1 + i), 0));
  times(2 * n3, (i) => w.H(n1 + 2 * i, n1 + 1 + 2 * i, i & 1));
  if (n === 5) {
    times(
      2,
      (i) =>
        times(
          2,
          (j) =>
            w.B(
              30 - 8 * j - 4 * i,
              17 + 8 * j + 4 * i,
              28 - 16 * i + 56 * j,
              1,
            ),
        ),
    );
    times(
      2,
      (i) => times(4, (j) => w.H(16 + 4 * j + i, 19 + 4 * j - i, j & 1)),
    );
  }
  if (n >= 4) {
    times(
      n - 3,
      (i) =>
        times(2, (j) =>
          w.B(
            n0 - n + 2 - i - n2 * j,
            n1 + n - 3 + i + n2 * j,
            24 + 48 * j,
            1,
          )),
    );
    times(
      2 * n - 6,
      (i) => times(2, (j) => w.H(n1 + n2 * j + i, n1 + n2 - 1 + n2 * j - i, j)),
    );
  }
  times(n3, (i) => w.B(n0 - n3 - 1 - i, n1 + n3 + i, 16, 1));
  times(n1, (i) => w.H(i, n0 - 1 - i, 0));
}

/** 8.7.1.6. */
function adst4(w: Writer): void {
  const [a, b, c, d] = w.t, factors = adst4Factors();
  w.t = w.t.map((_, i) =>
    w.round(
      w.products(a, c, ...factors[2 * i]),
      "add",
      w.products(b, d, ...factors[2 * i + 1]),
    )
  );
}

/** 8.7.1.7 and 8.7.1.8. Each rotation is followed by the sums that take it, to spare registers. */
function adst(w: Writer, n: number): void {
  const size = 1 << n, half = size >> 1;
  const twoRotations = (
    a: number,
    distance: number,
    first: number,
    second: number,
  ): void => {
    w.SB(a, a + 1, first);
    w.SB(a + distance, a + distance + 1, second);
    times(2, (i) => w.SH(a + i, a + distance + i));
  };
  w.t = w.t.map((_, i, input) => input[i & 1 ? i - 1 : size - 1 - i]);
  times(half >> 1, (i) => {
    const angle = 32 - (16 + 64 * i) / size;
    twoRotations(2 * i, half, angle, angle - 16);
  });
  if (n === 4) {
    times(2, (i) => twoRotations(8 + 2 * i, 4, 28 - 16 * i, -4 - 16 * i));
    times(4, (i) => w.H(i, 4 + i, 0));
  }
  for (let at = 0; at < size; at += 8) {
    times(2, (j) => w.SB(at + 4 + 3 * j, at + 5 + j, 24 - 16 * j));
    times(2, (i) => w.SH(at + 4 + i, at + 6 + i));
    times(2, (i) => w.H(at + i, at + 2 + i, 0));
    times(2, (j) => {
      const a = at + 2 + 4 * j;
      if (n === 3) w.B(a, a + 1, 16, 1);
      else w.B(a, a + 1, 48 + 64 * (at >> 3 ^ j), 0);
    });
  }
  w.t = w.t.map((_, i, output) => {
    const value = output[brev(n, i ^ i >> 1)];
    const isNegated = i & 1 && (i < 4 || i >= size - 4);
    return isNegated ? w.combine(undefined, "sub", value) : value;
  });
}

/** A function of 2 to the `n` vectors, of which only the first `inputs` are read. */
function functionOf(
  name: string,
  { isAdst, n, inputs, wide }: {
    isAdst: boolean;
    n: number;
    inputs: number;
    wide: boolean;
  },
  factors: Set<string>,
): string {
  const w = new Writer(wide, factors);
  w.t = Array.from({ length: 1 << n }, (_, i) => {
    const from = isAdst ? i : brev(n, i);
    return from < inputs
      ? `v128.load(src, ${from * (wide ? 32 : 16)})`
      : undefined;
  });
  if (!isAdst) dct(w, n);
  else if (n === 2) adst4(w);
  else adst(w, n);
  // Each output is stored as soon as it is known.
  const body = w.lines.flatMap((line) => [
    line,
    ...w.t.flatMap((value, i) =>
      line.startsWith(`const ${value} `)
        ? [`v128.store(dst, ${value}, ${16 * i});`]
        : []
    ),
  ]);
  return `function ${name}(src: usize, dst: usize): void {\n${
    body.join("\n")
  }\n}`;
}

/** The source of `hw/asm/vp9/transforms.ts`. Only the `deep` build has the wide ones. */
export function writeTransforms(deep: boolean): string {
  const factors = new Set<string>();
  const functions: string[] = [], narrow: string[] = [], wide: string[] = [];
  const add = (
    cases: string[],
    key: number,
    shape: Parameters<typeof functionOf>[1],
  ): void => {
    const name = `${shape.isAdst ? "adst" : "dct"}${1 << shape.n}${
      shape.wide ? "Wide" : `Of${shape.inputs}`
    }`;
    if (!functions.some((text) => text.startsWith(`function ${name}(`))) {
      functions.push(functionOf(name, shape, factors));
    }
    cases.push(`case ${key}: ${name}(src, dst); break;`);
  };
  for (const isAdst of [false, true]) {
    times(isAdst ? 3 : 4, (txSize) => {
      const n = txSize + 2, key = 4 * +isAdst + txSize;
      if (deep) add(wide, key, { isAdst, n, inputs: 1 << n, wide: true });
      times(txSize && txSize + 1, (extent) => {
        const inputs = Math.max(4 << extent, isAdst ? 8 : 4);
        add(narrow, 4 * key + extent, { isAdst, n, inputs, wide: false });
      });
    });
  }
  const table = [...factors].flatMap((pair) => Array(4).fill(pair));
  return `
import { zeros } from "../simd.ts";
import { firstPairs, join, secondPairs } from "./kernels/butterflies.ts";
const FACTORS = memory.data<i16>([${table}], 16);
${functions.join("\n")}
/** @inline */
export function transformNarrow(isAdst: i32, txSize: i32, extent: i32, src: usize, dst: usize): void {
  switch (16 * isAdst + 4 * txSize + extent) { ${narrow.join("\n")} }
}
export function transformWide(isAdst: i32, txSize: i32, src: usize, dst: usize): void {
  switch (4 * isAdst + txSize) { ${wide.join("\n")} }
}`;
}
