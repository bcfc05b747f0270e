/**
 * What a network does to a stream: NAL units are lost, repeated, swapped, cut or flipped.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { splitAtStartCodes } from "../../core/h26x/start_codes.ts";

/** Damage to one NAL unit. `unit` and `bit` are taken modulo the stream's counts. */
export interface UnitFault {
  readonly kind: "lose" | "repeat" | "swap" | "cut" | "flip" | "flip-header";
  readonly unit: number;
  readonly bit: number;
}

const place = fc.noBias(fc.nat(1 << 24));

/** A few faults for any stream. */
export const unitFaults: fc.Arbitrary<UnitFault[]> = fc.array(
  fc.record({
    kind: fc.constantFrom(
      "lose",
      "repeat",
      "swap",
      "cut",
      "flip",
      "flip-header",
    ),
    unit: place,
    bit: place,
  }),
  { maxLength: 10 },
);

/** A copy of an Annex B stream after `faults`. Some units may be `spared`. */
export function damageUnits(
  stream: Uint8Array,
  faults: readonly UnitFault[],
  spared: (unit: Uint8Array) => boolean,
): Uint8Array {
  const units = Array.from(
    splitAtStartCodes(stream),
    (unit) => new Uint8Array(unit),
  );
  for (const { kind, unit, bit } of faults) {
    const i = unit % units.length;
    const data = units[i];
    if (spared(data)) continue;
    const reach = kind === "flip-header"
      ? Math.min(data.length, 5)
      : data.length;
    const byte = (bit >> 3) % reach;
    if (kind === "lose") units.splice(i, 1);
    else if (kind === "repeat") units.splice(i + bit % 3, 0, data.slice());
    else if (kind === "swap") units.splice(i + 1, 0, ...units.splice(i, 1));
    else if (kind === "cut") units[i] = data.slice(0, 1 + byte);
    else data[byte] ^= 1 << bit % 8;
  }
  return Buffer.concat(units.flatMap((data) => [Uint8Array.of(0, 0, 1), data]));
}
