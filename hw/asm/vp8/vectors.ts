/** The modes and vectors of an inter macroblock (RFC 6386, 16.2 to 17). */
import {
  JOB_SIGN_BIASES,
  JOB_VECTOR_PROBS,
  RECORD_SIZE,
  SPLIT_MV,
  WHOLE_MV,
} from "../../host/vp8/layout.ts";
import { vectorOf, xOf, yOf } from "../motion_vector.ts";
import { clip3 } from "../simd.ts";
import {
  bit,
  decide,
  readBit,
  readBool,
  readTree,
  resume,
  suspend,
} from "../vpx/bool_decoder.ts";
import {
  columns,
  DETAIL_SHIFT,
  INFO,
  job,
  modeOf,
  referenceOf,
  rows,
  SUBBLOCKS,
  VECTOR,
} from "./state.ts";
import {
  MODE_CONTEXTS,
  SPLIT_PARTS,
  SPLIT_PROBABILITIES,
  SPLIT_TREE,
  SUB_VECTOR_PROBABILITIES,
} from "./tables.ts";

// Among a component's probabilities.
const SIGN = 1;
const SHORT_TREE = 2;
const LONG_BITS = 9;
const COMPONENT_PROBS = 19;

/** 17.1. @inline */
function readComponent(probs: usize): i32 {
  let magnitude = 0;
  if (readBool(load<u8>(probs))) {
    for (let i = 0; i < 3; i++) {
      magnitude |= readBit(load<u8>(probs + i, LONG_BITS)) << i;
    }
    for (let i = 9; i > 3; i--) {
      magnitude |= readBit(load<u8>(probs + i, LONG_BITS)) << i;
    }
    if (magnitude < 16) magnitude |= 8;
    else magnitude |= readBit(load<u8>(probs, LONG_BITS + 3)) << 3;
  } else {
    // The tree of 0 to 7 has its nodes in depth-first order.
    const four = bit(load<u8>(probs, SHORT_TREE));
    const node = probs + 3 * four;
    const two = bit(load<u8>(node, SHORT_TREE + 1));
    magnitude = 4 * four + 2 * two + bit(load<u8>(node + two, SHORT_TREE + 2));
  }
  if (magnitude == 0) return 0;
  const negative = -readBit(load<u8>(probs, SIGN));
  return (magnitude ^ negative) - negative;
}

function readVector(best: i32): i32 {
  resume();
  const row = readComponent(job + JOB_VECTOR_PROBS);
  const column = readComponent(job + JOB_VECTOR_PROBS + COMPONENT_PROBS);
  suspend();
  return vectorOf(best + column, yOf(best) + row);
}

/** @inline */
function isSplit(record: usize): bool {
  return modeOf(load<i32>(record, INFO)) == SPLIT_MV;
}

/** @inline */
function subVector(record: usize, subblock: i32): i32 {
  const own = SUBBLOCKS + 4 * subblock;
  return load<i32>(record + select(own, VECTOR, isSplit(record)));
}

/** 16.4. Gives the way in which the macroblock is split. */
function readSplit(record: usize, above: usize, best: i32): i32 {
  resume();
  const split = readTree(SPLIT_TREE, SPLIT_PROBABILITIES);
  let vector = 0;
  let parts = SPLIT_PARTS + 64 * split;
  let members: i32 = load<u16>(parts);
  do {
    const first = ctz(members);
    const own = record + 4 * first;
    const left = first & 3
      ? load<i32>(own, SUBBLOCKS - 4)
      : subVector(record - RECORD_SIZE, first + 3);
    const top = first > 3
      ? load<i32>(own, SUBBLOCKS - 16)
      : subVector(above, first + 12);
    const context = select(
      3 + i32(top == 0),
      select(2, i32(left == 0), top == 0),
      left == top,
    );
    const probs = load<u32>(SUB_VECTOR_PROBABILITIES + 3 * context);
    if (!readBool(probs & 255)) vector = left;
    else if (!decide(probs >> 8 & 255)) vector = top;
    else if (!decide(probs >> 16 & 255)) vector = 0;
    else {
      suspend();
      vector = readVector(best);
      resume();
    }
    do {
      store<i32>(record + 4 * ctz(members), vector, SUBBLOCKS);
    } while ((members &= members - 1) != 0);
    members = load<u16>(parts += 2);
  } while (members);
  suspend();
  store<i32>(record, vector, VECTOR);
  return split;
}

/** A neighbour's vector, turned round if its reference has the other sign bias. @inline */
function candidate(neighbour: usize, opposed: i32): i32 {
  const vector = load<i32>(neighbour, VECTOR);
  const turns = opposed >> referenceOf(load<i32>(neighbour, INFO)) & 1;
  return select(vectorOf(-vector, -yOf(vector)), vector, turns);
}

/** @inline */
function clampVector(vector: i32, x: i32, y: i32): i32 {
  return vectorOf(
    clip3(-64 * (x + 1), 64 * (columns - x), xOf(vector)),
    clip3(-64 * (y + 1), 64 * (rows - y), yOf(vector)),
  );
}

/** The probability of a node of the mode tree, whose vector has this weight. @inline */
export function modeProbs(weight: i32, node: i32): u32 {
  return load<u8>(MODE_CONTEXTS + 4 * weight + node);
}

/**
 * Reads on after a first bool that said the vector is not simply 0 (16.3), and
 * stores the vectors. Gives the mode and the detail.
 */
export function readMotion(
  record: usize,
  above: usize,
  reference: i32,
  zeroWeight: i32,
  x: i32,
  y: i32,
): i32 {
  const biases = load<i32>(job, JOB_SIGN_BIASES);
  const opposed = biases ^ -(biases >> reference & 1);
  const top = candidate(above, opposed);
  const left = candidate(record - RECORD_SIZE, opposed);
  const corner = candidate(above - RECORD_SIZE, opposed);

  // Of the three neighbours, take the first two different vectors that are not 0. A
  // third can only add its weight to the first, so each weight is that of all its
  // equals.
  let nearest = select(top, select(left, corner, left), top);
  let near = select(
    left,
    select(corner, 0, corner != nearest),
    i32(left != nearest) & i32(left != 0),
  );
  let nearestWeight = select(
    2 * (i32(top != 0) + i32(left == nearest)) + i32(corner == nearest),
    0,
    nearest,
  );
  let nearWeight = select(2 * i32(left == near) + i32(corner == near), 0, near);
  if (nearWeight > nearestWeight) {
    const vector = nearest, weight = nearestWeight;
    nearest = near, nearestWeight = nearWeight;
    near = vector, nearWeight = weight;
  }

  resume();
  if (!decide(modeProbs(nearestWeight, 1))) {
    suspend();
    store<i32>(record, clampVector(nearest, x, y), VECTOR);
    return WHOLE_MV;
  }
  if (!decide(modeProbs(nearWeight, 2))) {
    suspend();
    store<i32>(record, clampVector(near, x, y), VECTOR);
    return WHOLE_MV;
  }
  const best = clampVector(
    select(nearest, 0, nearestWeight >= zeroWeight),
    x,
    y,
  );
  const splitWeight =
    2 * (i32(isSplit(above)) + i32(isSplit(record - RECORD_SIZE))) +
    i32(isSplit(above - RECORD_SIZE));
  const splits = decide(modeProbs(splitWeight, 3));
  suspend();
  if (splits) return SPLIT_MV | readSplit(record, above, best) << DETAIL_SHIFT;
  store<i32>(record, readVector(best), VECTOR);
  return WHOLE_MV;
}
