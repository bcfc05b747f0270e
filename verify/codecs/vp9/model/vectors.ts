/** Motion vector prediction (6.5), and the writing of a new vector (6.4.19). @module */
import { MV_REF_BLOCKS } from "../../../../core/vp9/tables/prediction.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { Block, Frame, Vector } from "./frame.ts";

export const ZERO: Vector = [0, 0];
const MODE_2_COUNTER = [9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 0, 0, 3, 1];
const COUNTER_TO_CONTEXT = [
  2,
  3,
  4,
  1,
  3,
  9,
  0,
  9,
  9,
  5,
  5,
  9,
  5,
  9,
  9,
  9,
  9,
  9,
  6,
];
const IDX_N_COLUMN_TO_SUBBLOCK = [[1, 2], [1, 3], [3, 2], [3, 3]];

const same = (a: Vector, b: Vector): boolean => a[0] === b[0] && a[1] === b[1];

/** 6.5.1. `quarter` is -1 for a whole block. */
export function findMvRefs(
  { blocks, previous, miRows, miCols, tile, header }: Frame,
  { row, col, size, width, height }: Block,
  reference: number,
  quarter: number,
): { list: Vector[]; context: number } {
  const offsets = times(
    8,
    (i) => MV_REF_BLOCKS.slice(16 * size + 2 * i, 16 * size + 2 * i + 2),
  );
  const candidates = offsets.map(([down, across]) => {
    const isInside = row + down < miRows && col + across >= tile[0] &&
      col + across < tile[1];
    return isInside ? blocks[row + down]?.[col + across] : undefined;
  });
  const counter = candidates.slice(0, 2).reduce(
    (sum, one) => sum + (one ? MODE_2_COUNTER[one.modes[3]] : 0),
    0,
  );
  candidates.push(previous?.[row][col]);
  const found: Vector[] = [];
  candidates.forEach((one, i) => {
    const list = one?.references.indexOf(reference) ?? -1;
    const part = i < 2 && quarter >= 0
      ? IDX_N_COLUMN_TO_SUBBLOCK[quarter][+(offsets[i][1] === 0)]
      : 3;
    if (list >= 0) found.push(one!.vectors[part][list]);
  });
  for (const one of candidates) {
    one?.references.forEach((other, list) => {
      const vector = one.vectors[3][list];
      if (
        other === reference || list === 1 && same(vector, one.vectors[3][0])
      ) return;
      const flips = header.signBias[other] !== header.signBias[reference];
      found.push(flips ? [-vector[0], -vector[1]] : vector);
    });
  }
  const list = [
    found[0] ?? ZERO,
    found.find((one) => !same(one, found[0])) ?? ZERO,
  ]
    .map(([y, x]): Vector => [
      clamp(y, -64 * row - 128, 64 * (miRows - height - row) + 128),
      clamp(x, -64 * col - 128, 64 * (miCols - width - col) + 128),
    ]);
  return { list, context: COUNTER_TO_CONTEXT[counter] };
}

function usesHp({ header }: Frame, vector: Vector): boolean {
  return header.allowsHp && vector.every((part) => Math.abs(part) >> 3 < 8);
}

/** NearestMv and NearMv of a whole block (6.5.12). */
export function findBestRefMvs(
  frame: Frame,
  block: Block,
  reference: number,
): Vector[] {
  const lower = (part: number): number => part - Math.sign(part) * (part & 1);
  return findMvRefs(frame, block, reference, -1).list
    .map((vector) =>
      usesHp(frame, vector) ? vector : [lower(vector[0]), lower(vector[1])]
    );
}

/** Those of a quarter (6.5.14). */
export function appendSub8x8Mvs(
  frame: Frame,
  block: Block,
  list: number,
  quarter: number,
): Vector[] {
  const found = findMvRefs(frame, block, block.references[list], quarter).list;
  if (quarter === 0) return found;
  const [first, ...rest] = (quarter === 3 ? [2, 1, 0] : [0]).map((i) =>
    block.vectors[i][list]
  );
  return [first, [...rest, ...found].find((one) => !same(one, first)) ?? ZERO];
}

/** Draws a difference, writes it, and gives the vector. */
export function writeVector(frame: Frame, best: Vector): Vector {
  const { dice, symbols } = frame, hasHp = usesHp(frame, best);
  const joint = symbols.put("joint", 0, dice.below(4));
  const [y, x] = best.map((part, component) => {
    if (!(joint & 2 >> component)) return part;
    const offset = dice.magnitude(dice.chance(0.9) ? 100 : 11000) - 1 | +!hasHp;
    const sign = symbols.put(
      "sign",
      component,
      offset > 2000 ? part > 0 : dice.chance(0.5),
    );
    const mvClass = symbols.put(
      "mvClass",
      component,
      31 - Math.clz32(offset >> 3 | 1),
    );
    if (mvClass === 0) {
      const whole = symbols.put("class0Bit", component, offset >> 3);
      symbols.put("class0Fr", 2 * component + whole, offset >> 1 & 3);
    } else {
      times(
        mvClass,
        (i) => symbols.put("bits", 10 * component + i, offset >> 3 + i & 1),
      );
      symbols.put("fr", component, offset >> 1 & 3);
    }
    symbols[hasHp ? "put" : "count"](
      mvClass ? "hp" : "class0Hp",
      component,
      offset & 1,
    );
    return sign ? part - offset - 1 : part + offset + 1;
  });
  return [y, x];
}
