import { DecodeError } from "../errors.ts";
import { unitsOf } from "../h26x/packet_reader.ts";
import { type AvcConfiguration, parseAvcC } from "../h26x/length_prefixed.ts";
import { makeNal } from "./nal.ts";

/**
 * Parses the headers that a container keeps apart, and keeps no view of them.
 *
 * @throws {DecodeError} If they are not an avcC record, nor Annex B.
 */
export function parseDescription(bytes: Uint8Array): AvcConfiguration {
  if (bytes[0] !== 0 || bytes[1] !== 0) return parseAvcC(bytes);
  const units = [...unitsOf(bytes, 0)];
  if (!units.some((unit) => unit[0] < 0x80)) {
    throw new DecodeError(
      "invalid",
      "The description is neither an avcC record nor NAL units with start codes",
    );
  }
  const parameterSets = units.map((unit) => makeNal(unit.slice()));
  return { lengthSize: 0, parameterSets };
}
