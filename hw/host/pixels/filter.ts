/** The resampling filter along one axis. @module */

/** The Catmull-Rom cubic: 1 at 0, and 0 at every other integer. */
function cubic(distance: number): number {
  const x = Math.abs(distance);
  if (x < 1) return (1.5 * x - 2.5) * x * x + 1;
  return x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0;
}

/**
 * A bicubic filter. To shrink, it is widened by the ratio, which makes it a
 * low-pass at the output's rate. Samples stand in the middle of their cells.
 * Taps beyond an edge are dropped, and the others share their weight.
 */
export class Filter {
  /** The most inputs that one output has. */
  readonly taps: number;
  /** The first input of the selected output. */
  first = 0;
  /** How many inputs the selected output has. */
  count = 0;
  /** The weights of those inputs. They sum to 1. */
  readonly weights: number[] = [];
  readonly #length: number;
  readonly #ratio: number;
  readonly #start: number;
  readonly #widening: number;
  #phase = NaN;

  /** Filters `length` inputs, of which each output advances by `ratio` from `start`. */
  constructor(length: number, ratio: number, start: number = 0) {
    this.#start = start;
    this.#length = length;
    this.#ratio = ratio;
    this.#widening = Math.max(1, ratio);
    this.taps = Math.min(length, Math.ceil(4 * this.#widening));
  }

  /** Works out `first`, `count` and `weights` for an output. */
  select(output: number): void {
    const { weights } = this;
    const centre = this.#start + (output + 0.5) * this.#ratio - 0.5;
    const reach = 2 * this.#widening, step = 1 / this.#widening;
    const first = this.first = Math.max(0, Math.floor(centre - reach) + 1);
    const end = Math.min(this.#length, Math.ceil(centre + reach));
    const count = Math.min(this.taps, end - first);
    // With a whole ratio, all outputs but those at the edges have the same weights.
    if (count === this.count && first - centre === this.#phase) return;
    this.count = count;
    this.#phase = first - centre;
    let sum = 0;
    for (let i = 0; i < count; i++) {
      sum += weights[i] = cubic((first + i - centre) * step);
    }
    for (let i = 0; i < count; i++) weights[i] /= sum;
  }
}
