import { DecodeError } from "../../../core/errors.ts";
import {
  type AvcConfiguration,
  parseAvcC,
} from "../../../core/h264/length_prefixed.ts";
import type { Nal } from "../../../core/h264/nal.ts";
import { NalReader } from "../../../core/h264/nal_reader.ts";
import { type AllLimits, limitsOf } from "../../../core/limits.ts";
import { type NalStreamOptions, toBytes } from "../../decode/options.ts";

/**
 * A reader for the framing that `options` ask for.
 *
 * @throws {DecodeError} If the description is not an avcC record, nor Annex B.
 */
export function openNalReader(options: NalStreamOptions): NalReader {
  const limits = limitsOf(options);
  const { description } = options;
  return new NalReader(
    limits,
    description &&
      parseDescription(toBytes(description, "description"), limits),
  );
}

function parseDescription(
  bytes: Uint8Array,
  limits: AllLimits,
): AvcConfiguration {
  if (bytes[0] !== 0 || bytes[1] !== 0) return parseAvcC(bytes);
  const reader = new NalReader(limits, { lengthSize: 0, parameterSets: [] });
  reader.push(bytes, undefined, "end");
  const parameterSets: Nal[] = [];
  for (let nal; typeof (nal = reader.next()) === "object";) {
    parameterSets.push({
      ...nal,
      data: nal.data.slice(),
      byteOffset: undefined,
    });
  }
  if (reader.refusal) {
    throw new DecodeError(
      "invalid",
      "The description is neither an avcC record nor NAL units with start codes",
    );
  }
  return { lengthSize: 0, parameterSets };
}
