/**
 * Walks the *segments* of a picture: its slices (Annex K), or its runs of GOBs
 * from one GOB header (5.2) to the next. Nothing is predicted across their
 * borders, so decoding recovers at each.
 *
 * @module
 */
import type { DamageSink } from "../codec.ts";
import { DecodeError, locate } from "../errors.ts";
import { Bits } from "./bits.ts";
import { inMacroblocks, type PictureLayer } from "./header.ts";
import {
  FAULT_CBPY,
  FAULT_DQUANT,
  FAULT_END_OF_DATA,
  FAULT_MCBPC,
  FAULT_MVD,
  FAULT_OVERRUN,
  FAULT_TCOEF,
  MODE_P_PICTURE,
  MODE_SLICES,
} from "./record.ts";

/** A place between two macroblocks. */
export interface Place {
  /** In bits. */
  readonly position: number;
  /** Of the macroblock that comes next. */
  readonly address: number;
}

export interface SegmentStart extends Place {
  readonly quant: number;
}

/** At a fault, the position is where a bad codeword begins, or a bad value ends. */
export interface SegmentEnd extends Place {
  /** A `FAULT_` bit, or 0. */
  readonly fault: number;
}

/** Decodes macroblocks up to sixteen zeros, a fault, or the end of the picture. */
export type SegmentDecoder = (start: SegmentStart) => SegmentEnd;

const FAULTS: Readonly<Record<number, string>> = {
  [FAULT_OVERRUN]:
    "Cannot parse TCOEF as its run leads past the end of the block",
  [FAULT_TCOEF]: "Cannot parse TCOEF as its codeword is invalid",
  [FAULT_MCBPC]: "Cannot parse MCBPC as its codeword is invalid",
  [FAULT_CBPY]: "Cannot parse CBPY as its codeword is invalid",
  [FAULT_DQUANT]: "Cannot parse DQUANT as it must be in 1..31: received 0",
  [FAULT_MVD]: "Cannot parse MVD as its codeword is invalid",
};

/** How much of a start code a macroblock that was cut short may have taken in. */
const LOOK_BACK = 48;
/** The GN of EOSBS, which is followed by that of EOS. No MBA begins like them. */
const END_OF_SEQUENCE = 30;
/** Table K.2: the most macroblocks for each width of MBA. */
const MBA_WIDTHS = [[48, 6], [99, 7], [396, 9], [1584, 11], [6336, 13], [
  Infinity,
  14,
]];

/** Decodes all segments that can be found, in any order, and reports the rest. */
export function decodeSegments(
  picture: PictureLayer,
  decode: SegmentDecoder,
  report: DamageSink,
): void {
  const bits = new Bits(picture.data, picture.start);
  const count = inMacroblocks(picture.width) * inMacroblocks(picture.height);
  const starts = new Set<number>();
  // A damaged segment may run on into the next, which then overwrites it. So a
  // macroblock may be decoded again, but not without end.
  let budget = 2 * count, decoded = 0, sound = true;

  for (let first = true; budget-- > 0; first = false) {
    if (!first && !(picture.segmented && seekSegment(bits))) return;
    if (sound && decoded === count) {
      return report(
        new DecodeError(
          "invalid",
          "A complete picture is followed by a GOB or slice whose picture header is lost",
        ),
      );
    }
    let start: SegmentStart;
    const header = bits.position;
    try {
      start = picture.modes & MODE_SLICES
        ? readSliceHeader(bits, picture, count, first)
        : readGobHeader(bits, picture, first);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      report(error);
      bits.position = header;
      continue;
    }
    if (starts.has(start.address)) {
      const again = new DecodeError(
        "invalid",
        "A GOB or slice comes twice in a picture",
      );
      report(locate(again, { macroblock: start.address }));
      continue;
    }
    starts.add(start.address);

    const end = decode(start);
    budget -= end.address - start.address;
    decoded += end.address - start.address;
    if (end.fault) report(errorOf(end, bits.size));
    sound &&= !end.fault;
    const back = end.fault ? LOOK_BACK : 0;
    bits.position = Math.max(
      start.position,
      Math.min(end.position, bits.size) - back,
    );
  }
}

/** Moves behind the next start code, if that belongs to this picture. */
function seekSegment(bits: Bits): boolean {
  if (!bits.seekStartCode()) return false;
  const groupNumber = bits.peek(5);
  return groupNumber > 0 && groupNumber < END_OF_SEQUENCE;
}

/** 5.2. The first GOB has no header. */
function readGobHeader(
  bits: Bits,
  picture: PictureLayer,
  first: boolean,
): SegmentStart {
  const { width, height } = picture;
  if (first) {
    return { position: bits.position, address: 0, quant: picture.quant };
  }
  const rows = height <= 400 ? 1 : height <= 800 ? 2 : 4;
  const last = Math.ceil(inMacroblocks(height) / rows) - 1;
  const address = bits.field("GN", 5, 0, last) * rows * inMacroblocks(width);
  bits.field("GFID", 2);
  const quant = bits.field("GQUANT", 5, 1);
  return { position: bits.position, address, quant };
}

/** K.2. The first slice has no start code, and takes PQUANT. */
function readSliceHeader(
  bits: Bits,
  picture: PictureLayer,
  count: number,
  first: boolean,
): SegmentStart {
  const [, width] = MBA_WIDTHS.find(([most]) => count <= most)!;
  bits.marker("SEPB1");
  const address = bits.field("MBA", width, 0, count - 1);
  let quant = picture.quant;
  if (!first) {
    if (width > 11 || count === 1584 && hasStraySepb2(bits, picture)) {
      bits.marker("SEPB2");
    }
    quant = bits.field("SQUANT", 5, 1);
  }
  bits.marker("SEPB3");
  if (!first) bits.field("GFID", 2);
  return { position: bits.position, address, quant };
}

/**
 * FFmpeg also writes SEPB2 at exactly the size of 4CIF, where K.2 has none. Its
 * GFID is 01 in an I picture, and otherwise 00. If the bits can be read either
 * way, the SQUANT that is nearer to PQUANT decides.
 */
function hasStraySepb2(bits: Bits, { modes, quant }: PictureLayer): boolean {
  const next = bits.peek(9);
  const gfid = modes & MODE_P_PICTURE ? 0 : 1;
  if ((next & 0b1_00000_1_11) !== (0b1_00000_1_00 | gfid)) return false;
  if (!(next & 0b00000_1_000)) return true;
  return Math.abs((next >> 3 & 31) - quant) <= Math.abs((next >> 4) - quant);
}

function errorOf(
  { fault, position, address }: SegmentEnd,
  size: number,
): DecodeError {
  const location = { macroblock: address };
  // The zeros behind the data make a codeword that was cut short an invalid one.
  return fault === FAULT_END_OF_DATA || position + 16 > size
    ? new DecodeError(
      "truncated",
      "The picture's data ends inside a macroblock",
      location,
    )
    : new DecodeError("invalid", FAULTS[fault], location);
}
