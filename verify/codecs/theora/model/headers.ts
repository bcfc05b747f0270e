/** Chooses and writes a stream's three headers (chapter 6). @module */
import { type Dice, times } from "../../../harness/dice.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";

export interface Shape {
  /** FMBW, FMBH and PF. */
  readonly widthInMbs: number;
  readonly heightInMbs: number;
  readonly pixelFormat: 0 | 2 | 3;
}

/** PICW, PICH, PICX and PICY. */
export type Region = readonly [
  width: number,
  height: number,
  x: number,
  y: number,
];

/** The fields of the identification header that have defaults. */
export interface Declarations {
  readonly revision?: number;
  readonly frameRate?: readonly [number, number];
  readonly aspect?: readonly [number, number];
  readonly colorSpace?: number;
}

export const GRANULE_SHIFT = 6;

/** A set of quant ranges: QRSIZES, and the base matrices of QRBMIS. */
export interface QuantRanges {
  readonly sizes: number[];
  readonly matrices: number[][];
}

export interface ModelSetup {
  readonly packet: Uint8Array;
  readonly filterLimits: number[];
  readonly acScale: number[];
  readonly dcScale: number[];
  /** By qti and pli. */
  readonly ranges: QuantRanges[][];
  readonly tables: (readonly [code: string, token: number])[][];
}

/** What to vary in the setup header. */
export interface SetupStyle {
  /** Quantisers up to the largest, which overflow 16 bits. */
  readonly wild: boolean;
  /** Huffman tables with missing and repeated tokens. */
  readonly oddTables: boolean;
  readonly filter: boolean;
}

function begin(type: number): BitWriter {
  const bits = new BitWriter();
  for (const byte of [type, ...new TextEncoder().encode("theora")]) {
    bits.u(8, byte);
  }
  return bits;
}

export function writeIdentification(
  shape: Shape,
  [width, height, x, y]: Region,
  { revision = 1, frameRate = [25, 1], aspect = [0, 0], colorSpace = 0 }:
    Declarations = {},
): Uint8Array {
  const bits = begin(0x80);
  // deno-fmt-ignore
  const fields = [
    [8, 3], [8, 2], [8, revision], [16, shape.widthInMbs], [16, shape.heightInMbs],
    [24, width], [24, height], [8, x], [8, y], [32, frameRate[0]], [32, frameRate[1]],
    [24, aspect[0]], [24, aspect[1]], [8, colorSpace], [24, 0], [6, 0],
    [5, GRANULE_SHIFT], [2, shape.pixelFormat], [3, 0],
  ];
  for (const [size, value] of fields) bits.u(size, value);
  return bits.bytes();
}

/** Without a vendor or comments. */
export function writeComment(): Uint8Array {
  return Uint8Array.of(...begin(0x81).bytes(), ...new Uint8Array(8));
}

function ilog(value: number): number {
  return value > 0 ? value.toString(2).length : 0;
}

export function writeSetup(dice: Dice, style: SetupStyle): ModelSetup {
  const bits = begin(0x82);
  const write64 = (size: number): number[] =>
    times(64, () => {
      const value = dice.edgy(0, 2 ** size - 1);
      bits.u(size, value);
      return value;
    });
  const writeScale = (): number[] => {
    const size = dice.between(1, style.wild ? 16 : 5);
    bits.u(4, size - 1);
    return write64(size);
  };
  const limitBits = style.filter ? dice.between(1, 7) : 0;
  bits.u(3, limitBits);
  const filterLimits = write64(limitBits);
  const [acScale, dcScale] = [writeScale(), writeScale()];
  const count = dice.chance(0.02) ? 384 : dice.between(1, 5);
  bits.u(9, count - 1);
  const matrices = times(count, () => write64(8));

  const ranges: QuantRanges[][] = [[], []];
  let latest: QuantRanges | undefined;
  for (const qti of [0, 1]) {
    for (const pli of [0, 1, 2]) {
      const [newqr, rpqr] = [dice.chance(0.5), dice.chance(0.5)];
      if (!latest || bits.flag(newqr)) {
        latest = writeRanges(bits, dice, matrices);
      } else if (qti > 0 && bits.flag(rpqr)) {
        latest = ranges[0][pli];
      }
      ranges[qti][pli] = latest;
    }
  }
  const tables = times(80, () => writeTable(bits, dice, style.oddTables));
  return {
    packet: bits.bytes(),
    filterLimits,
    acScale,
    dcScale,
    ranges,
    tables,
  };
}

function writeRanges(
  bits: BitWriter,
  dice: Dice,
  all: number[][],
): QuantRanges {
  const writeMatrix = (): number[] => {
    const bmi = dice.below(all.length);
    bits.u(ilog(all.length - 1), bmi);
    return all[bmi];
  };
  const ranges: QuantRanges = { sizes: [], matrices: [writeMatrix()] };
  for (let qi = 0; qi < 63;) {
    const size = 63 - qi - dice.below(63 - qi);
    bits.u(ilog(62 - qi), size - 1);
    qi += size;
    ranges.sizes.push(size);
    ranges.matrices.push(writeMatrix());
  }
  return ranges;
}

/** Any full tree, from a balanced one to a chain with codes of 31 bits. */
function writeTable(
  bits: BitWriter,
  dice: Dice,
  odd: boolean,
): [string, number][] {
  const tokens = odd && dice.chance(0.5)
    ? times(dice.magnitude(31) - 1, () => dice.below(32))
    : times(31, (i) => i + 1);
  // A token that fits anywhere, so that every block can be finished.
  tokens.push(odd && tokens.length < 31 ? dice.pick([0, 9, 22]) : 0);
  const lopsided = dice.pick([0, 0.5, 1]);
  const table: [string, number][] = [];
  const grow = (code: string, leaves: number): void => {
    if (bits.flag(leaves === 1)) {
      const [token] = tokens.splice(dice.below(tokens.length), 1);
      bits.u(5, token);
      return void table.push([code, token]);
    }
    const left = dice.chance(lopsided)
      ? dice.pick([1, leaves - 1])
      : dice.between(1, leaves - 1);
    grow(`${code}0`, left);
    grow(`${code}1`, leaves - left);
  };
  grow("", tokens.length);
  return table;
}
