/** The common header (6.1) and the identification header (6.2). @module */
import { DecodeError } from "../errors.ts";
import { BitReader } from "./bit_reader.ts";

/** Values of HEADERTYPE. */
export const IDENTIFICATION_HEADER = 0x80;
export const SETUP_HEADER = 0x82;
/** HEADERTYPE and the signature. */
export const COMMON_HEADER_BITS = 56;

export interface Identification {
  /** VREV: the last part of the version 3.2.x. */
  readonly revision: number;
  /** FMBW and FMBH. */
  readonly widthInMbs: number;
  readonly heightInMbs: number;
  /** The picture region. Unlike PICY, `y` counts from the top. */
  readonly picture: Readonly<Record<"x" | "y" | "width" | "height", number>>;
  /** FRN and FRD. */
  readonly frameRate: readonly [number, number];
  /** PARN and PARD. Either is 0 if the ratio is unknown. */
  readonly pixelAspectRatio: readonly [number, number];
  /** CS. */
  readonly colorSpace: number;
  /** KFGSHIFT. */
  readonly granuleShift: number;
  /** PF. */
  readonly format: "I420" | "I422" | "I444";
}

const FORMATS = ["I420", undefined, "I422", "I444"] as const;

/** Whether a packet holds a frame, rather than a header. It may be empty. */
export function isFramePacket(packet: Uint8Array): boolean {
  return packet.length === 0 || packet[0] < 0x80;
}

/** Whether a packet holds an intra frame. */
export function isKeyFrame(packet: Uint8Array): boolean {
  return packet[0] < 0x40;
}

/** HEADERTYPE, if the packet is a Theora header. */
export function headerTypeOf(packet: Uint8Array): number | undefined {
  if (isFramePacket(packet)) return undefined;
  const signature = String.fromCharCode(...packet.subarray(1, 7));
  return signature === "theora" ? packet[0] : undefined;
}

/** @throws {DecodeError} If the header is invalid, or of another version. */
export function parseIdentification(packet: Uint8Array): Identification {
  const bits = new BitReader(
    packet,
    "identification header",
    COMMON_HEADER_BITS,
  );
  const [major, minor, revision] = [bits.read(8), bits.read(8), bits.read(8)];
  if (major !== 3 || minor !== 2) {
    throw new DecodeError(
      "unsupported",
      `Cannot decode Theora of bitstream version ${major}.${minor}.${revision}: expected 3.2`,
    );
  }
  const widthInMbs = bits.field("FMBW", 16, 1, 0xffff);
  const heightInMbs = bits.field("FMBH", 16, 1, 0xffff);
  const width = bits.field("PICW", 24, 1, 16 * widthInMbs);
  const height = bits.field("PICH", 24, 1, 16 * heightInMbs);
  const x = bits.field("PICX", 8, 0, 16 * widthInMbs - width);
  const spareRows = 16 * heightInMbs - height;
  const y = spareRows - bits.field("PICY", 8, 0, spareRows);
  const frameRate = [
    bits.field("FRN", 32, 1, 0xffffffff),
    bits.field("FRD", 32, 1, 0xffffffff),
  ] as const;
  const pixelAspectRatio = [bits.read(24), bits.read(24)] as const;
  const colorSpace = bits.read(8);
  bits.read(24); // NOMBR
  bits.read(6); // QUAL
  const granuleShift = bits.read(5);
  const format = FORMATS[bits.read(2)];
  if (!format) {
    throw new DecodeError(
      "invalid",
      "Cannot parse PF as the value 1 is reserved",
    );
  }
  bits.field("the reserved field of the identification header", 3, 0, 0);
  return {
    revision,
    widthInMbs,
    heightInMbs,
    picture: { x, y, width, height },
    frameRate,
    pixelAspectRatio,
    colorSpace,
    granuleShift,
    format,
  };
}

/** The headers in Xiph lacing, as Matroska keeps them. The comment header is left empty. */
export function laceHeaders(
  identification: Uint8Array,
  setup: Uint8Array,
): Uint8Array {
  // Nothing after its first 42 bytes is read, and a short size takes one byte.
  const head = identification.subarray(0, 254);
  const laced = new Uint8Array(3 + head.length + setup.length);
  laced.set([2, head.length, 0, ...head]);
  laced.set(setup, 3 + head.length);
  return laced;
}
