/** What the picture headers of H.263 and of Sorenson's variant have in common. @module */
import type { PictureHeader } from "../process/simple_codec.ts";
import { type ColorSpace, colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import type { FrameMetadata } from "../metadata.ts";
import type { Bits } from "../bits.ts";
import { MODE_P_PICTURE } from "./record.ts";

export type Pair = readonly [number, number];

/** All that the layers below the picture layer need of it. */
export interface PictureLayer {
  readonly width: number;
  readonly height: number;
  /** `MODE_` bits. */
  readonly modes: number;
  /** PQUANT. */
  readonly quant: number;
  /** The whole picture, and the first bit behind its header. */
  readonly data: Uint8Array;
  readonly start: number;
  /** Whether GOBs or slices may have start codes. Sorenson's have none. */
  readonly segmented: boolean;
}

/** A header as the readers give it. The back end knows what memory it takes. */
export type ParsedHeader = PictureLayer & Omit<PictureHeader, "memory">;
export type H263Header = PictureLayer & PictureHeader;

/** Samples are those of ITU-R BT.601 (4.1), which leaves the primaries open. */
const BT601: ColorSpace = colorSpaceOf(UNSPECIFIED, UNSPECIFIED, 6, false);

/** The macroblocks that cover a width or a height. */
export function inMacroblocks(pixels: number): number {
  return pixels + 15 >> 4;
}

/** Adds what follows from the picture layer alone. */
export function describe(
  layer: PictureLayer,
  reference: boolean,
  metadata: Partial<FrameMetadata>,
): Omit<ParsedHeader, "codecString" | "profile"> {
  const [width, height] = [layer.width, layer.height]
    .map((pixels) => 16 * inMacroblocks(pixels));
  return {
    ...layer,
    format: "I420",
    colorSpace: BT601,
    type: layer.modes & MODE_P_PICTURE ? "P" : "I",
    reference,
    metadata: {
      coded: { width, height, x: 0, y: 0 },
      // In the middle of four luma samples (4.1).
      chromaLocation: 1,
      fieldOrder: "progressive",
      fieldCount: 2,
      reference,
      ...metadata,
    },
  };
}

/** PEI and PSUPP, which a decoder may discard (5.1.25). */
export function skipSupplement(bits: Bits): void {
  while (bits.flag("PEI")) bits.field("PSUPP", 8);
}
