/** DCT tokens (7.7). @module */
import { type CodeTree, readCodeword, treeOfCodes } from "../../code_tree.ts";
import type { BitReader } from "../bit_reader.ts";
import { type FrameRecord, tokenWord } from "../record.ts";
import type { Setup } from "../setup.ts";
import { END_OF_BLOCK } from "../syntax.ts";
import {
  COEFFICIENT_TOKENS,
  EOB_TOKENS,
  type Field,
  GROUP_STARTS,
} from "../tables/tokens.ts";

const treesBySetup = new WeakMap<Setup, CodeTree[]>();

function treesOf(setup: Setup): CodeTree[] {
  const trees = treesBySetup.get(setup) ??
    setup.huffmanTables.map(treeOfCodes);
  treesBySetup.set(setup, trees);
  return trees;
}

/** Reads the tokens of a frame's coded blocks, one token index at a time (7.7.3). */
export class TokenReader {
  readonly #bits: BitReader;
  readonly #trees: readonly CodeTree[];
  readonly #record: FrameRecord;
  readonly #lumaBlocks: number;
  /** TIS: the token index that each coded block has come to. */
  readonly #tis: Uint8Array;
  /** EOBS: the blocks that the current run has yet to end. */
  #eobs = 0;
  /** The tables for luma and for chroma, within a group. */
  #hti = [0, 0];
  #words = 0;

  /** Of the frame's coded `blocks`, the first `lumaBlocks` are luma. */
  constructor(
    bits: BitReader,
    setup: Setup,
    record: FrameRecord,
    blocks: number,
    lumaBlocks: number,
  ) {
    this.#bits = bits;
    this.#trees = treesOf(setup);
    this.#record = record;
    this.#lumaBlocks = lumaBlocks;
    this.#tis = new Uint8Array(blocks);
  }

  /** Reads the tokens at `ti`. False if one of them overfills its block. */
  readPass(ti: number): boolean {
    const tis = this.#tis;
    this.#record.starts[ti] = this.#words;
    if (ti < 2) this.#hti = [this.#bits.read(4), this.#bits.read(4)];
    const group = GROUP_STARTS.findLastIndex((start) => start <= ti);
    const [luma, chroma] = this.#hti.map((hti) =>
      this.#trees[16 * group + hti]
    );
    for (let bi = tis.indexOf(ti); bi >= 0; bi = tis.indexOf(ti, bi + 1)) {
      tis[bi] = this.#advance(ti, bi < this.#lumaBlocks ? luma : chroma);
      if (tis[bi] > 64) return false;
    }
    return true;
  }

  /** Records the word of a block at `ti`, and gives its next token index. */
  #advance(ti: number, tree: CodeTree): number {
    if (this.#eobs === 0) {
      const token = readCodeword(this.#bits, "a DCT token", tree);
      if (token >= EOB_TOKENS.length) return ti + this.#expand(token);
      // A run of 0 ends all blocks that remain (7.7.1).
      this.#eobs = this.#field(EOB_TOKENS[token]) || Infinity;
    }
    this.#eobs--;
    this.#record.tokens[this.#words++] = END_OF_BLOCK;
    return 64;
  }

  /** Records a coefficient token (7.7.2), and gives how many coefficients it has. */
  #expand(token: number): number {
    const [given, magnitude, run] =
      COEFFICIENT_TOKENS[token - EOB_TOKENS.length];
    const sign = given === "read" ? 1 - 2 * this.#bits.bit() : given;
    const level = sign * this.#field(magnitude);
    const zeros = this.#field(run);
    this.#record.tokens[this.#words++] = tokenWord(zeros, level);
    return level === 0 ? zeros : zeros + 1;
  }

  #field([start, bits]: Field): number {
    return start + this.#bits.read(bits);
  }
}
