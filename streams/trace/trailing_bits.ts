/** The end of an RBSP (7.3.2.10 and 7.3.2.11). @module */
import { ElementError } from "../../core/errors.ts";
import type { TraceProblem } from "./entries.ts";
import type { Entries, Unit } from "./unit.ts";

/** The position of the last 1 bit, which should be rbsp_stop_one_bit. */
export function stopBitOf({ bytes }: Unit): number {
  const last = bytes.findLastIndex((byte) => byte !== 0);
  return 8 * last + Math.clz32(bytes[last] & -bytes[last]) - 24;
}

/** rbsp_trailing_bits(). Cameras leave other bits there, so those only warn. */
export function* trailingBits(unit: Unit): Entries {
  if (/^10*$/.test(unit.bits(unit.position, (unit.position | 7) + 1))) {
    yield unit.element("rbsp_stop_one_bit", 1, unit.position + 1);
    yield* unit.zeroBits("rbsp_alignment_zero_bit");
    return yield* nothingMore(unit);
  }
  yield strayBits(unit, "warning");
  yield* unit.unparsed();
}

/**
 * rbsp_slice_trailing_bits() behind an arithmetic code, whose last bit is the
 * stop bit. More data behind it is a `severity`.
 */
export function* cabacTrailingBits(
  unit: Unit,
  severity: TraceProblem["type"],
): Entries {
  const { position, bytes } = unit;
  const value = Number(unit.bits(position - 1, position));
  const stop = unit.element("rbsp_stop_one_bit", value, position);
  yield { ...stop, note: "the last bit that the engine read" };
  yield* unit.zeroBits("rbsp_alignment_zero_bit");
  if (stopBitOf(unit) >= unit.position) yield strayBits(unit, severity);
  else {
    const words = Math.floor((8 * bytes.length - unit.position) / 16);
    yield* unit.run("cabac_zero_word", 16, unit.position + 16 * words);
  }
  yield* unit.unparsed();
}

/** The rest of a unit whose syntax has ended. */
export function* nothingMore(unit: Unit): Entries {
  if (stopBitOf(unit) >= unit.position) yield strayBits(unit, "warning");
  yield* unit.unparsed();
}

/** The problem of a unit whose stop bit is not where its syntax ends. */
export function strayBits(
  unit: Unit,
  type: TraceProblem["type"],
  end: string = "the end of the unit",
): TraceProblem {
  const { position } = unit;
  const name = "rbsp_trailing_bits";
  const more = stopBitOf(unit) + 1 - position;
  const [code, expected, found] = more > 0
    ? ["invalid", end, `${more} more bits`] as const
    : ["truncated", "a stop bit", "none"] as const;
  const bits = unit.bits(position, position + Math.min(more, 32));
  const error = new ElementError(code, "", name, expected, found);
  return unit.blame(type, error, { name, position, bits });
}
