/** Chooses how a macroblock is predicted, and writes that (RFC 6386, 11, 16 and 17). @module */
import type { FrameHeader } from "../../../../core/vp8/frame_header.ts";
import * as tables from "../../../../core/vp8/tables/prediction.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";
import type { BoolEncoder } from "../../vpx/bool_encoder.ts";
import { type Macroblock, MODES, type Vector, ZERO } from "./macroblock.ts";

/** A macroblock's place in a frame that is being written. */
export interface Site {
  readonly bools: BoolEncoder;
  readonly dice: Dice;
  readonly header: FrameHeader;
  readonly above: Macroblock;
  readonly left: Macroblock;
  readonly corner: Macroblock;
  /** The limits of 16.3's clamp. */
  readonly least: Vector;
  readonly most: Vector;
}

const MOTION_TREE = [-0, 2, -1, 4, -2, 6, -3, -4];
const SUB_VECTOR_TREE = [-0, 2, -1, 4, -2, -3];
/** For each way to split, the part of each subblock. */
const PARTS: readonly ((subblock: number) => number)[] = [
  (i) => i >> 3,
  (i) => i >> 1 & 1,
  (i) => 2 * (i >> 3) + (i >> 1 & 1),
  (i) => i,
];

export function writeIntra(site: Site, own: Macroblock, key: boolean): void {
  const { bools, dice, above, left, header: { probabilities } } = site;
  const mode = dice.pick([0, 1, 2, 3, 4, 4, 4]);
  own.mode = MODES[mode];
  if (key) {
    bools.tree(mode, tables.KEY_LUMA_TREE, tables.KEY_LUMA_PROBABILITIES);
  } else bools.tree(mode, tables.LUMA_TREE, probabilities.lumaModes);
  const modes = times(
    16,
    () => tables.IMPLIED_SUBBLOCK_MODES[mode] ?? dice.below(10),
  );
  own.subblockModes = modes;
  for (let i = 0; i < 16 && own.mode === "B"; i++) {
    const a = i < 4 ? above.subblockModes[i + 12] : modes[i - 4];
    const l = i % 4 === 0 ? left.subblockModes[i + 3] : modes[i - 1];
    const odds = key
      ? tables.KEY_SUBBLOCK_PROBABILITIES.slice(9 * (10 * a + l))
      : tables.SUBBLOCK_PROBABILITIES;
    bools.tree(modes[i], tables.SUBBLOCK_TREE, odds);
  }
  own.chromaMode = dice.below(4);
  const odds = key
    ? tables.KEY_CHROMA_PROBABILITIES
    : probabilities.chromaModes;
  bools.tree(own.chromaMode, tables.CHROMA_TREE, odds);
}

export function writeInter(site: Site, own: Macroblock): void {
  const { bools, dice, header } = site;
  own.reference = dice.pick([1, 1, 2, 3]);
  bools.tree(own.reference, [-1, 2, -2, -3], header.referenceProbabilities, 1);
  const { counts, best, nearest, near } = survey(site, own.reference);
  const mode = dice.pick([0, 1, 1, 2, 2, 3, 3, 4, 4]);
  own.mode = MODES[5 + mode];
  bools.tree(
    mode,
    MOTION_TREE,
    counts.map((count, i) => tables.MODE_CONTEXTS[4 * count + i]),
  );
  if (own.mode === "split") own.vectors = writeSplit(site, best);
  else {
    const vector = [ZERO, nearest, near][mode] ?? writeVector(site, best);
    own.vectors = times(16, () => vector);
  }
}

function equal(a: Vector, b: Vector): boolean {
  return a.x === b.x && a.y === b.y;
}

/** Counts the neighbours' vectors (16.3), in a list that grows with each new one. */
function survey(
  { header, above, left, corner, least, most }: Site,
  reference: number,
): { counts: number[]; best: Vector; nearest: Vector; near: Vector } {
  const biases = [false, false, header.goldenSignBias, header.altrefSignBias];
  const found = [{ vector: ZERO, count: 0 }];
  let splits = 0;
  for (
    const [neighbour, weight] of [[above, 2], [left, 2], [corner, 1]] as const
  ) {
    if (neighbour.reference === 0) continue;
    if (neighbour.mode === "split") splits += weight;
    const sign = biases[neighbour.reference] === biases[reference] ? 1 : -1;
    const { x, y } = neighbour.vectors[15];
    const vector = { x: sign * x, y: sign * y };
    if (equal(vector, ZERO)) found[0].count += weight;
    else if (equal(vector, found.at(-1)!.vector)) found.at(-1)!.count += weight;
    else found.push({ vector, count: weight });
  }
  if (found[3] && equal(found[3].vector, found[1].vector)) found[1].count++;
  const none = { vector: ZERO, count: 0 };
  let [zero, first = none, second = none] = found;
  if (second.count > first.count) [first, second] = [second, first];
  const [best, nearest, near] = [
    first.count >= zero.count ? first : zero,
    first,
    second,
  ]
    .map(({ vector: { x, y } }) => ({
      x: clamp(x, least.x, most.x),
      y: clamp(y, least.y, most.y),
    }));
  return {
    counts: [zero.count, first.count, second.count, splits],
    best,
    nearest,
    near,
  };
}

function writeSplit(site: Site, best: Vector): Vector[] {
  const { bools, dice, above, left } = site;
  const split = dice.below(4);
  bools.tree(split, tables.SPLIT_TREE, tables.SPLIT_PROBABILITIES);
  const parts: Vector[] = [];
  const vectors: Vector[] = [];
  for (let i = 0; i < 16; i++) {
    const part = PARTS[split](i);
    if (!parts[part]) {
      const a = i < 4 ? above.vectors[i + 12] : vectors[i - 4];
      const l = i % 4 === 0 ? left.vectors[i + 3] : vectors[i - 1];
      const context = [
        equal(l, a) && equal(l, ZERO),
        equal(l, a),
        equal(a, ZERO),
        equal(l, ZERO),
        true,
      ]
        .indexOf(true);
      const mode = dice.below(4);
      bools.tree(
        mode,
        SUB_VECTOR_TREE,
        tables.SUB_VECTOR_PROBABILITIES,
        3 * (4 - context),
      );
      parts[part] = [l, a, ZERO][mode] ?? writeVector(site, best);
    }
    vectors.push(parts[part]);
  }
  return vectors;
}

function writeVector({ bools, dice, header }: Site, best: Vector): Vector {
  const [y, x] = [0, 19].map((start) => {
    const odds = header.probabilities.vectors.subarray(start);
    const magnitude = dice.magnitude(dice.pick([16, 64, 1024])) - 1;
    bools.bool(magnitude > 7, odds[0]);
    if (magnitude <= 7) {
      bools.tree(magnitude, tables.SHORT_VECTOR_TREE, odds, 2);
    } else {
      for (const i of [0, 1, 2, 9, 8, 7, 6, 5, 4, 3]) {
        if (i !== 3 || magnitude > 15) {
          bools.bool(magnitude >> i & 1, odds[9 + i]);
        }
      }
    }
    const sign = dice.sign();
    if (magnitude > 0) bools.bool(sign < 0, odds[1]);
    return sign * magnitude;
  });
  return { x: best.x + x, y: best.y + y };
}
