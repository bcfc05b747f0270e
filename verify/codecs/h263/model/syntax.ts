/** H.263 as an encoder sees it: the values that a stream is written from. @module */
import type { Pair } from "../../../../core/h263/header.ts";

export type Variant = "baseline" | "plus" | "sorenson";

export interface Picture {
  readonly variant: Variant;
  readonly width: number;
  readonly height: number;
  /** The letters of those in use, such as "DFJ". Without PLUSPTYPE, only D and F. */
  readonly annexes: string;
  readonly type: "I" | "P" | "disposable";
  readonly temporalReference: number;
  /** RTYPE. */
  readonly roundsDown: boolean;
  /** Sorenson's Version. */
  readonly version: number;
  /** Whether UFEP is 000. */
  readonly inherits: boolean;
  readonly supplement: readonly number[];
  /** In the order sent. */
  readonly segments: readonly Segment[];
}

/** A slice, or GOBs of which only the first may have a header. */
export interface Segment {
  readonly address: number;
  readonly quant: number;
  /** Whether zeros align its start code. */
  readonly aligned: boolean;
  readonly macroblocks: readonly Macroblock[];
}

export interface Macroblock {
  readonly kind: "not coded" | "inter" | "intra";
  /** Codewords of stuffing before it. */
  readonly stuffing: number;
  /** QUANT, and whether DQUANT is sent for it. */
  readonly quant: number;
  readonly dquant: boolean;
  readonly intraMode: number;
  /** None, one or four, in half pixels. */
  readonly differences: readonly Pair[];
  readonly blocks: readonly Block[];
}

export interface Block {
  /** Its reconstruction level over 8, if it is sent on its own. */
  readonly intraDc?: number;
  /** Each place in the scan that has a LEVEL, in order. */
  readonly levels: readonly (readonly [index: number, level: number])[];
  /** Whether every event is escaped, and not only those without a codeword. */
  readonly escapes: boolean;
}
