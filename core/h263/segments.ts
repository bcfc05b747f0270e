/**
 * Walks the *segments* of a picture: its slices (Annex K), or its runs of GOBs
 * from one GOB header (5.2) to the next. Nothing is predicted across their
 * borders, so decoding recovers at each.
 *
 * @module
 */
import type { DamageSink } from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import { Bits } from "../bits.ts";
import { inMacroblocks, type Pair, type PictureLayer } from "./header.ts";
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
  /** The bit at which the next start code begins, or the data ends. */
  readonly limit: number;
}

type SegmentHeader = Pick<SegmentStart, "address" | "quant">;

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

const START_CODE_LENGTH = 17;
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
  const bits = new Bits(picture.data);
  const count = inMacroblocks(picture.width) * inMacroblocks(picture.height);
  const readHeader = picture.modes & MODE_SLICES
    ? readSliceHeader
    : readGobHeader;
  const addresses = new Set<number>();
  // A damaged segment may give too many macroblocks, which the next overwrites.
  // So each may be decoded again, but not without end. A header costs as one.
  let budget = 3 * count + 16, decoded = 0, sound = true;
  // An error costs as much as a hundred macroblocks, but only three bytes.
  const maxErrors = 8 + (count >> 6);
  let faults = 0, brokenHeaders = 0;

  for (const [position, limit] of spansOf(picture)) {
    if (budget-- <= 0) return;
    if (sound && decoded === count) {
      const reason =
        "A complete picture is followed by a GOB or slice whose picture header is lost";
      return report(new DecodeError("invalid", reason));
    }
    let header: SegmentHeader;
    try {
      bits.position = position;
      header = readHeader(bits, picture, position === picture.start);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      report(error);
      if (++brokenHeaders === maxErrors) return;
      continue;
    }
    const { address } = header;
    if (addresses.has(address)) {
      if (faults++ >= maxErrors) continue;
      const reason = "A GOB or slice comes twice in a picture";
      report(new DecodeError("invalid", reason, { macroblock: address }));
      continue;
    }
    // A header that is cut short has read the next start code as its values.
    if (bits.position > limit) continue;
    addresses.add(address);

    const end = decode({ ...header, position: bits.position, limit });
    budget -= end.address - address;
    decoded += end.address - address;
    if (end.fault && faults++ < maxErrors) report(errorOf(end, limit));
    sound &&= !end.fault;
  }
}

/** The first bit of each segment's header, behind any start code, and its limit. */
function* spansOf(picture: PictureLayer): Generator<Pair> {
  const bits = new Bits(picture.data, picture.start);
  for (let start = bits.position;; start = bits.position) {
    if (!picture.segmented || !bits.seekStartCode()) {
      return yield [start, bits.size];
    }
    yield [start, bits.position - START_CODE_LENGTH];
    const groupNumber = bits.peek(5);
    if (groupNumber === 0 || groupNumber >= END_OF_SEQUENCE) return;
  }
}

/** 5.2. The first GOB has no header. */
function readGobHeader(
  bits: Bits,
  picture: PictureLayer,
  first: boolean,
): SegmentHeader {
  const { width, height } = picture;
  if (first) {
    return { address: 0, quant: picture.quant };
  }
  const rows = height <= 400 ? 1 : height <= 800 ? 2 : 4;
  const last = Math.ceil(inMacroblocks(height) / rows) - 1;
  const address = bits.field("GN", 5, 0, last) * rows * inMacroblocks(width);
  bits.field("GFID", 2);
  const quant = bits.field("GQUANT", 5, 1);
  return { address, quant };
}

/** K.2. The first slice has no start code, and takes PQUANT. */
function readSliceHeader(
  bits: Bits,
  picture: PictureLayer,
  first: boolean,
): SegmentHeader {
  const count = inMacroblocks(picture.width) * inMacroblocks(picture.height);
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
  return { address, quant };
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
  limit: number,
): DecodeError {
  const location = { macroblock: address };
  // The zeros from the limit on make a codeword that was cut short an invalid one.
  return fault === FAULT_END_OF_DATA || position + 16 > limit
    ? new DecodeError(
      "truncated",
      "The data ends inside a macroblock",
      location,
    )
    : new DecodeError("invalid", FAULTS[fault], location);
}
