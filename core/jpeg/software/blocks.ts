/**
 * Decodes one block of each kind of scan (F.2.2 and G.2).
 *
 * @module
 */
import type { CodeTree } from "../../code_tree.ts";
import { FAULT_RUN, FAULT_SIZE } from "../entropy.ts";
import { PLACES } from "../record.ts";
import type { Scan, ScanKind } from "../scan_header.ts";
import { BlockFault, type SegmentReader } from "./segment_reader.ts";

/** The state of a component. A restart clears it. */
export interface Coder {
  readonly bits: SegmentReader;
  readonly scan: Scan;
  readonly dc: CodeTree;
  readonly ac: CodeTree;
  /** PRED */
  prediction: number;
  /** EOBRUN: how many more blocks have no new coefficient in the band. */
  eobRun: number;
}

/** RRRR of the symbol ZRL, which stands for 16 zeros. */
const ZRL = 15;

/** Each adds to a record, and throws a `BlockFault` if it cannot. */
export const BLOCK_DECODERS: Record<
  ScanKind,
  (coder: Coder, record: Int16Array) => void
> = {
  "sequential": sequential,
  "dc-first": dcFirst,
  "dc-refinement": dcRefinement,
  "ac-first": acFirst,
  "ac-refinement": acRefinement,
};

/** Figure F.13 */
function sequential(coder: Coder, record: Int16Array): void {
  const { bits, ac } = coder;
  dcFirst(coder, record);
  for (let k = 1; k <= 63; k++) {
    const rs = bits.decode(ac), rrrr = rs >> 4, ssss = rs & 15;
    if (ssss === 0 && rrrr !== ZRL) return;
    k += rrrr;
    if (k > 63) throw new BlockFault(FAULT_RUN);
    record[PLACES[k]] = bits.receiveExtended(ssss);
  }
}

/** F.2.2.1, with the point transform of G.1.2.1. */
function dcFirst(coder: Coder, record: Int16Array): void {
  coder.prediction += coder.bits.difference(coder.dc);
  record[0] = coder.prediction << coder.scan.al;
}

/** G.1.2.1 */
function dcRefinement({ bits, scan }: Coder, record: Int16Array): void {
  record[0] |= bits.bit() << scan.al;
}

/** G.1.2.2 */
function acFirst(coder: Coder, record: Int16Array): void {
  const { bits, ac, scan: { ss, se, al } } = coder;
  for (let k = ss; k <= se && coder.eobRun === 0; k++) {
    const rs = bits.decode(ac), rrrr = rs >> 4, ssss = rs & 15;
    if (ssss === 0 && rrrr !== ZRL) {
      coder.eobRun = 2 ** rrrr + bits.receive(rrrr);
      break;
    }
    k += rrrr;
    if (k > se) throw new BlockFault(FAULT_RUN);
    if (ssss > 0) record[PLACES[k]] = bits.receiveExtended(ssss) << al;
  }
  if (coder.eobRun > 0) coder.eobRun--;
}

/** G.1.2.3 */
function acRefinement(coder: Coder, record: Int16Array): void {
  const { bits, ac, scan: { ss, se, al } } = coder;
  let k = ss;
  for (; k <= se && coder.eobRun === 0; k++) {
    const rs = bits.decode(ac), rrrr = rs >> 4, ssss = rs & 15;
    if (ssss === 0 && rrrr !== ZRL) {
      coder.eobRun = 2 ** rrrr + bits.receive(rrrr);
      break;
    }
    if (ssss > 1) throw new BlockFault(FAULT_SIZE);
    const level = bits.receiveExtended(ssss) << al;
    k = passZeros(coder, record, k, rrrr);
    if (k > se) throw new BlockFault(FAULT_RUN);
    record[PLACES[k]] = level;
  }
  if (coder.eobRun === 0) return;
  passZeros(coder, record, k, Infinity);
  coder.eobRun--;
}

/**
 * Passes `run` coefficients that are still zero. Each other one on the way has a
 * correction bit, which adds to its magnitude.
 *
 * @returns The K of the next zero, or the one behind the band.
 */
function passZeros(
  { bits, scan: { se, al } }: Coder,
  record: Int16Array,
  k: number,
  run: number,
): number {
  for (; k <= se; k++) {
    const level = record[PLACES[k]];
    if (level === 0) {
      if (run-- === 0) break;
    } else if (bits.bit()) {
      record[PLACES[k]] = Math.sign(level) * (Math.abs(level) | 1 << al);
    }
  }
  return k;
}
