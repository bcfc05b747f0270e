/** Writes the elements whose probabilities adapt, counts them (9.3.4), and adapts (8.4). @module */
import { DEFAULT_COEF_PROBS } from "../../../../core/vp9/tables/coefficient_probabilities.ts";
import * as tables from "../../../../core/vp9/tables/mode_probabilities.ts";
import {
  INTRA_MODE_TREE,
  MV_CLASS_TREE,
} from "../../../../core/vp9/tables/syntax.ts";
import { clamp } from "../../../harness/dice.ts";
import { BoolEncoder } from "../../vpx/bool_encoder.ts";

const BINARY = [0, -1], THREE = [0, 2, -1, -2];
export const FOUR: readonly number[] = [0, 2, -1, 4, -2, -3];

/** Each table of probabilities: its defaults, and the tree of a context. */
const ELEMENTS = {
  tx1: [tables.DEFAULT_TX_PROBS.slice(0, 2), BINARY],
  tx2: [tables.DEFAULT_TX_PROBS.slice(2, 6), THREE],
  tx3: [tables.DEFAULT_TX_PROBS.slice(6), FOUR],
  // The end of a block, and then the tokens 0, 1 and the rest.
  coef: [DEFAULT_COEF_PROBS, FOUR],
  skip: [tables.DEFAULT_SKIP_PROB, BINARY],
  interMode: [tables.DEFAULT_INTER_MODE_PROBS, [-2, 2, 0, 4, -1, -3]],
  filter: [tables.DEFAULT_INTERP_FILTER_PROBS, THREE],
  isInter: [tables.DEFAULT_IS_INTER_PROB, BINARY],
  compMode: [tables.DEFAULT_COMP_MODE_PROB, BINARY],
  singleRef: [tables.DEFAULT_SINGLE_REF_PROB, BINARY],
  compRef: [tables.DEFAULT_COMP_REF_PROB, BINARY],
  yMode: [tables.DEFAULT_Y_MODE_PROBS, INTRA_MODE_TREE],
  uvMode: [tables.DEFAULT_UV_MODE_PROBS, INTRA_MODE_TREE],
  partition: [tables.DEFAULT_PARTITION_PROBS, FOUR],
  joint: [tables.DEFAULT_MV_JOINT_PROBS, FOUR],
  sign: [tables.DEFAULT_MV_SIGN_PROB, BINARY],
  mvClass: [tables.DEFAULT_MV_CLASS_PROBS, MV_CLASS_TREE],
  class0Bit: [tables.DEFAULT_MV_CLASS0_BIT_PROB, BINARY],
  bits: [tables.DEFAULT_MV_BITS_PROB, BINARY],
  class0Fr: [tables.DEFAULT_MV_CLASS0_FR_PROBS, FOUR],
  fr: [tables.DEFAULT_MV_FR_PROBS, FOUR],
  class0Hp: [tables.DEFAULT_MV_CLASS0_HP_PROB, BINARY],
  hp: [tables.DEFAULT_MV_HP_PROB, BINARY],
} as const;

export type Element = keyof typeof ELEMENTS;
export type Probabilities = Record<Element, number[]>;

export const ELEMENT_NAMES = Object.keys(ELEMENTS) as Element[];

export function defaultProbabilities(): Probabilities {
  return Object.fromEntries(
    ELEMENT_NAMES.map((name) => [name, [...ELEMENTS[name][0]]]),
  ) as Probabilities;
}

/** 8.4.1. */
function mergeProb(
  before: number,
  ct0: number,
  ct1: number,
  countSat: number,
  maxFactor: number,
): number {
  const den = ct0 + ct1;
  const prob = den === 0
    ? 128
    : clamp(Math.floor((ct0 * 256 + (den >> 1)) / den), 1, 255);
  const factor = Math.floor(maxFactor * Math.min(den, countSat) / countSat);
  return before * (256 - factor) + prob * factor + 128 >> 8;
}

export class SymbolWriter {
  /** That of the partition that is being written. */
  bools = new BoolEncoder();
  readonly probabilities: Probabilities;
  /** By element, context and value. `more_coefs` has the values 4 and 5 of `coef`. */
  readonly #counts = new Map<string, number[]>();

  constructor(probabilities: Probabilities) {
    this.probabilities = structuredClone(probabilities);
  }

  /** Writes and counts a value, and passes it on. */
  put(name: Element, context: number, value: number | boolean): number {
    const tree = ELEMENTS[name][1];
    this.bools.tree(
      +value,
      tree,
      this.probabilities[name],
      context * tree.length / 2,
    );
    return this.count(name, context, +value);
  }

  count(name: Element, context: number, value: number): number {
    if (!this.#counts.has(name)) this.#counts.set(name, []);
    const counts = this.#counts.get(name)!, at = 16 * context + value;
    counts[at] = (counts[at] ?? 0) + 1;
    return value;
  }

  /** Makes a table that of `saved`, adapted to the counts. */
  adapt(
    name: Element,
    saved: Probabilities,
    countSat: number,
    maxFactor: number,
  ): void {
    const tree = ELEMENTS[name][1], nodes = tree.length / 2;
    const counts = this.#counts.get(name) ?? [];
    const probs = this.probabilities[name] = [...saved[name]];
    for (let context = 0; context < probs.length / nodes; context++) {
      const countOf = (value: number): number =>
        counts[16 * context + value] ?? 0;
      const merge = (node: number, ct0: number, ct1: number): number => {
        const at = context * nodes + node;
        probs[at] = mergeProb(probs[at], ct0, ct1, countSat, maxFactor);
        return ct0 + ct1;
      };
      const total = (entry: number): number =>
        entry > 0 ? mergeProbs(entry) : countOf(-entry);
      const mergeProbs = (i: number): number =>
        merge(i >> 1, total(tree[i]), total(tree[i + 1]));
      mergeProbs(name === "coef" ? 2 : 0);
      if (name === "coef") merge(0, countOf(4), countOf(5));
    }
  }
}
