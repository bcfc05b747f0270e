/**
 * The software entropy path: slice_data() (7.3.4), from bytes to macroblock
 * records, one syntax element at a time.
 *
 * The syntax structures of 7.3.5 stand in `macroblock_layer.ts`,
 * `prediction.ts` and `residual.ts`. They read through an `ElementReader`, for
 * CAVLC or for CABAC, and fill the current `Macroblock` of a `Slice`.
 *
 * @module
 */
import { DecodeError, ElementError, locate } from "../../errors.ts";
import { lostPartitions, type SliceDataParser, SliceType } from "../backend.ts";
import { MB_B_SKIP, MB_P_SKIP } from "../record.ts";
import type { CabacContext } from "../../h26x/cabac_engine.ts";
import { CabacReader } from "./cabac_reader.ts";
import { CavlcReader } from "./cavlc_reader.ts";
import type {
  CabacElementReader,
  CavlcElementReader,
  SliceDataReader,
} from "./element_reader.ts";
import type { Macroblock } from "./macroblock.ts";
import { macroblockLayer } from "./macroblock_layer.ts";
import { Neighbourhood } from "./neighbours.ts";
import { Slice } from "./slice.ts";

/** The state in which the data of a slice without a fault leaves the parser. */
export interface SliceEnd {
  /** Bits of the RBSP that were read. With CABAC, rbsp_stop_one_bit is one. */
  readonly bitPosition: number;
  /** The CABAC contexts by ctxIdx; none with CAVLC. */
  readonly contexts: readonly CabacContext[];
}

/**
 * Makes a parser of slices. It keeps memory from slice to slice, but no state.
 *
 * @param onEnd Is called at the end of each slice that has no fault.
 */
export function createSliceDataParser(
  onEnd?: (end: SliceEnd) => void,
): SliceDataParser {
  const neighbours = new Neighbourhood();
  return (format, picture, header, emit) => {
    const slice = new Slice(format, picture, header, neighbours);
    const read = parseSliceData(slice, openReader, emit);
    onEnd?.({
      bitPosition: slice.bits.position,
      contexts: read instanceof CabacReader ? read.cabac.contexts() : [],
    });
    if (slice.partitions?.lost) throw lostPartitions(slice.partitions.lost);
  };
}

/** The software path's own reader, at the start of a slice's data. */
export function openReader(slice: Slice): SliceDataReader {
  if (!slice.header.cabac) return new CavlcReader(slice);
  slice.align("cabac_alignment_one_bit");
  return new CabacReader(slice);
}

/**
 * Parses all of slice_data() with the reader that `open` makes, and returns that.
 *
 * @param onMacroblock Is called before each macroblock, with its address.
 * @throws {DecodeError} At the first macroblock that was not emitted.
 */
export function parseSliceData(
  slice: Slice,
  open: (slice: Slice) => SliceDataReader,
  emit: (record: Uint8Array, bits: number) => void,
  onMacroblock?: (address: number) => void,
): SliceDataReader {
  const data = new SliceData(slice, emit, onMacroblock);
  try {
    const read = open(slice);
    while (data.parseMacroblock(read));
    return read;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    if (error.code === "missing-slice") throw error;
    // The zeros behind the end are seldom valid, but they are not the cause.
    const cause = error.code === "invalid" && slice.overrun
      ? truncated()
      : error;
    throw locate(cause, { macroblock: data.firstUnemitted });
  }
}

function truncated(): DecodeError {
  return new DecodeError("truncated", "Slice data ends inside a macroblock");
}

const nextOfMaps = new WeakMap<Uint8Array, Int32Array>();

/** 8-16 for every macroblock at once, as a search from each slice is quadratic. */
function nextAddresses(map: Uint8Array): Int32Array {
  let next = nextOfMaps.get(map);
  if (next) return next;
  nextOfMaps.set(map, next = new Int32Array(map.length));
  const firstOfGroup: number[] = [];
  for (let mbAddr = map.length - 1; mbAddr >= 0; mbAddr--) {
    next[mbAddr] = firstOfGroup[map[mbAddr]] ?? map.length;
    firstOfGroup[map[mbAddr]] = mbAddr;
  }
  return next;
}

/** The loop of slice_data(), a macroblock at a time. */
export class SliceData {
  /** Where a fault lies: a skipped top macroblock falls with its pair's flag. */
  firstUnemitted: number;
  readonly #slice: Slice;
  readonly #emit: (record: Uint8Array, bits: number) => void;
  readonly #next: Int32Array | undefined;
  readonly #onMacroblock: ((address: number) => void) | undefined;
  /** Macroblocks left of mb_skip_run; absent if that is still to be read. */
  #skipRun: number | undefined;

  constructor(
    slice: Slice,
    emit: (record: Uint8Array, bits: number) => void,
    onMacroblock?: (address: number) => void,
  ) {
    this.firstUnemitted = slice.currMbAddr;
    this.#slice = slice;
    this.#emit = emit;
    this.#onMacroblock = onMacroblock;
    const { sliceGroups } = slice.header;
    this.#next = sliceGroups && nextAddresses(sliceGroups);
  }

