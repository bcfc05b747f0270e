/** The compressed header (6.3). */
import {
  ALTREF_FRAME,
  COMPOUND_REFERENCE,
  GOLDEN_FRAME,
  LAST_FRAME,
  REFERENCE_MODE_SELECT,
  SINGLE_REFERENCE,
  SWITCHABLE,
  TX_32X32,
  TX_MODE_SELECT,
} from "../../../../core/vp9/symbols.ts";
import {
  P_COMP_MODE,
  P_COMP_REF,
  P_INTER_MODE,
  P_INTERP_FILTER,
  P_IS_INTER,
  P_MV_HP,
  P_MV_JOINT,
  P_SINGLE_REF,
  P_SKIP,
  P_TX,
  P_UV_MODE,
  P_Y_MODE,
} from "../../../host/vp9/layout.ts";
import { byteAt } from "../../scalars.ts";
import {
  decide,
  readLiteral,
  resume,
  suspend,
} from "../../vpx/bool_decoder.ts";
import { TOKEN_PROBS } from "../context.ts";
import {
  allowsHp,
  interpolationFilter,
  isIntraFrame,
  isLossless,
  signBias,
} from "../frame.ts";
import { probsOf } from "./probabilities.ts";

export let txMode = 0;
export let referenceMode = SINGLE_REFERENCE;
/** CompFixedRef. The other two references, in their order, are CompVarRef. */
export let fixedReference = LAST_FRAME;

/** L(n), from a suspended decoder. */
export function literal(count: i32): i32 {
  resume();
  const value = readLiteral(count);
  suspend();
  return value;
}

/** @inline */
function isUpdated(): bool {
  resume();
  const updated = decide(252);
  suspend();
  return updated;
}

/** 6.3.4, and then inv_map_table, which begins with every 13th value. */
function readDistance(): i32 {
  let ones = 0, index: i32;
  while (ones < 3 && literal(1)) ones++;
  if (ones < 3) index = 16 * ones + literal(4 + (ones >> 1));
  else {
    index = literal(7);
    index = index < 65 ? index + 64 : 2 * index - 1 + literal(1);
  }
  if (index < 20) return 7 + 13 * index;
  return min(index - 19 + (index - 14) / 12, 253);
}

/** 6.3.6. @inline */
function recentre(v: i32, m: i32): i32 {
  if (v > 2 * m) return v;
  return v & 1 ? m - (v + 1 >> 1) : m + (v >> 1);
}

/** diff_update_prob (6.3.3), of `count` probabilities that lie `step` bytes apart. */
function update(address: usize, count: i32, step: i32): void {
  for (; count > 0; count--, address += step) {
    if (!isUpdated()) continue;
    const v = readDistance(), m = byteAt(address) - 1;
    store<u8>(
      address,
      m < 128 ? 1 + recentre(v, m) : 255 - recentre(v, 254 - m),
    );
  }
}

/** @inline */
function updateModes(first: i32, end: i32): void {
  update(probsOf(first), end - first, 8);
}

function readTokenUpdates(): void {
  for (let size = 0; size <= min(txMode, TX_32X32); size++) {
    if (!literal(1)) continue;
    for (let i = 0; i < 4 * 36; i++) {
      // The first band has three contexts of its six.
      if (u32(i % 36 - 3) < 3) continue;
      update(TOKEN_PROBS + 32 * (4 * 36 * size + i), 3, 1);
    }
  }
}

/** 6.3.12 and 6.3.18. */
function readReferenceMode(): void {
  const last = signBias >> LAST_FRAME & 1;
  const goldenDiffers = (signBias >> GOLDEN_FRAME & 1) != last;
  const altrefDiffers = (signBias >> ALTREF_FRAME & 1) != last;
  referenceMode = SINGLE_REFERENCE;
  if ((goldenDiffers || altrefDiffers) && literal(1)) {
    referenceMode = COMPOUND_REFERENCE + literal(1);
  }
  fixedReference = goldenDiffers
    ? altrefDiffers ? LAST_FRAME : GOLDEN_FRAME
    : ALTREF_FRAME;
}

/** Reads it from a suspended decoder, into the frame's probabilities. */
export function readCompressedHeader(): void {
  txMode = isLossless ? 0 : literal(2);
  if (txMode == TX_32X32) txMode += literal(1);
  if (txMode == TX_MODE_SELECT) updateModes(P_TX, P_SKIP);
  readTokenUpdates();
  updateModes(P_SKIP, P_INTER_MODE);
  if (isIntraFrame) return;
  updateModes(P_INTER_MODE, P_INTERP_FILTER);
  if (interpolationFilter == SWITCHABLE) {
    updateModes(P_INTERP_FILTER, P_IS_INTER);
  }
  updateModes(P_IS_INTER, P_COMP_MODE);
  readReferenceMode();
  if (referenceMode == REFERENCE_MODE_SELECT) {
    updateModes(P_COMP_MODE, P_SINGLE_REF);
  }
  if (referenceMode != COMPOUND_REFERENCE) {
    updateModes(P_SINGLE_REF, P_COMP_REF);
  }
  if (referenceMode != SINGLE_REFERENCE) updateModes(P_COMP_REF, P_Y_MODE);
  updateModes(P_Y_MODE, P_MV_JOINT);
  const end = allowsHp ? P_UV_MODE : P_MV_HP;
  for (let i = P_MV_JOINT; i < end; i++) {
    if (isUpdated()) store<u8>(probsOf(i), literal(7) << 1 | 1);
  }
}
