/** Draws and writes a compressed header (6.3). @module */
import {
  COMPOUND_REFERENCE,
  REFERENCE_MODE_SELECT,
  SINGLE_REFERENCE,
  SWITCHABLE,
  TX_MODE_SELECT,
} from "../../../../core/vp9/symbols.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import type { BoolEncoder } from "../../vpx/bool_encoder.ts";
import type { Header } from "./header.ts";
import type { Element, SymbolWriter } from "./symbols.ts";

const INV_MAP_TABLE = [
  ...times(20, (i) => 7 + 13 * i),
  ...times(253, (i) => i + 1).filter((value) => value % 13 !== 7),
  253,
];

/** 6.3.4. */
function writeSubexp(bools: BoolEncoder, value: number): void {
  for (const [start, bits] of [[0, 4], [16, 4], [32, 5]]) {
    const isHere = value < start + (1 << bits);
    bools.flag(!isHere);
    if (isHere) return bools.literal(value - start, bits);
  }
  if (value < 129) bools.literal(value - 64, 7);
  else bools.literal(value + 1, 8);
}

/** 6.3.5 and 6.3.6. */
function invRemapProb(delta: number, prob: number): number {
  const v = INV_MAP_TABLE[delta];
  const recentre = (m: number): number =>
    v > 2 * m ? v : v & 1 ? m - (v + 1 >> 1) : m + (v >> 1);
  return 2 * (prob - 1) <= 255
    ? 1 + recentre(prob - 1)
    : 255 - recentre(255 - prob);
}

/** Changes the writer's probabilities, and gives the frame's two modes. */
export function writeCompressedHeader(
  dice: Dice,
  header: Header,
  { bools, probabilities }: SymbolWriter,
): { txMode: number; referenceMode: number } {
  const rate = dice.pick([0, 0.03, 0.5]);
  const update = (
    name: Element,
    start = 0,
    count = probabilities[name].length,
    isVector = false,
  ): void => {
    const probs = probabilities[name];
    for (let i = start; i < start + count; i++) {
      const isUpdated = dice.chance(rate),
        delta = dice.below(isVector ? 128 : 254);
      bools.bool(isUpdated, 252);
      if (!isUpdated) continue;
      if (isVector) bools.literal(delta, 7);
      else writeSubexp(bools, delta);
      probs[i] = isVector ? 2 * delta + 1 : invRemapProb(delta, probs[i]);
    }
  };
  const txMode = header.isLossless
    ? 0
    : Math.min(dice.below(9), TX_MODE_SELECT);
  if (!header.isLossless) bools.literal(Math.min(txMode, 3), 2);
  if (txMode >= 3) bools.flag(txMode - 3);
  if (txMode === TX_MODE_SELECT) {
    times(3, (i) => update(`tx${i + 1}` as Element));
  }
  for (let txSize = 0; txSize <= Math.min(txMode, 3); txSize++) {
    const hasUpdates = dice.chance(0.5);
    bools.flag(hasUpdates);
    if (hasUpdates) {
      times(24, (i) => update("coef", 18 * (24 * txSize + i), i % 6 ? 18 : 9));
    }
  }
  update("skip");
  let referenceMode = SINGLE_REFERENCE;
  if (header.kind !== "inter") return { txMode, referenceMode };

  update("interMode");
  if (header.filter === SWITCHABLE) update("filter");
  update("isInter");
  if (new Set(header.signBias.slice(1)).size > 1) {
    referenceMode = Math.min(dice.below(4), REFERENCE_MODE_SELECT);
    bools.flag(referenceMode);
    if (referenceMode) bools.flag(referenceMode - 1);
  }
  if (referenceMode === REFERENCE_MODE_SELECT) update("compMode");
  if (referenceMode !== COMPOUND_REFERENCE) update("singleRef");
  if (referenceMode !== SINGLE_REFERENCE) update("compRef");
  update("yMode");
  update("partition");
  update("joint", 0, 3, true);
  const groups: Element[][] = [["sign", "mvClass", "class0Bit", "bits"], [
    "class0Fr",
    "fr",
  ]];
  if (header.allowsHp) groups.push(["class0Hp", "hp"]);
  for (const group of groups) {
    for (const component of [0, 1]) {
      for (const name of group) {
        const count = probabilities[name].length / 2;
        update(name, component * count, count, true);
      }
    }
  }
  return { txMode, referenceMode };
}
