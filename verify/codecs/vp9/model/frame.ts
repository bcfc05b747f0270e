/**
 * What the model knows of a frame.
 *
 * The model walks the syntax of section 6 as a decoder does. But where a decoder
 * reads an element, it draws one and writes it. The oracles reconstruct as it goes.
 *
 * @module
 */
import type { Dice } from "../../../harness/dice.ts";
import type { Plane } from "../oracles/plane.ts";
import type { Header } from "./header.ts";
import type { SymbolWriter } from "./symbols.ts";

/** A row and a column, in eighths of a sample. */
export type Vector = readonly [number, number];

/** The width and height of each MiSize. */
// deno-fmt-ignore
export const SIDES = [
  [4, 4], [4, 8], [8, 4], [8, 8], [8, 16], [16, 8], [16, 16], [16, 32], [32, 16],
  [32, 32], [32, 64], [64, 32], [64, 64],
] as const;

export interface Block {
  readonly row: number;
  readonly col: number;
  readonly size: number;
  /** In units of 8 samples. */
  readonly width: number;
  readonly height: number;
  readonly above?: Block;
  readonly left?: Block;
  segment: number;
  isSegmentPredicted: boolean;
  skip: boolean;
  txSize: number;
  /** None if it is intra. */
  references: number[];
  /** By quarter. */
  modes: number[];
  uvMode: number;
  filter: number;
  /** By quarter and list. */
  vectors: Vector[][];
  level: number;
}

export interface Frame {
  readonly dice: Dice;
  readonly header: Header;
  readonly miCols: number;
  readonly miRows: number;
  readonly planes: readonly Plane[];
  /** The planes of each reference, from 1 on. */
  readonly references: readonly (readonly Plane[])[];
  /** By row and column. */
  readonly blocks: Block[][];
  /** Those of the frame before, with UsePrevFrameMvs. */
  readonly previous?: Block[][];
  readonly previousSegments: readonly (readonly number[])[];
  readonly symbols: SymbolWriter;
  readonly txMode: number;
  readonly referenceMode: number;
  /** How likely a transform block is to have tokens, and the largest of those. */
  readonly density: number;
  readonly loudness: number;
  /** MiColStart and MiColEnd. */
  tile: readonly [number, number];
  /** AboveNonzeroContext and LeftNonzeroContext, by plane. */
  readonly aboveNonzero: number[][];
  leftNonzero: number[][];
}

/** max_txsize_lookup, of a block with these sides. */
export function largestTxSize(width: number, height: number): number {
  return Math.log2(Math.max(4, Math.min(width, height, 32))) - 2;
}

/** 6.4.22. */
export function chromaTxSize(
  { size, txSize }: Block,
  { subsampling: [x, y] }: Header,
): number {
  return Math.min(
    txSize,
    largestTxSize(SIDES[size][0] >> x, SIDES[size][1] >> y),
  );
}
