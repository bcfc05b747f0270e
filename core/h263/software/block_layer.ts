/** The block layer (5.4), and inverse quantisation (6.2). @module */
import type { Bits } from "../../bits.ts";
import { SCAN_OFFSETS } from "../block_layout.ts";
import {
  COEFFICIENT_LIMIT,
  FAULT_OVERRUN,
  MODE_ADVANCED_INTRA,
  MODE_ALTERNATIVE_INTER,
  MODE_SORENSON_ESCAPE,
  RESIDUAL_LIMIT,
} from "../record.ts";
import { Fault, readTcoef } from "./codes.ts";

/** What the layers above say about a block. */
export interface Block {
  readonly modes: number;
  readonly intra: boolean;
  readonly intraMode: number;
  /** Whether it has TCOEF. */
  readonly coded: boolean;
  readonly quant: number;
}

/** A place in the scan and a LEVEL; or an offset in the block and a value. */
type Entry = readonly [where: number, value: number];

/** The coefficients that a block sends, dequantised, each with its offset. */
export function readBlock(bits: Bits, block: Block): Entry[] {
  const { modes, intra, quant } = block;
  const advanced = intra && (modes & MODE_ADVANCED_INTRA) !== 0;
  const coefficients: Entry[] = [];
  if (intra && !advanced) {
    // Table 15. It leaves out 0 and 128, which encoders write all the same.
    const intraDc = bits.u(8);
    coefficients.push([0, intraDc === 255 ? 1024 : 8 * intraDc]);
  }
  if (!block.coded) return coefficients;

  const start = bits.position;
  let levels = readLevels(bits, modes, advanced, coefficients.length);
  if (!levels && !intra && modes & MODE_ALTERNATIVE_INTER) {
    // S.2: runs that are too long show that the INTRA table was used.
    bits.position = start;
    levels = readLevels(bits, modes, true, 0);
  }
  if (!levels) throw new Fault(FAULT_OVERRUN);

  for (const [index, level] of levels) {
    const value = advanced
      ? clip(2 * quant * level, RESIDUAL_LIMIT)
      : clip(dequantise(level, quant), COEFFICIENT_LIMIT);
    coefficients.push([SCAN_OFFSETS[block.intraMode][index], value]);
  }
  return coefficients;
}

/** The events up to the LAST, or nothing if they lead past the block's end. */
function readLevels(
  bits: Bits,
  modes: number,
  intraTable: boolean,
  first: number,
): Entry[] | undefined {
  const levels: Entry[] = [];
  for (let index = first;; index++) {
    const row = readTcoef(bits, intraTable);
    const [last, run, level] = row
      ? [row[0], row[1], bits.bit() ? -row[2] : row[2]]
      : readEscape(bits, modes);
    index += run;
    if (index > 63) return undefined;
    levels.push([index, level]);
    if (last) return levels;
  }
}

/** LAST, RUN and LEVEL in fixed lengths (Table 17). */
function readEscape(bits: Bits, modes: number): [number, number, number] {
  if (modes & MODE_SORENSON_ESCAPE) {
    const width = bits.bit() ? 11 : 7;
    return [bits.bit(), bits.u(6), bits.s(width)];
  }
  const last = bits.bit(), run = bits.u(6), level = bits.s(8);
  // T.4: EXTENDED-LEVEL has its five low bits first. Only Annex T allows it,
  // but -128 has no other meaning.
  return [last, run, level === -128 ? bits.u(5) + 32 * bits.s(6) : level];
}

/** 6.2.1. */
function dequantise(level: number, quant: number): number {
  const size = quant * (2 * Math.abs(level) + 1) - (quant % 2 === 0 ? 1 : 0);
  return Math.sign(level) * size;
}

function clip(value: number, limit: number): number {
  return Math.min(Math.max(value, -limit), limit - 1);
}
