/**
 * What both entropy paths do. They are given one restart interval at a time.
 *
 * @module
 */
import type { Scan } from "./scan_header.ts";

/** The faults of an interval, as the bits that the packed path returns. */
export const FAULT_CODEWORD = 1;
/** A run takes K past 63, or past the end of the band. */
export const FAULT_RUN = 2;
/** A DC difference has more than 15 bits, or a refinement more than one. */
export const FAULT_SIZE = 4;
/** A block that is otherwise sound needs more bits than there are. */
export const FAULT_OVERRUN = 8;

export interface Outcome {
  /** How many MCUs were decoded whole. */
  readonly mcus: number;
  /** What stopped it, or 0. */
  readonly fault: number;
  /** If nothing did: how many bits were not read. */
  readonly bitsLeft: number;
  /** The first `bitsLeft % 8` of those. */
  readonly padding: number;
}

export interface EntropyDecoder {
  beginScan(scan: Scan): void;
  /**
   * Decodes `count` MCUs, from `first` on, out of an entropy-coded segment that
   * still has its stuffed zeros. Behind it lie zero bits. It stops at the first
   * block with a fault, which a sequential scan does not reconstruct.
   */
  decodeInterval(segment: Uint8Array, first: number, count: number): Outcome;
}

/** Where the software path puts its blocks, by component, column and row. */
export interface Records {
  /** A block's record: zeros, or what the earlier scans of a progression left. */
  open(component: number, x: number, y: number): Int16Array;
  /** Says that the block was decoded without a fault. */
  close(component: number, x: number, y: number): void;
}
