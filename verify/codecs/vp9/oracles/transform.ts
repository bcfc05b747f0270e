/** The inverse transforms, as 8.7 lists their steps. @module */
import {
  COS64_LOOKUP,
  SINPI_9,
} from "../../../../core/vp9/tables/transform.ts";
import { times } from "../../../harness/dice.ts";
import { each, round2 } from "./plane.ts";

function cos64(angle: number): number {
  const a = angle & 127;
  if (a <= 64) return a <= 32 ? COS64_LOOKUP[a] : -COS64_LOOKUP[64 - a];
  return a <= 96 ? -COS64_LOOKUP[a - 64] : COS64_LOOKUP[128 - a];
}

function brev(bits: number, x: number): number {
  return times(bits, (i) => (x >> i & 1) << bits - 1 - i).reduce((a, b) =>
    a + b
  );
}

/** The array T, and the steps on it. */
class Steps {
  t: number[] = [];
  /** The greatest magnitude so far of a value that must fit 8 + BitDepth bits. */
  peak = 0;
  readonly #s: number[] = [];

  put(i: number, value: number): void {
    this.t[i] = value;
    this.peak = Math.max(this.peak, Math.abs(value));
  }

  SB(a: number, b: number, angle: number, flip: number): void {
    const x = this.t[a],
      y = this.t[b],
      cos = cos64(angle),
      sin = cos64(angle - 32);
    this.#s[flip ? b : a] = x * cos - y * sin;
    this.#s[flip ? a : b] = x * sin + y * cos;
  }

