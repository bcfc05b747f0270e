/**
 * The picture layer of Sorenson Spark, the variant of H.263 in Flash Video. It
 * has any size, no GOBs, and pictures that no other is predicted from. Vectors
 * may point outside the picture, and a macroblock may have four.
 *
 * @module
 */
import { Bits } from "../bits.ts";
import {
  describe,
  type Pair,
  type ParsedHeader,
  skipSupplement,
} from "./header.ts";
import { MODE_P_PICTURE, MODE_SORENSON_ESCAPE } from "./record.ts";

/** PictureSize 2 to 6. With 0 and 1 the size follows, in 8 and 16 bits. */
const SIZES: readonly Pair[] = [[352, 288], [176, 144], [128, 96], [320, 240], [
  160,
  120,
]];
const DISPOSABLE = 2;

/** @throws {DecodeError} If there is no sound header. */
export function readSorensonLayer(data: Uint8Array): ParsedHeader | undefined {
  if (data.length === 0) return undefined;
  const bits = new Bits(data);
  bits.field("PictureStartCode", 17, 1, 1);
  const version = bits.field("Version", 5, 0, 1);
  // It has no clock: the container's times count.
  bits.field("TemporalReference", 8);
  const format = bits.field("PictureSize", 3, 0, 6);
  const [width, height] = SIZES[format - 2] ??
    ["CustomWidth", "CustomHeight"].map((name) =>
      bits.field(name, 8 << format, 1)
    );
  const type = bits.field("PictureType", 2, 0, DISPOSABLE);
  // A hint for a filter after decoding, which prediction does not see.
  bits.flag("DeblockingFlag");
  const quant = bits.field("Quantizer", 5, 1);
  skipSupplement(bits);

  const modes = (type === 0 ? 0 : MODE_P_PICTURE) |
    (version === 0 ? 0 : MODE_SORENSON_ESCAPE);
  const start = bits.position;
  const layer = { width, height, modes, quant, data, start, segmented: false };
  return {
    ...describe(layer, type !== DISPOSABLE, {}),
    codecString: "FLV1",
    profile: "Sorenson Spark",
  };
}
