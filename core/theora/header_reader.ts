/** Follows a stream's headers, and reads the header of each frame. @module */
import type { HeaderReader, PictureHeader } from "../process/simple_codec.ts";
import { colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import { DecodeError } from "../errors.ts";
import { BitReader } from "./bit_reader.ts";
import { type Geometry, geometryOf } from "./geometry.ts";
import {
  headerTypeOf,
  type Identification,
  IDENTIFICATION_HEADER,
  isFramePacket,
  parseIdentification,
  SETUP_HEADER,
} from "./identification.ts";
import { parseSetup, type Setup } from "./setup.ts";

/** What holds for all frames up to the next identification header. */
interface Sequence extends Omit<PictureHeader, "type" | "reference"> {
  readonly geometry: Geometry;
}

export interface TheoraHeader extends PictureHeader, Sequence {
  readonly setup: Setup;
  /** The packet. An empty one repeats the frame before it. */
  readonly data: Uint8Array;
  /** The bits of the frame header. */
  readonly headerBits: number;
  /** QIS. */
  readonly qis: readonly number[];
}

/** Gives the bytes that decoding frames of a size takes. */
export type MemoryEstimate = (geometry: Geometry) => number;

export class TheoraHeaderReader implements HeaderReader<TheoraHeader> {
  readonly #memoryFor: MemoryEstimate;
  #sequence: Sequence | undefined;
  #setup: Setup | undefined;

  /**
   * `description` has the three headers in Xiph lacing, as Matroska keeps them.
   *
   * @throws {DecodeError} If those cannot be read.
   */
  constructor(memoryFor: MemoryEstimate, description?: Uint8Array) {
    this.#memoryFor = memoryFor;
    if (!description) return;
    for (const packet of splitLaced(description)) this.#readHeader(packet);
    if (!this.#setup) throw badDescription();
  }

  read(data: Uint8Array): TheoraHeader | undefined {
    if (!isFramePacket(data)) return void this.#readHeader(data);
    const sequence = this.#sequence;
    const setup = this.#setup;
    if (!sequence) throw missingHeader("identification");
    if (!setup) throw missingHeader("setup");
    return { ...sequence, setup, data, ...parseFrameHeader(data) };
  }

  reset(): void {}

  /** The comment header, and those of reserved types, are passed over. */
  #readHeader(packet: Uint8Array): void {
    const type = headerTypeOf(packet);
    if (type === undefined) {
      throw new DecodeError(
        "invalid",
        "A packet is neither a Theora frame nor a Theora header",
      );
    }
    if (type === IDENTIFICATION_HEADER) {
      // If it is unreadable, the frames after it are not of the old size either.
      this.#sequence = this.#setup = undefined;
      this.#sequence = describe(parseIdentification(packet), this.#memoryFor);
    } else if (type === SETUP_HEADER) {
      if (!this.#sequence) throw missingHeader("identification");
      this.#setup = parseSetup(packet);
    }
  }
}

/** 7.1. An empty packet is an inter frame without coded blocks (7.11). */
function parseFrameHeader(
  data: Uint8Array,
): Pick<TheoraHeader, "type" | "reference" | "qis" | "headerBits"> {
  if (data.length === 0) {
    return { type: "P", reference: true, qis: [63], headerBits: 0 };
  }
  const bits = new BitReader(data, "frame header", 1);
  const type = bits.bit() ? "P" : "I";
  const qis = [bits.read(6)];
  while (qis.length < 3 && bits.bit()) qis.push(bits.read(6));
  if (type === "I") bits.field("the reserved field of a frame header", 3, 0, 0);
  return { type, reference: true, qis, headerBits: bits.position };
}

/** The code points of H.273 for the colour spaces of 4.3. */
const PRIMARIES: Record<number, number> = { 1: 4, 2: 5 };
const TRANSFER_709 = 1;
const MATRIX_601 = 5;
/** Chroma samples lie midway between luma samples (4.4). */
const CENTRED = 1;

/** The place of a block must fit in 15 bits each way. */
const MAX_SIDE_IN_MBS = 16384;

function describe(id: Identification, memoryFor: MemoryEstimate): Sequence {
  const { picture: { x, y, width, height }, pixelAspectRatio, format } = id;
  const geometry = geometryOf(id);
  const primaries = PRIMARIES[id.colorSpace] ?? UNSPECIFIED;
  const transfer = primaries === UNSPECIFIED ? UNSPECIFIED : TRANSFER_709;
  return {
    geometry,
    width,
    height,
    format,
    // Both colour spaces have this matrix and range, so they hold for "undefined".
    colorSpace: colorSpaceOf(primaries, transfer, MATRIX_601, false),
    metadata: {
      coded: { width: 16 * id.widthInMbs, height: 16 * id.heightInMbs, x, y },
      ...(pixelAspectRatio.includes(0) ? {} : { pixelAspectRatio }),
      frameRate: id.frameRate[0] / id.frameRate[1],
      colorCodes: { primaries, transfer, matrix: MATRIX_601 },
      chromaLocation: CENTRED,
      fieldOrder: "progressive",
      fieldCount: 2,
    },
    codecString: "theora",
    profile: `3.2.${id.revision}`,
    ...(Math.max(id.widthInMbs, id.heightInMbs) > MAX_SIDE_IN_MBS &&
      { unsupported: `more than ${16 * MAX_SIDE_IN_MBS} pixels on a side` }),
    memory: memoryFor(geometry),
  };
}

/** The count less one, the sizes of all packets but the last, and the packets. */
function splitLaced(bytes: Uint8Array): Uint8Array[] {
  if (bytes[0] !== 2) throw badDescription();
  let at = 1;
  const readSize = (): number => {
    let size = 0;
    do size += bytes[at]; while (bytes[at++] === 255);
    return size;
  };
  const [first, second] = [readSize(), readSize()];
  if (!(at + first + second < bytes.length)) throw badDescription();
  // Some writers leave the comment header empty.
  return [bytes.subarray(at, at + first), bytes.subarray(at + first + second)];
}

function badDescription(): DecodeError {
  return new DecodeError(
    "invalid",
    "Cannot use the description as it must be Theora's three headers in Xiph lacing",
  );
}

function missingHeader(name: string): DecodeError {
  return new DecodeError(
    "missing-parameter-set",
    `The Theora ${name} header is missing`,
  );
}
