/** The references, modes and vectors of an inter block (6.4.16 to 6.4.20). */
import {
  BLOCK_8X8,
  COMPOUND_REFERENCE,
  GOLDEN_FRAME,
  LAST_FRAME,
  NEARESTMV,
  NEARMV,
  NEWMV,
  REFERENCE_MODE_SELECT,
  SWITCHABLE,
  ZEROMV,
} from "../../../../core/vp9/symbols.ts";
import {
  FAULT_REFERENCE,
  FAULT_SMALL_SKIP,
  P_COMP_MODE,
  P_COMP_REF,
  P_INTER_MODE,
  P_INTERP_FILTER,
  P_MV_FRACTION,
  P_MV_HP,
  P_MV_INTEGER,
  P_MV_JOINT,
  P_SINGLE_REF,
} from "../../../host/vp9/layout.ts";
import { rarely } from "../../hints.ts";
import { vectorOf, xOf, yOf } from "../../motion_vector.ts";
import { refill, resume, suspend } from "../../vpx/bool_decoder.ts";
import {
  allowsHp,
  interpolationFilter,
  signBias,
  usableReferences,
} from "../frame.ts";
import { type Block, motionOf } from "../record.ts";
import { MV_CLASS_TREE } from "../tables.ts";
import {
  modeContext,
  predictSmallVector,
  predictVector,
  usesHp,
} from "./candidates.ts";
import { fixedReference, referenceMode } from "./compressed_header.ts";
import { setFault } from "./position.ts";
import {
  countMode,
  decideMode,
  modeBit,
  readModeTree,
  readUnary,
} from "./probabilities.ts";

/** 6.4.20. */
function readComponent(component: i32, hasHp: bool): i32 {
  const integer = P_MV_INTEGER + 22 * component;
  let fraction = P_MV_FRACTION + 9 * component, hp = P_MV_HP + 2 * component;
  resume();
  const sign = -modeBit(integer);
  let whole: i32;
  const mvClass = readModeTree(MV_CLASS_TREE, integer + 1);
  if (mvClass == 0) {
    whole = modeBit(integer + 11);
    fraction += 3 * whole;
  } else {
    whole = 1 << mvClass;
    for (let i = 0; i < mvClass; i++) {
      refill();
      whole |= modeBit(integer + 12 + i) << i;
    }
    fraction += 6;
    hp++;
  }
  let magnitude = (whole << 3 | readUnary(fraction, 3) << 1) + 2;
  if (hasHp) magnitude += modeBit(hp) - 1;
  else if (allowsHp) countMode(hp, true);
  suspend();
  return (magnitude ^ sign) - sign;
}

/** 6.4.19. */
function readVector(best: i32): i32 {
  resume();
  const joint = readUnary(P_MV_JOINT, 3);
  suspend();
  const hasHp = usesHp(best);
  const y = yOf(best) + (joint & 2 ? readComponent(0, hasHp) : 0);
  return vectorOf(
    xOf(best) + (joint & 1 ? readComponent(1, hasHp) : 0),
    y,
  );
}

/** 6.4.17, in the form of `Block.references`. @inline */
function readReferences(contexts: i32): i32 {
  const isCompound = referenceMode == REFERENCE_MODE_SELECT
    ? decideMode(P_COMP_MODE + (contexts >> 3 & 7))
    : referenceMode == COMPOUND_REFERENCE;
  if (isCompound) {
    let other = LAST_FRAME + modeBit(P_COMP_REF + (contexts >> 6 & 7));
    other += i32(other >= fixedReference);
    return signBias >> fixedReference & 1
      ? other | fixedReference << 2
      : fixedReference | other << 2;
  }
  if (!decideMode(P_SINGLE_REF + 2 * (contexts >> 9 & 7))) return LAST_FRAME;
  return GOLDEN_FRAME + modeBit(P_SINGLE_REF + 2 * (contexts >> 12) + 1);
}

/** @inline */
function readInterMode(probs: i32): i32 {
  refill();
  if (!decideMode(probs)) return ZEROMV;
  if (!decideMode(probs + 1)) return NEARESTMV;
  return decideMode(probs + 2) ? NEWMV : NEARMV;
}

/** @inline */
function readFilter(above: i32, left: i32): i32 {
  if (interpolationFilter != SWITCHABLE) return interpolationFilter;
  // 3 stands for no filter, and is also the context of two that differ.
  const agree = (above == left) | (max(above, left) == 3);
  return readUnary(P_INTERP_FILTER + 2 * select(min(above, left), 3, agree), 2);
}

/** The quarters of a block below 8x8. Gives the mode of the last. */
function readSmallModes(block: Block, probs: i32): i32 {
  const references = i32(block.references);
  const isWide = i32(block.widthLog2), isTall = i32(block.heightLog2);
  let mode = ZEROMV;
  for (let quarter = 0; quarter < 4; quarter++) {
    const motion = motionOf(block, quarter);
    const copied = quarter & (isWide | isTall << 1);
    if (copied) {
      store<u64>(motion, load<u64>(motionOf(block, quarter - copied)));
      continue;
    }
    resume();
    mode = readInterMode(probs);
    suspend();
    store<u64>(motion, 0);
    if (mode == ZEROMV) continue;
    for (let list = 0; references >> 2 * list; list++) {
      const vector = mode == NEWMV
        ? readVector(predictVector(block, references >> 2 * list & 3, 1))
        : predictSmallVector(block, list, 1 + mode - NEARESTMV, quarter);
      store<i32>(motion + 4 * list, vector);
    }
  }
  return mode;
}

/**
 * Reads from a running decoder, and leaves it suspended. `segmentReference` is less
 * than 1 if the segment sets none. Gives the block's mode.
 * @inline
 */
export function readInterBlock(
  block: Block,
  above: Block,
  left: Block,
  contexts: i32,
  segmentReference: i32,
  segmentSkips: bool,
): i32 {
  const size = i32(block.size);
  refill();
  const references = segmentReference > 0
    ? segmentReference
    : readReferences(contexts);
  block.references = u8(references);
  const used = 1 << (references & 3) | 1 << (references >> 2) & ~1;
  if (rarely((used & ~usableReferences) != 0)) setFault(FAULT_REFERENCE);
  const probs = P_INTER_MODE +
    3 * modeContext(size, i32(block.row), i32(block.column));
  let mode = ZEROMV;
  if (rarely(segmentSkips)) {
    if (size < BLOCK_8X8) setFault(FAULT_SMALL_SKIP);
  } else if (size >= BLOCK_8X8) mode = readInterMode(probs);
  block.filter = u8(readFilter(i32(above.filter), i32(left.filter)));
  suspend();
  if (size < BLOCK_8X8) return readSmallModes(block, probs);
  let motion = motionOf(block, 3);
  store<u64>(motion, 0);
  if (mode == ZEROMV) return mode;
  for (let rest = references; rest; rest >>= 2, motion += 4) {
    const vector = predictVector(block, rest & 3, 1 + i32(mode == NEARMV));
    store<i32>(motion, mode == NEWMV ? readVector(vector) : vector);
  }
  return mode;
}
