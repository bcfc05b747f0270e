import { isSlice, packetOf, splitUnits } from "../codecs/h264/inspector.ts";
import { descriptionOf, type VideoDecoderConfig } from "./config.ts";

/**
 * Whether a chunk that is marked as key is plainly none. The AVC registration
 * expects an IDR picture, but files also mark I pictures and recovery points.
 */
export function dependsOnOthers(
  data: Uint8Array,
  config: VideoDecoderConfig,
): boolean {
  const record = descriptionOf(config);
  // lengthSizeMinusOne, in a record of version 1 (ISO/IEC 14496-15, 5.3.3.1).
  const units = splitUnits(data, record?.[0] === 1 ? (record[4] & 3) + 1 : 0);
  return units.some(isSlice) && !packetOf(0, units, true).entry;
}
