/**
 * Packs a prefix code as libtheora does: several levels of its tree collapse
 * into one node, and all nodes lie in one array of 16-bit words.
 *
 * A node is a word `n`, then `2^n` children, one for each value of the next `n`
 * bits. A positive child is the index of another node. Any other is a leaf,
 * `-(depth << 8 | symbol)`, where `depth` counts the bits from this node on; a
 * leaf less than `n` deep is repeated. Where no codeword leads, the child is 0.
 *
 * @module
 */

/** A codeword of 0 to 32 bits, and the symbol, 0 to 255, that it stands for. */
export interface Code {
  /** Unsigned, with the first bit highest. */
  readonly code: number;
  readonly length: number;
  readonly symbol: number;
}

const MAX_NODE_BITS = 8;
/** A node below the root has at most this many children for each distinct one. */
const MAX_REPETITION = 4;

/**
 * The most words in the tree of `count` codewords of up to `maxLength` bits, if
 * the code is complete or canonical. Such a code has fewer than `count +
 * maxLength` inner nodes, and each node or leaf is a distinct child once.
 */
export function maxTreeWords(
  count: number,
  maxLength: number,
  rootBits: number,
): number {
  const nodes = count + maxLength;
  return 1 + 2 ** rootBits + nodes + MAX_REPETITION * (count + nodes);
}

/**
 * Packs a prefix code, in any order, whose root takes `rootBits` (1 to 12) bits.
 *
 * @throws {RangeError} If an index would not fit in a word.
 */
export function packCollapsedTree(
  codes: readonly Code[],
  rootBits: number,
): Int16Array {
  const words: number[] = [];
  packNode(words, codes, 0, rootBits);
  if (words.length > 2 ** 15) throw new RangeError("The code is too large");
  return new Int16Array(words);
}

/** The `width` bits of a codeword after its first `depth`, filled up with zeros. */
function bitsAt({ code, length }: Code, depth: number, width: number): number {
  return code << (32 - length + depth) >>> (32 - width);
}

/** Appends the node of `codes`, which share their first `depth` bits. */
function packNode(
  words: number[],
  codes: readonly Code[],
  depth: number,
  width: number,
): void {
  const children = words.push(width);
  for (let i = 0; i < 1 << width; i++) words.push(0);
  const subtrees = new Map<number, Code[]>();
  for (const code of codes) {
    const rest = code.length - depth;
    const at = children + bitsAt(code, depth, width);
    if (rest <= width) {
      words.fill(-(rest << 8 | code.symbol), at, at + (1 << (width - rest)));
    } else if (!subtrees.get(at)?.push(code)) subtrees.set(at, [code]);
  }
  for (const [at, below] of subtrees) {
    words[at] = words.length;
    packNode(words, below, depth + width, chooseWidth(below, depth + width));
  }
}

/** The widest node that is neither deeper than its subtree nor too repetitive. */
function chooseWidth(codes: readonly Code[], depth: number): number {
  const height = Math.max(...codes.map(({ length }) => length)) - depth;
  for (let width = Math.min(height, MAX_NODE_BITS);; width--) {
    const distinct = new Set(codes.map((code) => bitsAt(code, depth, width)));
    if (1 << width <= MAX_REPETITION * distinct.size) return width;
  }
}
