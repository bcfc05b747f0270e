/**
 * The software entropy path: slice_segment_data() (7.3.8.1), as the standard has
 * it. It writes the same records as the packed path.
 *
 * @module
 */
import { DecodeError, inRange, locate } from "../../errors.ts";
import { extractRbsp, RbspReader } from "../../h26x/rbsp_reader.ts";
import type { SegmentDataParser, SegmentSyntax } from "../backend.ts";
import { MAX_RECORD_LENGTH, RECORD_ADDRESS, RECORD_UNITS } from "../record.ts";
import { initialState, initValuesOf } from "../tables/cabac.ts";
import { nextAddressOf, tileAddressOf } from "../tiles.ts";
import { parseQuadtree } from "./coding_tree.ts";
import { ElementReader, type Trace } from "./elements.ts";
import { parseSao } from "./sao.ts";
import {
  EdgeMap,
  type Neighbours,
  RecordWriter,
  type Segment,
} from "./segment.ts";

/** The variables of the storage process (9.3.2.3). */
interface Contexts {
  readonly states: Uint8Array;
  readonly statCoeff: readonly number[];
}

/** What a segment leaves for the next one of its slice. */
export class SliceMemory {
  readonly neighbours: Neighbours = {
    depths: new EdgeMap(),
    skipped: new EdgeMap(),
    modes: new EdgeMap(),
  };
  readonly record: RecordWriter = new RecordWriter(MAX_RECORD_LENGTH);
  /** After the second block of the last row of a wavefront. */
  wavefront: Contexts | undefined;
  /** At the end of the last segment, if that was intact, with the address behind it. */
  end: Contexts & { readonly address: number } | undefined;
}

/** Makes the software path for a back end. */
export function createSegmentDataParser(): SegmentDataParser {
  const memory = new SliceMemory();
  return (syntax, emit) => {
    const data = new SegmentData(syntax, memory);
    try {
      while (!data.ended) emit(data.parseUnit());
      data.checkEnd();
    } catch (error) {
      throw error instanceof DecodeError
        ? locate(error, { macroblock: data.address })
        : error;
    }
  };
}

/** Parses the data of one slice segment, a coding tree unit at each step. */
export class SegmentData {
  /** CtbAddrInRs of the next unit. After the last of the picture, the number of units. */
  address: number;
  /** end_of_slice_segment_flag. */
  ended = false;
  readonly bits: RbspReader;
  readonly #segment: Segment;
  readonly #memory: SliceMemory;
  /** That of the slice's first block, in tile scan. */
  readonly #sliceStart: number;

