/**
 * The bits and codes of an entropy-coded segment (F.2.2).
 *
 * @module
 */
import type { CodeTree } from "../../code_tree.ts";
import { FAULT_CODEWORD, FAULT_SIZE } from "../entropy.ts";

/** Thrown at a block that cannot be decoded, with a `FAULT_` bit. */
export class BlockFault {
  readonly fault: number;

  constructor(fault: number) {
    this.fault = fault;
  }
}

export class SegmentReader {
  /** How many bits have been read. */
  position = 0;
  readonly #bytes: Uint8Array;

  /** Drops the zero after each X'FF' (F.1.2.3), and fill bytes before that zero. */
  constructor(segment: Uint8Array) {
    this.#bytes = segment.filter((_, i) => segment[i - 1] !== 0xff);
  }

  /** Negative once it has read past the end. */
  get bitsLeft(): number {
    return 8 * this.#bytes.length - this.position;
  }

  /** NEXTBIT (F.2.2.5). Past the end it gives zeros. */
  bit(): number {
    const at = this.position++;
    return (this.#bytes[at >> 3] ?? 0) >> (7 - at % 8) & 1;
  }

  /** RECEIVE (F.2.2.4) */
  receive(ssss: number): number {
    let value = 0;
    for (let i = 0; i < ssss; i++) value = 2 * value + this.bit();
    return value;
  }

  /** RECEIVE, then EXTEND (Figure F.12): the lower half of the values is negative. */
  receiveExtended(ssss: number): number {
    const value = this.receive(ssss);
    return value < 2 ** (ssss - 1) ? value - 2 ** ssss + 1 : value;
  }

  /** DECODE (F.2.2.3) */
  decode(tree: CodeTree): number {
    let node: CodeTree | undefined = tree;
    while (node && node.value < 0) node = node.next[this.bit()];
    if (!node) throw new BlockFault(FAULT_CODEWORD);
    return node.value;
  }

  /** DIFF (F.2.2.1) */
  difference(tree: CodeTree): number {
    const ssss = this.decode(tree);
    if (ssss > 15) throw new BlockFault(FAULT_SIZE);
    return this.receiveExtended(ssss);
  }
}
