/**
 * What the host can ask of the IP. These numbers are stored in golden vectors,
 * so they never change. `docs/reference/cycles.md` gives the operand of each.
 *
 * @module
 */
import type { Clock, Pin } from "./clock.ts";

export const Op = {
  // The input buffer. The operand is a bit position in the slice's RBSP.
  NextSlice: 0x00,
  Seek: 0x01,
  // The Exp-Golomb unit.
  Unsigned: 0x02,
  Signed: 0x03,
  Bits: 0x04,
  // The CAVLC decoder.
  CavlcBlock: 0x05,
  // The CABAC decoder, from here on.
  InitContexts: 0x06,
  InitEngine: 0x07,
  RefIdx: 0x08,
  MbQpDelta: 0x09,
  Mvd: 0x0a,
  CodedBlockPattern: 0x0b,
  SignificanceMap: 0x0c,
  Levels: 0x0d,
  // Those of its elements that walk a tree of bins, from here on.
  MbSkipFlagP: 0x10,
  MbSkipFlagB: 0x11,
  MbTypeI: 0x12,
  MbTypeP: 0x13,
  MbTypeB: 0x14,
  SubMbTypeP: 0x15,
  SubMbTypeB: 0x16,
  IntraPredMode: 0x17,
  IntraChromaPredMode: 0x18,
  CodedBlockFlag: 0x19,
  MbFieldDecodingFlag: 0x1a,
  TransformSize8x8Flag: 0x1b,
  EndOfSliceFlag: 0x1c,
} as const;
export type Op = (typeof Op)[keyof typeof Op];

/** maxNumCoeff, by the `kind` of a block, which is its ctxBlockCat. */
export const MAX_COEFF: readonly number[] = [16, 15, 16, 4, 15, 64];
export const CHROMA_DC = 3;
export const LUMA_8X8 = 5;

/** Marks `a` or `b` of `CavlcBlock` as the count of an available neighbour. */
export const AVAILABLE = 0x80;
/** The value of `IntraPredMode` where the flag says to take the predicted one. */
export const PREDICTED_MODE = 8;

/** Packs the four bytes of an operand. */
export function operandOf(
  a: number,
  b: number = 0,
  kind: number = 0,
  field: boolean = false,
): number {
  return Number(field) << 24 | kind << 16 | b << 8 | a;
}

/** The command pins. `start` is high for one cycle, the others stay. */
export class Command {
  readonly start: Pin;
  readonly op: Pin;
  readonly operand: Pin;

  constructor(clock: Clock) {
    this.start = clock.pin("host.start", 1);
    this.op = clock.pin("host.op", 5);
    this.operand = clock.pin("host.operand", 32);
  }

  get a(): number {
    return this.operand.q & 255;
  }

  get b(): number {
    return this.operand.q >> 8 & 255;
  }

  get kind(): number {
    return this.operand.q >> 16 & 7;
  }

  get field(): boolean {
    return (this.operand.q >> 24 & 1) === 1;
  }
}
