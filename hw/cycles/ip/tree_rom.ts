/**
 * The flow charts of the elements that have few values (Figs. 84 to 96 and 106
 * of the thesis; Tables 9-36 to 9-39 of the standard), as a ROM of trees.
 *
 * @module
 */
import { Op, PREDICTED_MODE } from "./command.ts";

/** In the place of a ctxIdx, these ask for a mode that has no context. */
export const FINAL = 276;
export const BYPASS = 511;

/** Marks a branch as a value. Without it, a branch is an address. */
export const LEAF = 0x100;

/** A value, or a bin: its ctxIdx, and what follows a 0 and a 1. */
type Tree = number | readonly [ctxIdx: number, zero: Tree, one: Tree];

/** Bins in a row, and what follows the number that they spell. */
function bins(
  [ctxIdx, ...rest]: readonly number[],
  then: (value: number) => Tree,
  value: number = 0,
): Tree {
  if (ctxIdx === undefined) return then(value);
  const branch = (bin: number): Tree => bins(rest, then, value << 1 | bin);
  return [ctxIdx, branch(0), branch(1)];
}

/** The types of an I slice, numbered from `base` on, with a ctxIdx per bin. */
function intra(
  base: number,
  [first, luma, anyChroma, chromaAc, ...predMode]: readonly number[],
): Tree {
  const intra16x16 = bins([luma], (hasLuma) => {
    const modes = (chroma: number): Tree =>
      bins(predMode, (mode) => base + 1 + 12 * hasLuma + 4 * chroma + mode);
    return [anyChroma, modes(0), [chromaAc, modes(1), modes(2)]];
  });
  return [first, base, [FINAL, intra16x16, base + 25]];
}

/** What follows the bins 1 1 of mb_type in a B slice, by the next four. */
function longTypeB(value: number): Tree {
  if (value < 8) return 3 + value;
  if (value === 13) return intra(23, [32, 33, 34, 34, 35, 35]);
  if (value > 13) return value === 14 ? 11 : 22;
  return [32, 2 * value - 4, 2 * value - 3];
}

/** rem_intra4x4_pred_mode has its least significant bin first. */
const reversed = (v: number): number => v >> 2 | v & 2 | (v & 1) << 2;
const from = (base: number) => (value: number): number => base + value;

// deno-fmt-ignore
const TREES: readonly (readonly [Op, Tree])[] = [
  [Op.MbSkipFlagP, [11, 0, 1]],
  [Op.MbSkipFlagB, [24, 0, 1]],
  [Op.MbTypeI, intra(0, [3, 6, 7, 8, 9, 10])],
  [Op.MbTypeP, [14, [15, [16, 0, 3], [17, 2, 1]], intra(5, [17, 18, 19, 19, 20, 20])]],
  [Op.MbTypeB, [27, 0, [30, [32, 1, 2], bins([31, 32, 32, 32], longTypeB)]]],
  [Op.SubMbTypeP, [21, [22, 1, [23, 3, 2]], 0]],
  [Op.SubMbTypeB, [36, 0, [37, [39, 1, 2],
    [38, bins([39, 39], from(3)), [39, bins([39, 39], from(7)), [39, 11, 12]]]]]],
  [Op.IntraPredMode, [68, bins([69, 69, 69], reversed), PREDICTED_MODE]],
  [Op.IntraChromaPredMode, [64, 0, [67, 1, [67, 2, 3]]]],
  [Op.CodedBlockFlag, [85, 0, 1]],
  [Op.MbFieldDecodingFlag, [70, 0, 1]],
  [Op.TransformSize8x8Flag, [399, 0, 1]],
  [Op.EndOfSliceFlag, [FINAL, 0, 1]],
];

function assemble(): Uint32Array {
  const rom = new Uint32Array(LEAF);
  let free = Op.EndOfSliceFlag + 1;
  const place = (tree: Tree, address?: number): number => {
    if (typeof tree === "number") return LEAF | tree;
    address ??= free++;
    rom[address] = tree[0] << 18 | place(tree[2]) << 9 | place(tree[1]);
    return address;
  };
  for (const [op, tree] of TREES) place(tree, op);
  return rom;
}

/** `ctxIdx << 18 | one << 9 | zero`. The root of a tree lies at its `Op`. */
export const TREE_ROM: Uint32Array = assemble();
