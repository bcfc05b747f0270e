import { parseAvcC } from "../../core/h264/length_prefixed.ts";
import { DEFAULT_LIMITS } from "../../core/h264/limits.ts";
import { NalReader } from "../../core/h264/nal_reader.ts";
import { type NalStreamOptions, toBytes } from "../options.ts";

/**
 * A reader for the framing that `options` ask for.
 *
 * @throws {DecodeError} If the description is not an avcC record.
 */
export function openNalReader({ description }: NalStreamOptions): NalReader {
  return new NalReader(
    DEFAULT_LIMITS,
    description && parseAvcC(toBytes(description, "description")),
  );
}