  constructor(
    { header, payload, dataOffset }: SegmentSyntax,
    memory: SliceMemory,
    trace?: Trace,
  ) {
    const { pps, pps: { sps } } = header;
    this.address = header.segmentAddress;
    this.bits = new RbspReader(extractRbsp(payload.subarray(dataOffset)));
    this.#memory = memory;
    this.#sliceStart = tileAddressOf(pps, header.sliceAddress);
    for (const map of Object.values(memory.neighbours)) map.reserve(sps.width);
    this.#segment = {
      ...memory.neighbours,
      sps,
      pps,
      header,
      read: new ElementReader(this.bits, trace),
      record: memory.record,
      xCtb: 0,
      yCtb: 0,
      hasLeft: false,
      hasAbove: false,
      isCuQpDeltaCoded: false,
      cuQpDeltaVal: 0,
      isCuChromaQpOffsetCoded: false,
      cuQpOffsets: [0, 0],
      statCoeff: [],
    };
  }

  /**
   * Parses coding_tree_unit() and the flag behind it, and gives its record.
   *
   * @throws {DecodeError} If it is invalid or cut short.
   */
  parseUnit(): Uint8Array {
    const segment = this.#segment;
    const { sps, pps, header, read, record } = segment;
    const { address } = this;
    if (address === sps.widthInCtbs * sps.heightInCtbs) {
      throw new DecodeError(
        "invalid",
        "A slice segment goes on behind the end of its picture",
      );
    }
    const x = address % sps.widthInCtbs, y = (address - x) / sps.widthInCtbs;
    const startsRow = pps.columnBounds.includes(x);
    const inTopRow = pps.rowBounds.includes(y);
    const isInSlice = (other: number): boolean =>
      tileAddressOf(pps, other) >= this.#sliceStart;
    const above = address - sps.widthInCtbs;
    segment.xCtb = x << sps.log2CtbSize;
    segment.yCtb = y << sps.log2CtbSize;
    segment.hasLeft = !startsRow && isInSlice(address - 1);
    segment.hasAbove = !inTopRow && isInSlice(above);

    // 9.3.1: each tile, and each row of a wavefront, is a substream of its own.
    const first = address === header.segmentAddress;
    const startsSubstream = startsRow && (inTopRow || pps.wavefronts);
    const continued = first ? this.#takeOver() : undefined;
    if (!first && startsSubstream) {
      const name = "end_of_subset_one_bit";
      inRange(name, read.named(name, read.engine.decodeTerminate()), 1, 1);
      read.align("alignment_bit_equal_to_zero");
    }
    if (startsSubstream) {
      const hasAboveRight = !inTopRow && !pps.columnBounds.includes(x + 1) &&
        isInSlice(above + 1);
      this.#start(hasAboveRight ? this.#memory.wavefront : undefined);
    } else if (first) this.#start(continued);

    record.length = 0;
    record.view.setInt32(
      record.add(RECORD_UNITS) + RECORD_ADDRESS,
      address,
      true,
    );
    read.trace?.block("CTB", segment.xCtb, segment.yCtb, 1 << sps.log2CtbSize);
    if (header.saoLuma || header.saoChroma) parseSao(segment);
    parseQuadtree(segment, segment.xCtb, segment.yCtb, sps.log2CtbSize);
    if (pps.wavefronts && !startsRow && pps.columnBounds.includes(x - 1)) {
      this.#memory.wavefront = this.#store();
    }
    read.trace?.block("CTB", segment.xCtb, segment.yCtb, 1 << sps.log2CtbSize);
    this.ended =
      read.named("end_of_slice_segment_flag", read.engine.decodeTerminate()) ===
        1;
    if (this.bits.position > this.bits.length) {
      throw new DecodeError(
        "truncated",
        "The slice segment data ends inside a coding tree unit",
      );
    }
    this.address = nextAddressOf(pps, address);
    return record.finish();
  }

  /**
   * Ends the segment, and keeps its contexts for a dependent one.
   *
   * @throws {DecodeError} If it has ended before its data. Padding may follow a
   * picture, but damage makes a segment end too soon.
   */
  checkEnd(): void {
    const { widthInCtbs, heightInCtbs } = this.#segment.sps;
    if (this.address < widthInCtbs * heightInCtbs && this.bits.moreRbspData()) {
      throw new DecodeError(
        "invalid",
        "A slice segment ends before its data does",
      );
    }
    this.#memory.end = { ...this.#store(), address: this.address };
  }

  /** The contexts that a dependent segment goes on with. */
  #takeOver(): Contexts | undefined {
    const { end } = this.#memory;
    this.#memory.end = undefined;
    if (!this.#segment.header.dependent) return undefined;
    if (end?.address === this.address) return end;
    throw new DecodeError(
      "missing-slice",
      "A dependent slice segment does not follow an intact one",
    );
  }

  #store(): Contexts {
    const { read, statCoeff } = this.#segment;
    return { states: read.engine.states.slice(), statCoeff: [...statCoeff] };
  }

  /** Starts the arithmetic decoder, with stored contexts or with fresh ones (9.3.2). */
  #start(stored: Contexts | undefined): void {
    const { read: { engine }, header } = this.#segment;
    engine.states = stored?.states.slice() ??
      Uint8Array.from(
        initValuesOf(header.initType),
        (value) => initialState(value, header.sliceQp),
      );
    this.#segment.statCoeff = [...stored?.statCoeff ?? [0, 0, 0, 0]];
    engine.initEngine();
  }
}
