/** The tokens of a transform block (6.4.24), as entries of the list of levels. */
import { rarely } from "../../hints.ts";
import { byteAt } from "../../scalars.ts";
import {
  bit,
  decide,
  readBit,
  refill,
  resume,
  signed,
  suspend,
} from "../../vpx/bool_decoder.ts";
import { ENERGIES } from "../context.ts";
import { bitDepth } from "../frame.ts";
import { INDEX_MASK, LEVEL_SHIFT } from "../record.ts";
import { EXTRA_BITS, PARETO } from "../tables.ts";
import { AFTER_ZERO, COUNT_ENDS, COUNT_TOKENS } from "./probabilities.ts";
import { IS_LAST, WEIGHT_SHIFT } from "./scans.ts";

/** @inline */
export function count(address: usize): void {
  store<u32>(address, load<u32>(address) + 1);
}

/**
 * The address of the next token's probabilities, before this token's energy is added
 * and the sum is rounded. They are found before this token is read, so little is left
 * to wait for after it.
 * @inline
 */
function probsAhead(step: u64, bands: usize): usize {
  return bands + usize(step >> 48) + i32(load<u8>(u32(step) >> 16, ENERGIES)) +
    i32(load<u8>(u32(step >> 32) & 0xffff, ENERGIES));
}

/** The magnitude of a token of the categories 3 to 6, counted from 0. @inline */
function readLarge(category: i32): i32 {
  // Each list has 32 bytes, and that of the last begins with the bits of 12-bit samples.
  let at = EXTRA_BITS + 32 * category +
    select(12 - bitDepth(), 0, category == 3);
  let extra = 0, probability = byteAt(at);
  do {
    extra = 2 * extra + readBit(probability);
    probability = byteAt(++at);
  } while (probability);
  return 3 + (8 << category) + extra;
}

/**
 * Reads from a suspended decoder, whose first `more_coefs` was 1. `bands` has the
 * probabilities of the block's kind, and `probs` those of its first token. Gives the
 * end of what it has written at `out`.
 */
export function readTokens(
  bands: usize,
  probs: usize,
  scan: usize,
  out: usize,
): usize {
  let probabilities = load<u32>(probs);
  resume();
  while (true) {
    const step = load<u64>(scan), own = i32(step) & 0xffff;
    const index = own & INDEX_MASK;
    let ahead = probsAhead(step, bands);
    scan += 8;
    if (!decide(probabilities >> 8 & 255)) {
      count(probs + COUNT_TOKENS);
      if (rarely(own >= IS_LAST)) break;
      store<u8>(index, 0, ENERGIES);
      probs = ahead & ~31;
      probabilities = load<u32>(probs);
      probs += AFTER_ZERO;
      refill();
      continue;
    }
    let magnitude = 1;
    if (!decide(probabilities >> 16)) {
      count(probs + COUNT_TOKENS + 4);
      store<u8>(index, 16, ENERGIES);
      ahead += 16 * (own >> WEIGHT_SHIFT);
    } else {
      count(probs + COUNT_TOKENS + 8);
      const tail = load<u64>(probabilities >> 16 << 3, PARETO);
      let energy = 2;
      refill();
      if (!decide(u32(tail) & 255)) {
        magnitude = 2;
        if (decide(u32(tail) >> 8 & 255)) {
          magnitude = 3 + bit(u32(tail) >> 16 & 255);
          energy = 3;
        }
      } else if (!decide(u32(tail) >> 24)) {
        energy = 4;
        if (!decide(u32(tail >> 32) & 255)) magnitude = 5 + bit(159);
        else {
          magnitude = 7 + 2 * bit(165);
          magnitude += readBit(145);
        }
      } else {
        energy = 5;
        const high = bit(u32(tail >> 40) & 255);
        const low = bit(u32(tail >> u64(48 + 8 * high)) & 255);
        magnitude = readLarge(2 * high + low);
      }
      store<u8>(index, 16 * energy, ENERGIES);
      ahead += 16 * energy * (own >> WEIGHT_SHIFT);
    }
    store<i32>(out, signed(magnitude) << LEVEL_SHIFT | index);
    out += 4;
    if (rarely(own >= IS_LAST)) break;
    probs = ahead & ~31;
    probabilities = load<u32>(probs);
    refill();
    if (!decide(probabilities & 255)) {
      count(probs + COUNT_ENDS);
      break;
    }
  }
  suspend();
  return out;
}
