/** Damages a packet. @module */
import { concat } from "./bytes.ts";
import { type Dice, times } from "./dice.ts";

/** A copy that is cut short, or has a flipped bit or a stretch wiped, removed or added. */
export function mutateBytes(dice: Dice, original: Uint8Array): Uint8Array {
  const bytes = original.slice();
  // Half of the damage goes near the start, where the headers are.
  const at = dice.chance(0.5)
    ? dice.magnitude(bytes.length) - 1
    : dice.below(bytes.length);
  const end = at + dice.magnitude(bytes.length);
  switch (dice.below(6)) {
    case 0:
      return bytes.subarray(0, at);
    case 1:
      return bytes.fill(dice.pick([0, 255]), at, end);
    case 2:
      return concat(bytes.subarray(0, at), bytes.subarray(end));
    case 3:
      return concat(
        bytes.subarray(0, at),
        Uint8Array.from(times(end - at, () => dice.below(256))),
        bytes.subarray(at),
      );
    default:
      bytes[at] ^= 1 << dice.below(8);
      return bytes;
  }
}
