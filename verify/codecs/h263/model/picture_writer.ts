/** Writes the picture, GOB and slice layers. @module */
import { inMacroblocks } from "../../../../core/h263/header.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { writeMacroblock } from "./macroblock_writer.ts";
import type { Picture, Segment } from "./syntax.ts";

const START_CODE = "0".repeat(16) + "1";
const FORMATS = ["128x96", "176x144", "352x288", "704x576", "1408x1152"];

/** The macroblocks in a GOB (5.2). */
export function gobSize(
  { width, height }: Pick<Picture, "width" | "height">,
): number {
  return inMacroblocks(width) * (height > 800 ? 4 : height > 400 ? 2 : 1);
}

/** A picture's bytes. Unless it has slices, its first segment may be left out. */
export function writePicture(picture: Picture): Uint8Array {
  const bits = new BitWriter();
  bits.code(START_CODE);
  bits.u(5, picture.variant === "sorenson" ? picture.version : 0);
  bits.u(8, picture.temporalReference & 255);
  if (picture.variant === "sorenson") writeSorensonType(bits, picture);
  else writeType(bits, picture);
  bits.u(5, picture.segments[0].quant);
  if (picture.variant === "baseline") bits.flag(false);
  for (const byte of picture.supplement) bits.u(9, 256 + byte);
  bits.flag(false);

  picture.segments.forEach((segment, i) => {
    if (picture.annexes.includes("K")) {
      writeSliceHeader(bits, picture, segment, i === 0);
    } else if (segment.address > 0) writeGobHeader(bits, picture, segment);
    let { quant } = segment;
    for (const macroblock of segment.macroblocks) {
      writeMacroblock(bits, picture, macroblock, quant);
      quant = macroblock.quant;
    }
  });
  return bits.bytes();
}

/** PTYPE, and all up to PQUANT. */
function writeType(bits: BitWriter, picture: Picture): void {
  const { width, height, annexes, inherits } = picture;
  const flags = (letters: string): void => {
    for (const letter of letters) bits.flag(annexes.includes(letter));
  };
  const format = FORMATS.indexOf(`${width}x${height}`) + 1;
  bits.code("10000");
  if (picture.variant === "baseline") {
    bits.u(3, format);
    bits.flag(picture.type !== "I");
    return flags("DEFG");
  }
  bits.u(3, 7);
  bits.u(3, inherits ? 0 : 1);
  if (!inherits) {
    bits.u(3, format || 6);
    bits.flag(false);
    flags("DEFIJKNRST");
    bits.flag(true);
    flags("UV-");
  }
  bits.u(3, picture.type === "I" ? 0 : 1);
  flags("PQ");
  bits.flag(picture.roundsDown);
  bits.code("001");
  flags("C");
  if (inherits) return;
  if (format === 0) {
    bits.u(4, 1);
    bits.u(9, width / 4 - 1);
    bits.flag(true);
    bits.u(9, height / 4);
  }
  if (annexes.includes("D")) bits.code("01");
  if (annexes.includes("K")) {
    bits.flag(false);
    bits.flag(
      picture.segments.some(({ address }, i, all) =>
        address < all[i - 1]?.address
      ),
    );
  }
}

function writeSorensonType(
  bits: BitWriter,
  { width, height, type }: Picture,
): void {
  const long = Math.max(width, height) > 255;
  bits.u(3, Number(long));
  for (const size of [width, height]) bits.u(long ? 16 : 8, size);
  bits.u(2, ["I", "P", "disposable"].indexOf(type));
  bits.flag(true);
}

function writeGobHeader(
  bits: BitWriter,
  picture: Picture,
  segment: Segment,
): void {
  if (segment.aligned) bits.align();
  bits.code(START_CODE);
  bits.u(5, segment.address / gobSize(picture));
  bits.u(2, picture.type === "I" ? 3 : 2);
  bits.u(5, segment.quant);
}

function writeSliceHeader(
  bits: BitWriter,
  picture: Picture,
  segment: Segment,
  first: boolean,
): void {
  const last = inMacroblocks(picture.width) * inMacroblocks(picture.height) - 1;
  const width = [
    6,
    7,
    9,
    11,
    13,
    14,
  ][[47, 98, 395, 1583, 6335, 9215].findIndex((most) => last <= most)];
  if (!first) {
    bits.align();
    bits.code(START_CODE);
  }
  bits.flag(true);
  bits.u(width, segment.address);
  if (!first && width > 11) bits.flag(true);
  if (!first) bits.u(5, segment.quant);
  bits.flag(true);
  if (!first) bits.u(2, picture.type === "I" ? 3 : 2);
}
