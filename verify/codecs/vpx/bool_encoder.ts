/**
 * The encoder's side of the boolean coder of VP8 and VP9 (RFC 6386, 7.2).
 *
 * It keeps the bottom of the interval as a binary fraction of any length, so it
 * shares no shortcut with the decoders that are held to it.
 *
 * @module
 */
import type { Tree } from "../../../core/vpx/bool_decoder.ts";

/** Writes the bools of one partition. */
export class BoolEncoder {
  /** The digits of the interval's bottom. The last 8 line up with the range. */
  readonly #bottom: number[] = Array(8).fill(0);
  #range = 255;

  /** B(p). */
  bool(value: number | boolean, probability: number): void {
    const split = 1 + ((this.#range - 1) * probability >> 8);
    if (value) {
      this.#add(split);
      this.#range -= split;
    } else this.#range = split;
    for (; this.#range < 128; this.#range *= 2) this.#bottom.push(0);
  }

  /** L(1). */
  flag(value: number | boolean): void {
    this.bool(value, 128);
  }

  /** L(n). */
  literal(value: number, count: number): void {
    while (count-- > 0) this.flag(value >> count & 1);
  }

  /** T: the path to `leaf`, from the node with the index `start`. */
  tree(
    leaf: number,
    tree: Tree,
    probabilities: ArrayLike<number>,
    offset = 0,
    start = 0,
  ): void {
    const path: number[] = [];
    let entry = tree.findIndex((next) => next <= 0 && -next === leaf);
    for (; entry >> 1 !== start >> 1; entry = tree.indexOf(entry & ~1)) {
      if (entry < start) throw new RangeError(`The tree has no leaf ${leaf}`);
      path.unshift(entry);
    }
    for (const step of [entry, ...path]) {
      this.bool(step & 1, probabilities[offset + (step >> 1)]);
    }
  }

  /** The fewest bytes from which a decoder reads all, and none past the end. */
  finish(): Uint8Array {
    const bytes = new Uint8Array(Math.ceil(this.#bottom.length / 8));
    this.#bottom.forEach((digit, i) => bytes[i >> 3] |= digit << (~i & 7));
    return bytes;
  }

  #add(addend: number): void {
    for (let i = this.#bottom.length - 1; addend > 0; i--) {
      addend += this.#bottom[i];
      this.#bottom[i] = addend & 1;
      addend >>= 1;
    }
  }
}
