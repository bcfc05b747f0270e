/** The variable-length codes, read bit by bit. @module */
import { CodeTree, type Codeword } from "../../code_tree.ts";
import type { Bits } from "../../bits.ts";
import {
  FAULT_CBPY,
  FAULT_MCBPC,
  FAULT_MVD,
  FAULT_TCOEF,
  MAX_REVERSIBLE_MVD,
  STUFFING,
} from "../record.ts";
import {
  CBPY,
  INTRA_MODE,
  type Mcbpc,
  MCBPC_I,
  MCBPC_P,
  MVD,
  STUFFING_CODE,
} from "../tables/macroblock.ts";
import { ESCAPE, INTRA_TCOEF, TCOEF, type Tcoef } from "../tables/tcoef.ts";

/** Ends a segment. `segments.ts` words the error, for both paths alike. */
export class Fault {
  /** One of the `FAULT_` bits. */
  readonly bit: number;

  constructor(bit: number) {
    this.bit = bit;
  }
}

/** The value of the next codeword. An invalid one is left unread. */
function read(bits: Bits, tree: CodeTree, fault: number): number {
  const start = bits.position;
  let node: CodeTree | undefined = tree;
  while (node && node.value < 0) node = node.next[bits.bit()];
  if (node) return node.value;
  bits.position = start;
  throw new Fault(fault);
}

function mcbpcTree(table: readonly Mcbpc[]): CodeTree {
  return CodeTree.of([
    ...table.map(([type, cbpc, code]): Codeword => [code, 4 * type + cbpc]),
    [STUFFING_CODE, 4 * STUFFING],
  ]);
}

function tcoefTree(table: readonly Tcoef[]): CodeTree {
  return CodeTree.byValue([...table.map(([, , , code]) => code), ESCAPE]);
}

const MCBPC_I_TREE = mcbpcTree(MCBPC_I);
const MCBPC_P_TREE = mcbpcTree(MCBPC_P);
const INTRA_MODE_TREE = CodeTree.byValue(INTRA_MODE);
const CBPY_TREE = CodeTree.byValue(CBPY);
const MVD_TREE = CodeTree.byValue(MVD);
const TCOEF_TREE = tcoefTree(TCOEF);
const INTRA_TCOEF_TREE = tcoefTree(INTRA_TCOEF);

/** Four times the macroblock type, plus CBPC. */
export function readMcbpc(bits: Bits, pPicture: boolean): number {
  return read(bits, pPicture ? MCBPC_P_TREE : MCBPC_I_TREE, FAULT_MCBPC);
}

export function readIntraMode(bits: Bits): number {
  // The code is complete, so there is no fault.
  return read(bits, INTRA_MODE_TREE, 0);
}

/** The pattern that it has in an INTRA macroblock. */
export function readCbpy(bits: Bits): number {
  return read(bits, CBPY_TREE, FAULT_CBPY);
}

/** In half pixels. */
export function readMvd(bits: Bits): number {
  const size = read(bits, MVD_TREE, FAULT_MVD);
  return size > 0 && bits.bit() ? -size : size;
}

/** Table D.3: behind each bit of the size and the sign, one says if more follow. */
export function readReversibleMvd(bits: Bits): number {
  const start = bits.position;
  if (bits.bit()) return 0;
  let code = 1;
  do {
    if (code > MAX_REVERSIBLE_MVD) {
      bits.position = start;
      throw new Fault(FAULT_MVD);
    }
    code = 2 * code + bits.bit();
  } while (bits.bit());
  return code & 1 ? -(code >> 1) : code >> 1;
}

/** A row of Table 16 or of Table I.2, or nothing for ESCAPE. */
export function readTcoef(bits: Bits, intraTable: boolean): Tcoef | undefined {
  return intraTable
    ? INTRA_TCOEF[read(bits, INTRA_TCOEF_TREE, FAULT_TCOEF)]
    : TCOEF[read(bits, TCOEF_TREE, FAULT_TCOEF)];
}
