/** The boxes that say how to show a picture, in a sample entry or a HEIF item. @module */
import type { Presentation } from "../../../frame/presentation.ts";
import { fourCcAt, uintAt } from "../../byte_reader.ts";
import { pixelShape } from "../pixel_shape.ts";
import { type Box, intAt, wordAt } from "./boxes.ts";

type Size = { readonly width: number; readonly height: number };

/** What `boxes` say of a picture of `size`. A malformed one says nothing. */
export function presentationIn(
  boxes: readonly Box[],
  size: Size,
): Presentation {
  const presentation = {};
  for (const { type, body } of boxes) {
    Object.assign(presentation, parseProperty(type, body, size));
  }
  return presentation;
}

function parseProperty(
  type: string,
  body: Uint8Array,
  size: Size,
): Presentation | undefined {
  const short = (at: number): number => uintAt(body, at, 2);
  if (type === "pasp") {
    return { pixelAspectRatio: pixelShape(wordAt(body, 0), wordAt(body, 4)) };
  }
  if (type === "clap") return { crop: cleanAperture(body, size) };
  if (type === "dvcC" || type === "dvvC" || type === "dvwC") {
    return { dolbyVision: parseDolbyVision(body) };
  }
  if (type === "clli" && body.length >= 4) {
    return { contentLightLevel: { max: short(0), maxFrameAverage: short(2) } };
  }
  if (type === "mdcv" && body.length >= 24) {
    const [green, blue, red, white] = [0, 4, 8, 12]
      .map((at) => ({ x: short(at) / 5e4, y: short(at + 2) / 5e4 }));
    const maxLuminance = wordAt(body, 16) / 1e4;
    const minLuminance = wordAt(body, 20) / 1e4;
    return {
      masteringDisplay: { red, green, blue, white, maxLuminance, minLuminance },
    };
  }
  if (type === "colr" && /^ncl[xc]$/.test(fourCcAt(body, 0))) {
    if (body.length < 10) return undefined;
    return {
      colorCodes: { primaries: short(4), transfer: short(6), matrix: short(8) },
      // QuickTime's form has no range, and some phones leave it out of the other.
      fullRange: body.length > 10 ? body[10] >= 0x80 : undefined,
    };
  }
}

/** A DOVIDecoderConfigurationRecord, which Matroska carries too. */
export function parseDolbyVision(
  record: Uint8Array,
): Presentation["dolbyVision"] {
  if (record.length < 5) return undefined;
  return { profile: record[2] >> 1, compatibility: record[4] >> 4 };
}

/** Four fractions: the size, and how far its centre is from the picture's (12.1.4). */
function cleanAperture(body: Uint8Array, of: Size): Presentation["crop"] {
  const [across, down, right, lower] = [0, 8, 16, 24]
    .map((at) => intAt(body, at) / wordAt(body, at + 4));
  const [width, height] = [Math.round(across), Math.round(down)];
  const x = Math.floor((of.width - width) / 2 + right);
  const y = Math.floor((of.height - height) / 2 + lower);
  const within = x >= 0 && y >= 0 && width > 0 && height > 0 &&
    x + width <= of.width && y + height <= of.height;
  return within ? { x, y, width, height, of } : undefined;
}
