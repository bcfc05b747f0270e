import { inRange } from "../../errors.ts";
import {
  chromaArrayTypeOf,
  isDeep,
  type PictureJob,
  type SliceSyntax,
  SliceType,
  Structure,
  type SurfaceFormat,
} from "../backend.ts";
import type { CodedSlice } from "../slice_reader.ts";
import type { Macroblock } from "./macroblock.ts";
import { LUMA, type Neighbourhood, type PlaneSize } from "./neighbours.ts";
import { Partitions } from "./partitions.ts";
import { extractRbsp, RbspReader } from "../../h26x/rbsp_reader.ts";
import type { Trace } from "./trace.ts";

/** MbWidthC and MbHeightC, by ChromaArrayType (6.2). */
const CHROMA_SIZES: readonly PlaneSize[] = [
  { maxW: 0, maxH: 0 },
  { maxW: 8, maxH: 8 },
  { maxW: 8, maxH: 16 },
  LUMA,
];

/** What it takes to parse a slice without decoding it. */
export function syntaxOf(
  { nal, header, partitions, oldX264 }: CodedSlice,
  sliceGroups?: Uint8Array,
): SliceSyntax {
  const { sps, cabac, transform8x8Mode, constrainedIntraPred } = header.pps;
  return {
    payload: nal.data.subarray(1),
    headerBits: header.bits,
    sliceType: header.sliceType,
    firstMbAddr: header.firstMbAddr,
    cabac,
    cabacInitIdc: header.cabacInitIdc,
    sliceQp: header.sliceQp,
    numRefIdxActive: header.numRefIdxActive,
    transform8x8Mode,
    direct8x8Inference: sps.direct8x8Inference,
    sliceGroups,
    partitions,
    constrainedIntraPred,
    oldX264,
  };
}

/** What the syntax structures of one slice share while it is parsed. */
export class Slice {
  readonly header: SliceSyntax;
  /** The slice's data, or that of the partition that is being read. */
  bits: RbspReader;
  /** Absent unless the slice is partitioned. */
  readonly partitions: Partitions | undefined;
  readonly neighbours: Neighbourhood;
  /** ChromaArrayType. */
  readonly chromaArrayType: number;
  /** Whether it is 1 or 2, where chroma has a syntax of its own. */
  readonly subsampledChroma: boolean;
  /** QpBdOffsetY. */
  readonly qpBdOffset: number;
  /** field_pic_flag. */
  readonly fieldPic: boolean;
  /** MbaffFrameFlag. */
  readonly mbaff: boolean;
  /** PicSizeInMbs. */
  readonly picSizeInMbs: number;
  /** Absent unless the slice is traced. */
  readonly trace: Trace | undefined;
  /** CurrMbAddr. */
  currMbAddr: number;
  /** The macroblock before the current one in decoding order, if any. */
  previous: Macroblock | undefined;
  readonly #format: SurfaceFormat;
  /** The position in `bits` from which `takeBits` counts. */
  #counted: number;

  constructor(
    format: SurfaceFormat,
    picture: Pick<PictureJob, "structure" | "mbaff">,
    header: SliceSyntax,
    neighbours: Neighbourhood,
    trace?: Trace,
  ) {
    this.header = header;
    this.bits = new RbspReader(extractRbsp(header.payload), header.headerBits);
    const { partitions } = header;
    this.partitions = partitions &&
      new Partitions(this, partitions.b, partitions.c);
    this.neighbours = neighbours;
    this.#format = format;
    this.chromaArrayType = chromaArrayTypeOf(format);
    this.subsampledChroma = this.chromaArrayType % 3 !== 0;
    this.qpBdOffset = 6 * (format.bitDepthLuma - 8);
    this.fieldPic = picture.structure !== Structure.Frame;
    this.mbaff = picture.mbaff;
    this.picSizeInMbs = format.widthInMbs *
      (format.heightInMbs >> Number(this.fieldPic));
    this.currMbAddr = header.firstMbAddr;
    // The last bit that the CABAC engine reads is rbsp_stop_one_bit.
    this.#counted = header.headerBits + Number(header.cabac);
    this.trace = trace;
    neighbours.startSlice(format.widthInMbs, picture.mbaff, isDeep(format));
  }

  /** The current macroblock. */
  get mb(): Macroblock {
    return this.neighbours.current;
  }

  /** Whether the current macroblock is one of a field, or of a field pair. */
  get fieldCoded(): boolean {
    return this.fieldPic || this.mb.field;
  }

  /** Whether this is an I or SI slice. */
  get intra(): boolean {
    const { sliceType } = this.header;
    return sliceType === SliceType.I || sliceType === SliceType.SI;
  }

  /** The bits that have been read since the last call, from any partition. */
  takeBits(): number {
    const count = this.bits.position - this.#counted;
    this.#counted += count;
    return count;
  }

  /** Goes on in another partition. */
  readFrom(bits: RbspReader): void {
    this.#counted += bits.position - this.bits.position;
    this.bits = bits;
  }

  /**
   * Whether a neighbour's blocks count 0, so that partition B needs no C. Step 5
   * of 9.2.1 calls them not available instead, which gives another nC; but the
   * reference decoder and its streams count them.
   */
  ignoresCountsOf(neighbour: Macroblock): boolean {
    return this.partitions !== undefined && this.mb.intra && !neighbour.intra &&
      this.header.constrainedIntraPred === true;
  }

  /** The size of a macroblock in Y (0), Cb (1) or Cr (2). */
  planeSize(plane: number): PlaneSize {
    return plane === 0 ? LUMA : CHROMA_SIZES[this.chromaArrayType];
  }

  /** Bits in a sample of Y (0), Cb (1) or Cr (2). */
  bitDepth(plane: number): number {
    return plane === 0
      ? this.#format.bitDepthLuma
      : this.#format.bitDepthChroma;
  }

  /**
   * Traces a syntax element that has just been read, and returns its value.
   *
   * @throws {DecodeError} If it lies outside `min..max`.
   */
  element(name: string, value: number, min: number, max: number): number {
    this.trace?.element(name, value);
    return inRange(name, value, min, max);
  }

  /** Traces a flag that has just been read, and says whether it is set. */
  flag(name: string, value: number): boolean {
    this.trace?.element(name, value);
    return value === 1;
  }

  /** Reads the bits up to the next byte, whatever they are. */
  align(name: string): void {
    while (!this.bits.byteAligned()) this.flag(name, this.bits.bit());
  }

  /** Whether more has been read than the slice data holds. */
  get overrun(): boolean {
    const { position, length, stopBit } = this.bits;
    // The arithmetic code ends with rbsp_stop_one_bit, so CABAC may read it.
    return position > (this.header.cabac ? length : stopBit);
  }
}
