/**
 * A seeded source of choices. The seed 0 always makes the plainest one: the
 * number 0, false, or the first item. That is what shrinking aims for.
 */
export class Dice {
  readonly #seed: number;
  #state: number;

  constructor(seed: number) {
    this.#seed = this.#state = seed >>> 0;
  }

  /** Independent dice for each `concern`, so that more draws for one do not change another. */
  fork(concern: number): Dice {
    return new Dice(this.#seed && (mix(mix(this.#seed) + concern) || 1));
  }

  /** A new seed. It is 0 only if the seed of these dice is. */
  seed(): number {
    return this.#seed && 1 + this.below(2 ** 32 - 1);
  }

  /** An integer in `0..count - 1`. */
  below(count: number): number {
    if (this.#seed === 0) return 0;
    this.#state = this.#state + 0x9e3779b9 >>> 0;
    return Math.floor(mix(this.#state) / 2 ** 32 * count);
  }

  /** An integer in `min..max`. The plainest is the one nearest to 0. */
  between(min: number, max: number): number {
    return this.#seed === 0
      ? clamp(0, min, max)
      : min + this.below(max - min + 1);
  }

  /** Like `between`, but often at an end of the range. */
  edgy(min: number, max: number): number {
    return this.chance(0.3) ? this.pick([min, max]) : this.between(min, max);
  }

  /** An integer in `1..max`, with each number of digits about as likely. */
  magnitude(max: number): number {
    return Math.floor((max + 1) ** (this.below(4096) / 4096));
  }

  chance(probability: number): boolean {
    return this.below(4096) >= 4096 * (1 - probability) && this.#seed !== 0;
  }

  sign(): number {
    return this.chance(0.5) ? -1 : 1;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}

/** Clip3 (5.7). */
export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

/** An array of `length` results of `make`. */
export function times<T>(length: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < length; index++) items.push(make(index));
  return items;
}

/** An integer hash: two rounds of multiply and shift. */
export function mix(x: number): number {
  x = Math.imul(x ^ x >>> 16, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
  return (x ^ x >>> 16) >>> 0;
}
