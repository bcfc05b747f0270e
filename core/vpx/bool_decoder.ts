/**
 * The boolean decoder of VP8 (RFC 6386, 7) and VP9 (9.2), as the standards
 * describe it. `hw/asm/vpx/bool_decoder.ts` is the fast form of it.
 *
 * @module
 */

/**
 * A tree in the standards' form. A node is a pair of entries, for the bools 0
 * and 1. An entry is the index of the next node or, if not above 0, a negated leaf.
 */
export type Tree = readonly number[];

/** A place within a partition. */
export interface BoolState {
  /** The next bit to enter the value. */
  readonly position: number;
  readonly value: number;
  readonly range: number;
}

/** Reads the bools of one partition. Behind its end it reads zeros. */
export class BoolDecoder {
  readonly #data: Uint8Array;
  #value: number;
  #range = 255;
  /** The next bit to enter the value. */
  #position = 8;

  constructor(data: Uint8Array) {
    this.#data = data;
    this.#value = data[0] ?? 0;
  }

  /** How many bits from behind the data have entered the value; 0 or less if none. */
  get bitsPastEnd(): number {
    return this.#position - 8 * this.#data.length;
  }

  /** What another decoder needs to go on from here. */
  get state(): BoolState {
    return { position: this.#position, value: this.#value, range: this.#range };
  }

  /** B(p): a bool that is 0 with a chance of `probability` in 256. */
  bool(probability: number): number {
    const split = 1 + ((this.#range - 1) * probability >> 8);
    const bool = this.#value < split ? 0 : 1;
    if (bool) {
      this.#range -= split;
      this.#value -= split;
    } else this.#range = split;
    while (this.#range < 128) {
      this.#range <<= 1;
      // Only data that no encoder writes makes the value pass 8 bits.
      this.#value = (this.#value << 1 | this.#nextBit()) & 255;
    }
    return bool;
  }

  /** L(1), as a truth value. */
  flag(): boolean {
    return this.bool(128) === 1;
  }

  /** L(n): `count` bools of even odds, the most significant first. */
  literal(count: number): number {
    let value = 0;
    while (count-- > 0) value = value << 1 | this.bool(128);
    return value;
  }

  /** T: a leaf of `tree`, whose nodes have `probabilities` from `offset` on, below `node`. */
  tree(
    tree: Tree,
    probabilities: ArrayLike<number>,
    offset = 0,
    node = 0,
  ): number {
    do {
      node = tree[node + this.bool(probabilities[offset + (node >> 1)])];
    } while (node > 0);
    return Math.abs(node);
  }

  #nextBit(): number {
    const position = this.#position++;
    return (this.#data[position >> 3] ?? 0) >> (~position & 7) & 1;
  }
}
