/** How an item's properties say that it is to be shown (ISO/IEC 23008-12, 6.5). @module */
import { UNSPECIFIED } from "../../../../core/color_space.ts";
import { primariesOfProfile } from "../../../../core/icc.ts";
import type { Size } from "../../../../hw/host/pixels/job.ts";
import {
  sourceOf,
  turned,
  type View,
} from "../../../frame/pixels/placement.ts";
import type { Presentation } from "../../../frame/presentation.ts";
import { fourCcAt } from "../../byte_reader.ts";
import type { Box } from "../mp4/boxes.ts";
import { presentationIn } from "../mp4/properties.ts";

/** The code point of H.273 for the curve of sRGB, which Display P3 has too. */
const SRGB_TRANSFER = 13;

/** Reduces any series of crops, turns and mirrorings to one of each, in that order. */
export function geometryOf(
  properties: readonly Box[],
  size: Size,
): Presentation {
  let area = { x: 0, y: 0, ...size };
  let [rotation, flip] = [0, false];
  for (const box of properties) {
    const { type, body: [first = 0] } = box;
    // `irot` is anticlockwise, and a mirror before it reverses that.
    if (type === "irot") rotation += (first & 3) * (flip ? 90 : 270);
    if (type === "imir") {
      flip = !flip;
      if ((first & 1) === 0) rotation += 180;
    }
    rotation %= 360;
    if (type !== "clap") continue;
    const seen = turned(area, rotation);
    const { crop } = presentationIn([box], seen);
    if (crop) area = sourceOf(crop, { ...seen, area, rotation, flip } as View);
  }
  return {
    crop: { ...area, of: size },
    rotation: rotation as Presentation["rotation"],
    flip,
  };
}

/** All but the geometry. Of two properties of a kind, the later one holds. */
export function colorOf(properties: readonly Box[], size: Size): Presentation {
  const { crop: _, ...stated } = presentationIn(properties, size);
  const profile = properties.findLast(({ type, body }) =>
    type === "colr" && /^(prof|rICC)$/.test(fourCcAt(body, 0))
  );
  const primaries = profile && primariesOfProfile(profile.body.subarray(4));
  if (!primaries || primaries === UNSPECIFIED) return stated;
  // Beside a profile, `nclx` still has the matrix and the range.
  const { transfer = UNSPECIFIED, matrix = UNSPECIFIED } = stated.colorCodes ??
    {};
  const isPlain = transfer === UNSPECIFIED && primaries === 12;
  return {
    ...stated,
    colorCodes: {
      primaries,
      transfer: isPlain ? SRGB_TRANSFER : transfer,
      matrix,
    },
  };
}
