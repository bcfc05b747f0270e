import { type DecodeError, ElementError } from "./errors.ts";

/** Gives the bits of a stream, one at a time. */
export interface BitSource {
  bit(): number;
}

/** A codeword as the standard prints it, and the value that it stands for. */
export type Codeword = readonly [code: string, value: number];

/** A codeword of 0 to 32 bits, and the symbol, 0 to 255, that it stands for. */
export interface Code {
  /** Unsigned, with the first bit highest. */
  readonly code: number;
  readonly length: number;
  readonly symbol: number;
}

/** A prefix-free code as a binary tree, which is walked bit by bit. */
export class CodeTree {
  /** What follows a 0 bit and a 1 bit. A leaf has neither. */
  readonly next: [CodeTree?, CodeTree?] = [undefined, undefined];
  /** The value of a leaf; -1 for an inner node. */
  value = -1;

  /** Builds the tree of a code whose values are not negative. */
  static of(codewords: readonly Codeword[]): CodeTree {
    const root = new CodeTree();
    for (const [code, value] of codewords) {
      let node = root;
      for (const bit of code) node = node.next[Number(bit)] ??= new CodeTree();
      node.value = value;
    }
    return root;
  }

  /** Builds the tree of a code that is listed by value. */
  static byValue(codes: readonly string[]): CodeTree {
    return CodeTree.of(codes.map((code, value) => [code, value]));
  }
}

/** Builds the tree of a code that a stream has defined. */
export function treeOfCodes(codes: readonly Code[]): CodeTree {
  return CodeTree.of(codes.map(({ code, length, symbol }) => [
    // The leading 1 keeps the zeros behind it.
    (2 ** length + code).toString(2).slice(1),
    symbol,
  ]));
}

/**
 * Reads one codeword, and returns its value.
 *
 * @throws {DecodeError} At the first bit that no codeword has.
 */
export function readCodeword(
  bits: BitSource,
  name: string,
  tree: CodeTree,
): number {
  let node = tree;
  while (node.value < 0) {
    const next = node.next[bits.bit()];
    if (next === undefined) throw invalidCodeword(name);
    node = next;
  }
  return node.value;
}

/** The error for bits that are no codeword of a syntax element. */
export function invalidCodeword(name: string): DecodeError {
  return new ElementError(
    "invalid",
    `Cannot parse ${name} as its codeword is invalid`,
    name,
    "a codeword",
  );
}