  B(a: number, b: number, angle: number, flip: number): void {
    if (angle % 32 === 16) {
      this.peak = Math.max(
        this.peak,
        Math.abs(this.t[a]) + Math.abs(this.t[b]),
      );
    }
    this.SB(a, b, angle, flip);
    this.put(a, round2(this.#s[a], 14));
    this.put(b, round2(this.#s[b], 14));
  }

  SH(a: number, b: number): void {
    this.put(a, round2(this.#s[a] + this.#s[b], 14));
    this.put(b, round2(this.#s[a] - this.#s[b], 14));
  }

  H(a: number, b: number, flip: number): void {
    if (flip) return this.H(b, a, 0);
    const x = this.t[a], y = this.t[b];
    this.put(a, x + y);
    this.put(b, x - y);
  }

  dct(n: number): void {
    const n0 = 1 << n, n1 = n0 >> 1, n2 = n0 >> 2, n3 = n0 >> 3;
    if (n === 2) this.B(0, 1, 16, 1);
    else this.dct(n - 1);
    times(n2, (i) => this.B(n1 + i, n0 - 1 - i, 32 - brev(5, n1 + i), 0));
    each(
      2,
      n3,
      (j, i) => this.H(n1 + 4 * i + 2 * j, n1 + 1 + 4 * i + 2 * j, j),
    );
    if (n === 5) {
      each(
        2,
        2,
        (j, i) =>
          this.B(
            n0 - n + 3 - n2 * j - 4 * i,
            n1 + n - 4 + n2 * j + 4 * i,
            28 - 16 * i + 56 * j,
            1,
          ),
      );
      each(
        4,
        2,
        (j, i) => this.H(n1 + n3 * j + i, n1 + n2 - 5 + n3 * j - i, j & 1),
      );
    }
    if (n >= 4) {
      each(
        2,
        n - 3,
        (j, i) =>
          this.B(
            n0 - n + 2 - i - n2 * j,
            n1 + n - 3 + i + n2 * j,
            24 + 48 * j,
            1,
          ),
      );
      each(
        2,
        2 * n - 6,
        (j, i) => this.H(n1 + n2 * j + i, n1 + n2 - 1 + n2 * j - i, j & 1),
      );
    }
    times(n3, (i) => this.B(n0 - n3 - 1 - i, n1 + n3 + i, 16, 1));
    times(n1, (i) => this.H(i, n0 - 1 - i, 0));
  }

  adst4(): void {
    const [a, b, c, d] = this.t, [sin1, sin2, sin3, sin4] = SINPI_9;
    const x0 = sin1 * a + sin4 * c + sin2 * d,
      x1 = sin2 * a - sin1 * c - sin4 * d;
    this.put(2, a - c + d);
    [x0 + sin3 * b, x1 + sin3 * b, sin3 * this.t[2], x0 + x1 - sin3 * b]
      .forEach((sum, i) => this.put(i, round2(sum, 14)));
  }

  adst(n: number): void {
    if (n === 2) return this.adst4();
    this.t = this.t.map((_, i, old) => old[i & 1 ? i - 1 : old.length - 1 - i]);
    if (n === 3) {
      times(4, (i) => this.SB(2 * i, 1 + 2 * i, 30 - 8 * i, 1));
      times(4, (i) => this.SH(i, 4 + i));
      times(2, (i) => this.SB(4 + 3 * i, 5 + i, 24 - 16 * i, 1));
      times(2, (i) => this.SH(4 + i, 6 + i));
      times(2, (i) => this.H(i, 2 + i, 0));
      times(2, (i) => this.B(2 + 4 * i, 3 + 4 * i, 16, 1));
    } else {
      times(8, (i) => this.SB(2 * i, 1 + 2 * i, 31 - 4 * i, 1));
      times(8, (i) => this.SH(i, 8 + i));
      times(4, (i) => this.SB(8 + 2 * i, 9 + 2 * i, 28 - 16 * i, 1));
      times(4, (i) => this.SH(8 + i, 12 + i));
      times(4, (i) => this.H(i, 4 + i, 0));
      each(
        2,
        2,
        (j, i) => this.SB(4 + 8 * i + 3 * j, 5 + 8 * i + j, 24 - 16 * j, 1),
      );
      each(2, 2, (j, i) => this.SH(4 + 8 * j + i, 6 + 8 * j + i));
      each(2, 2, (j, i) => this.H(8 * j + i, 2 + 8 * j + i, 0));
      each(
        2,
        2,
        (j, i) =>
          this.B(2 + 4 * j + 8 * i, 3 + 4 * j + 8 * i, 48 + 64 * (i ^ j), 0),
      );
    }
    const negated = n === 3 ? [1, 3, 5, 7] : [1, 3, 13, 15];
    this.t = this.t.map((_, i, old) =>
      old[brev(n, i ^ i >> 1)] * (negated.includes(i) ? -1 : 1)
    );
  }

  walshHadamard(shift: number): void {
    let [a, c, d, b] = this.t.map((value) => value >> shift);
    a += c;
    d -= b;
    const e = a - d >> 1;
    [b, c] = [e - b, e - c];
    [a - b, b, c, d + c].forEach((value, i) => this.put(i, value));
  }
}

/** The residual of a square of coefficients in raster order (8.7.2), and its `peak`. */
export function inverseTransform(
  coefficients: readonly number[],
  txSize: number,
  txType: number | "lossless",
): { residual: number[]; peak: number } {
  const n = txSize + 2, size = 1 << n, steps = new Steps();
  const residual = [...coefficients];
  for (const isColumn of [false, true]) {
    for (let line = 0; line < size; line++) {
      const places = times(
        size,
        (i) => isColumn ? i * size + line : line * size + i,
      );
      if (places.every((at) => residual[at] === 0)) continue;
      steps.t = [];
      places.forEach((at, i) => steps.put(i, residual[at]));
      if (txType === "lossless") steps.walshHadamard(isColumn ? 0 : 2);
      else if (txType & (isColumn ? 1 : 2)) steps.adst(n);
      else {
        steps.t = steps.t.map((_, i, old) => old[brev(n, i)]);
        steps.dct(n);
      }
      const shift = isColumn && txType !== "lossless" ? Math.min(6, n + 2) : 0;
      places.forEach((at, i) => residual[at] = round2(steps.t[i], shift));
    }
  }
  return { residual, peak: steps.peak };
}
