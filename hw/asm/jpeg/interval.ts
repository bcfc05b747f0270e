/** Decodes a restart interval. */
import { INPUT_LEAD, SEQUENTIAL } from "../../host/jpeg/layout.ts";
import { zeros } from "../simd.ts";
import {
  openWords,
  position,
  readBits,
  resume,
  storeInWordOrder,
} from "../vld/word_reader.ts";
import {
  EOB_RUN,
  OUTCOME_BITS_LEFT,
  OUTCOME_FAULT,
  OUTCOME_PADDING,
  PREDICTIONS,
  SCAN_KIND,
  SCAN_MCUS_ACROSS,
} from "./context.ts";
import { decodeProgressive } from "./progressive.ts";
import { decodeSequential } from "./sequential.ts";

/** MCUs to a call, which is how soon optimised code can take over. */
const BATCH = 128;

/**
 * Decodes `count` MCUs from the `size` bytes at `input + INPUT_LEAD`.
 *
 * @returns How many were decoded whole. The `OUTCOME_` fields have the rest.
 */
export function decodeInterval(
  input: usize,
  size: i32,
  first: i32,
  count: i32,
): i32 {
  const length = unstuff(input, size);
  storeInWordOrder(input, length);
  openWords(input, length);
  v128.store(PREDICTIONS, zeros());
  store<i32>(EOB_RUN, 0);
  store<i32>(OUTCOME_FAULT, 0);
  const across = load<i32>(SCAN_MCUS_ACROSS);
  let done = 0;
  while (done < count) {
    const row = (first + done) / across, column = (first + done) % across;
    const end = min(column + min(count - done, BATCH), across);
    const reached = load<i32>(SCAN_KIND) == SEQUENTIAL
      ? decodeSequential(row, column, end)
      : decodeProgressive(row, column, end);
    done += reached - column;
    if (reached < end) return done;
  }
  resume();
  const bitsLeft = 8 * length - i32(position());
  store<i32>(OUTCOME_BITS_LEFT, bitsLeft);
  store<u32>(OUTCOME_PADDING, readBits(bitsLeft & 7));
  return done;
}

/**
 * Moves a segment down to `input`, without the zero after each X'FF' (F.1.2.3)
 * or fill bytes before that zero. The lead keeps whole vectors from overwriting
 * what is still to be read.
 *
 * @returns Its length.
 */
function unstuff(input: usize, size: i32): i32 {
  let from = input + INPUT_LEAD, to = input;
  const end = from + size;
  // This ends the search, and is no fill byte.
  store<u16>(end, 0x00ff);
  while (from <= end) {
    const bytes = v128.load(from);
    v128.store(to, bytes);
    const marks = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)));
    const kept = marks == 0 ? 16 : ctz(marks) + 1;
    from += kept;
    to += kept;
    if (marks == 0) continue;
    while (load<u8>(from) == 0xff) from++;
    from++;
  }
  return i32(to - input) - 1;
}