  /** Parses the macroblock at CurrMbAddr, and gives moreDataFlag. */
  parseMacroblock(read: SliceDataReader): boolean {
    this.#startMacroblock();
    const more = "mbSkipRun" in read ? this.#cavlc(read) : this.#cabac(read);
    this.#nextMbAddress();
    return more;
  }

  #cavlc(read: CavlcElementReader): boolean {
    const slice = this.#slice;
    const left = slice.picSizeInMbs - slice.currMbAddr;
    const run = this.#skipRun ??
      (slice.intra
        ? 0
        : slice.element("mb_skip_run", read.mbSkipRun(), 0, left));
    this.#skipRun = run > 0 ? run - 1 : undefined;
    if (run > 0) this.#skippedMacroblock();
    else this.#codedMacroblock(read);
    const more = run > 1 || slice.bits.moreRbspData();
    // A slice of an MBAFF frame holds whole pairs (6.3).
    if (!more && this.#atTopOfPair) throw truncated();
    return more;
  }

  #cabac(read: CabacElementReader): boolean {
    const slice = this.#slice;
    const skipped = !slice.intra &&
      slice.flag("mb_skip_flag", read.mbSkipFlag());
    if (skipped) this.#skippedMacroblock();
    else this.#codedMacroblock(read);
    return this.#atTopOfPair ||
      !slice.flag("end_of_slice_flag", read.endOfSliceFlag());
  }

  get #atTopOfPair(): boolean {
    return this.#slice.mbaff && this.#slice.currMbAddr % 2 === 0;
  }

  get #atBottomOfPair(): boolean {
    return this.#slice.mbaff && this.#slice.currMbAddr % 2 === 1;
  }

  /** NextMbAddress() (8.2.2). */
  #addressAfter(mbAddr: number): number {
    return this.#next?.[mbAddr] ?? mbAddr + 1;
  }

  #nextMbAddress(): void {
    this.#slice.previous = this.#slice.mb;
    this.#slice.currMbAddr = this.#addressAfter(this.#slice.currMbAddr);
  }

  #startMacroblock(): void {
    this.#checkInPicture();
    const { neighbours, currMbAddr, previous, header } = this.#slice;
    this.#onMacroblock?.(currMbAddr);
    const qpPred = previous?.qp ?? header.sliceQp;
    const mb = neighbours.startMacroblock(currMbAddr, qpPred);
    // The inferred flag (7.4.4) holds until one is read for the pair.
    if (this.#atTopOfPair) {
      mb.field = (neighbours.pairA ?? neighbours.pairB)?.field ?? false;
    } else if (this.#atBottomOfPair) {
      mb.field = neighbours.inPair(mb, 0).field;
    }
  }

  #skippedMacroblock(): void {
    const { mb, header } = this.#slice;
    mb.type = header.sliceType === SliceType.B ? MB_B_SKIP : MB_P_SKIP;
    this.#checkOverrun();
    // A skipped top macroblock waits, as the bottom one may bring the flag.
    if (this.#atTopOfPair) return;
    if (this.#belowSkippedTop) this.#emitSkippedTop();
    this.#emitRecord(mb);
  }

  #codedMacroblock(read: SliceDataReader): void {
    const slice = this.#slice;
    const { mb } = slice;
    if (this.#atTopOfPair || this.#belowSkippedTop) {
      const value = read.mbFieldDecodingFlag();
      mb.field = slice.flag("mb_field_decoding_flag", value);
    }
    if (this.#belowSkippedTop) {
      this.#checkOverrun();
      this.#emitSkippedTop();
    }
    macroblockLayer(slice, read);
    this.#checkOverrun();
    this.#emitRecord(mb);
  }

  get #belowSkippedTop(): boolean {
    return this.#atBottomOfPair && this.#slice.previous?.skipped === true;
  }

  /** Emits the top macroblock of the pair, now that its flag is known. */
  #emitSkippedTop(): void {
    const { neighbours, mb } = this.#slice;
    const top = neighbours.inPair(mb, 0);
    top.field = mb.field;
    this.#emitRecord(top);
  }

  #emitRecord(mb: Macroblock): void {
    this.#emit(mb.toRecord(), this.#slice.takeBits());
    this.firstUnemitted = this.#addressAfter(mb.address);
  }

  #checkOverrun(): void {
    if (this.#slice.overrun) throw truncated();
  }

  #checkInPicture(): void {
    const { currMbAddr, picSizeInMbs } = this.#slice;
    if (currMbAddr < picSizeInMbs) return;
    throw new ElementError(
      "invalid",
      "Slice data goes on past the last macroblock of the picture",
      "CurrMbAddr",
      `0..${picSizeInMbs - 1}`,
      String(currMbAddr),
    );
  }
}
