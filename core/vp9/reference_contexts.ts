/**
 * The contexts of the elements that choose a block's references (9.3.2). The
 * build turns them into one table.
 *
 * @module
 */
import { ALTREF_FRAME, GOLDEN_FRAME, LAST_FRAME } from "./symbols.ts";

/** The references of a neighbour: none if it is intra, two if it is compound. */
export type References = readonly number[];

/** `neighbours` are those of the blocks above and to the left that are available. */
export function isInterContext(neighbours: readonly References[]): number {
  const intra = neighbours.filter((refs) => refs.length === 0).length;
  return neighbours.length === 2 ? [0, 1, 3][intra] : 2 * intra;
}

export function compModeContext(
  neighbours: readonly References[],
  fixed: number,
): number {
  const [a, b] = neighbours.filter((refs) => refs.length < 2);
  if (neighbours.length === 0) return 1;
  if (!a) return 2 + neighbours.length;
  if (neighbours.length === 1) return +(a[0] === fixed);
  if (b) return +(a[0] === fixed) ^ +(b[0] === fixed);
  return 2 + +(a[0] === fixed || a.length === 0);
}

export function compRefContext(
  neighbours: readonly References[],
  fixed: number,
): number {
  const [first, second] = [LAST_FRAME, GOLDEN_FRAME, ALTREF_FRAME]
    .filter((ref) => ref !== fixed);
  const inter = byLength(neighbours);
  if (inter.length === 0) return 2;
  const [a, b] = inter.map((refs) => refs.find((r) => r !== fixed) ?? fixed);
  if (neighbours.length === 1) return (2 + inter[0].length) * +(a !== second);
  if (inter.length === 1) return 1 + 2 * +(a !== second);
  if (a === second && b === second) return 0;
  if (inter[0].length === 2) return a === b ? 4 : 2;
  if (inter[1].length === 2) return b === second ? 1 : a === second ? 2 : 4;
  if (a === fixed && b === first || a === first && b === fixed) return 4;
  return a === b ? 3 : 1;
}

export function singleRefP1Context(neighbours: readonly References[]): number {
  const inter = byLength(neighbours);
  if (inter.length === 0) return 2;
  const [a, b] = inter.map((refs) => +refs.includes(LAST_FRAME));
  if (inter.length === 1) return inter[0].length === 1 ? 4 * a : 1 + a;
  if (inter[0].length === 2) return 1 + (a | b);
  return inter[1].length === 2 ? 3 * a + b : 2 * a + 2 * b;
}

export function singleRefP2Context(neighbours: readonly References[]): number {
  const inter = byLength(neighbours);
  if (inter.length === 0) return 2;
  const [a, b] = inter.map((refs) => +refs.includes(GOLDEN_FRAME));
  const [aIsLast, bIsLast] = inter.map((refs) => refs[0] === LAST_FRAME);
  const isSingle = inter[0].length === 1;
  if (inter.length === 1) {
    if (isSingle) return aIsLast ? 1 + neighbours.length : 4 * a;
    return neighbours.length === 1 ? 3 * a : 1 + 2 * a;
  }
  if (!isSingle) return inter[0].every((r, i) => r === inter[1][i]) ? 3 * a : 2;
  if (inter[1].length === 2) return aIsLast ? 1 + 2 * b : 3 * a + b;
  if (aIsLast && bIsLast) return 3;
  return aIsLast || bIsLast ? 4 * (a | b) : 2 * a + 2 * b;
}

/** The inter neighbours, a single one before a compound one. No context tells above from left. */
function byLength(neighbours: readonly References[]): References[] {
  return neighbours.filter((refs) => refs.length > 0)
    .sort((a, b) => a.length - b.length);
}
