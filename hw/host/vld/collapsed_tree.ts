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
import type { Code, Codeword } from "../../../core/code_tree.ts";

const MAX_WORDS = 2 ** 15;
const MAX_NODE_BITS = 8;
/** A node below the root has at most this many children for each distinct one. */
const MAX_REPETITION = 4;

let scratch: Int16Array | undefined;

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
  const words = scratch ??= new Int16Array(MAX_WORDS);
  return words.slice(0, packNode(words, 0, codes, 0, rootBits));
}

/** The same for a code as a standard prints it. A value may be an i8. */
export function packCodewords(
  codewords: readonly Codeword[],
  rootBits: number,
): Int16Array {
  const codes = codewords.map(([bits, value]) => (
    { code: parseInt(bits, 2), length: bits.length, symbol: value & 255 }
  ));
  return packCollapsedTree(codes, rootBits);
}

/** The `width` bits of a codeword after its first `depth`, filled up with zeros. */
function bitsAt({ code, length }: Code, depth: number, width: number): number {
  return code << (32 - length + depth) >>> (32 - width);
}

/**
 * Writes the subtree of `codes`, which share their first `depth` bits, from
 * `node` on. Gives where it ends.
 */
function packNode(
  words: Int16Array,
  node: number,
  codes: readonly Code[],
  depth: number,
  width: number,
): number {
  let end = node + 1 + (1 << width);
  if (end > MAX_WORDS) throw new RangeError("The code is too large");
  words.fill(0, node, end)[node] = width;
  const subtrees = new Map<number, Code[]>();
  for (let i = 0; i < codes.length; i++) {
    const code = codes[i];
    const rest = code.length - depth;
    const at = node + 1 + bitsAt(code, depth, width);
    if (rest <= width) {
      words.fill(-(rest << 8 | code.symbol), at, at + (1 << (width - rest)));
    } else if (!subtrees.get(at)?.push(code)) subtrees.set(at, [code]);
  }
  subtrees.forEach((below, at) => {
    words[at] = end;
    end = packNode(
      words,
      end,
      below,
      depth + width,
      chooseWidth(below, depth + width),
    );
  });
  return end;
}

/** The widest node that is neither deeper than its subtree nor too repetitive. */
function chooseWidth(codes: readonly Code[], depth: number): number {
  const height = Math.max(...codes.map(({ length }) => length)) - depth;
  for (let width = Math.min(height, MAX_NODE_BITS);; width--) {
    const distinct = new Set(codes.map((code) => bitsAt(code, depth, width)));
    if (1 << width <= MAX_REPETITION * distinct.size) return width;
  }
}
