/** metadata_obu (5.8). @module */
import type { FrameMetadata } from "../metadata.ts";
import { HeaderBits } from "./header_bits.ts";
import { leb128At } from "./obu.ts";

const METADATA_TYPE_HDR_CLL = 1;
const METADATA_TYPE_HDR_MDCV = 2;
const METADATA_TYPE_ITUT_T35 = 4;

export type Metadata = Pick<
  FrameMetadata,
  "contentLightLevel" | "masteringDisplay" | "userData"
>;

/** What a unit says. One that is too short, or of another type, says nothing. */
export function parseMetadata(payload: Uint8Array): Metadata {
  const [type, start] = leb128At(payload, 0) ?? [0, 0];
  const body = payload.subarray(start), bits = new HeaderBits(body);
  if (type === METADATA_TYPE_HDR_CLL && body.length >= 4) {
    const max = bits.f("max_cll", 16);
    return {
      contentLightLevel: { max, maxFrameAverage: bits.f("max_fall", 16) },
    };
  }
  if (type === METADATA_TYPE_HDR_MDCV && body.length >= 24) {
    const [red, green, blue, white] = Array.from({ length: 4 }, () => ({
      x: bits.f("chromaticity_x", 16) / 2 ** 16,
      y: bits.f("chromaticity_y", 16) / 2 ** 16,
    }));
    const maxLuminance = bits.f("luminance_max", 32) / 2 ** 8;
    const minLuminance = bits.f("luminance_min", 32) / 2 ** 14;
    return {
      masteringDisplay: { red, green, blue, white, maxLuminance, minLuminance },
    };
  }
  // The last byte that is not 0 has the trailing bits.
  const end = body.findLastIndex((byte) => byte !== 0);
  if (type !== METADATA_TYPE_ITUT_T35 || end < 1) return {};
  return { userData: [{ data: body.slice(0, end) }] };
}
