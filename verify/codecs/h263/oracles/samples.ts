/** Prediction and deblocking, a sample at a time, as the standard words them. @module */
import type { Pair } from "../../../../core/h263/header.ts";
import { H0, H1, H2 } from "../../../../core/h263/tables/prediction.ts";
import { STRENGTH } from "../../../../core/h263/tables/quantisation.ts";
import { clamp } from "../../../harness/dice.ts";

/** A plane whose edges go on for ever (D.1). */
export class Samples {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8ClampedArray;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.data = new Uint8ClampedArray(width * height);
  }

  get(x: number, y: number): number {
    return this
      .data[
        clamp(y, 0, this.height - 1) * this.width + clamp(x, 0, this.width - 1)
      ];
  }

  /** Clips to 0..255. */
  set(x: number, y: number, value: number): void {
    this.data[y * this.width + x] = value;
  }
}

/** 6.1.2. */
export function interpolate(
  plane: Samples,
  x: number,
  y: number,
  [dx, dy]: Pair,
  rcontrol: number,
): number {
  const left = x + (dx >> 1), top = y + (dy >> 1);
  const a = plane.get(left, top), b = plane.get(left + 1, top);
  const c = plane.get(left, top + 1), d = plane.get(left + 1, top + 1);
  if (dx & dy & 1) return a + b + c + d + 2 - rcontrol >> 2;
  return (dx | dy) & 1 ? a + (dx & 1 ? b : c) + 1 - rcontrol >> 1 : a;
}

/** F.3: the sample at `8 * j + i` of a block, from its three predictions. */
export function overlap(
  place: number,
  q: number,
  r: number,
  s: number,
): number {
  return q * H0[place] + r * H1[place] + s * H2[place] + 4 >> 3;
}

/** J.3: filters the four samples about an edge, of which C lies at `x` and `y`. */
export function filterAcross(
  plane: Samples,
  x: number,
  y: number,
  [dx, dy]: Pair,
  quant: number,
): void {
  const steps = [-2, -1, 0, 1];
  const [a, b, c, d] = steps.map((i) => plane.get(x + i * dx, y + i * dy));
  const step = Math.trunc((a - 4 * b + 4 * c - d) / 8), size = Math.abs(step);
  const d1 = Math.sign(step) *
    Math.max(0, size - Math.max(0, 2 * (size - STRENGTH[quant])));
  const limit = Math.abs(Math.trunc(d1 / 2));
  const d2 = clamp(Math.trunc((a - d) / 4), -limit, limit);
  [a - d2, b + d1, c - d1, d + d2].forEach((value, i) =>
    plane.set(x + steps[i] * dx, y + steps[i] * dy, value)
  );
}
