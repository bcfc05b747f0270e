/**
 * The processor beside the IP. In the thesis it runs the reference decoder; here
 * it runs the software path's macroblock_layer(), and reads no element itself
 * but the samples of I_PCM.
 *
 * @module
 */
import { DecodeError, locate } from "../../core/errors.ts";
import { type SliceDataParser, SliceType } from "../../core/h264/backend.ts";
import { MB_B_SKIP, MB_P_SKIP } from "../../core/h264/record.ts";
import type { ElementReader } from "../../core/h264/software/element_reader.ts";
import type { Macroblock } from "../../core/h264/software/macroblock.ts";
import { macroblockLayer } from "../../core/h264/software/macroblock_layer.ts";
import { Neighbourhood } from "../../core/h264/software/neighbours.ts";
import { extractRbsp } from "../../core/h264/software/rbsp_reader.ts";
import { Slice } from "../../core/h264/software/slice.ts";
import type { Bus } from "./bus.ts";
import { CabacCommands, CavlcCommands } from "./readers.ts";

/** Makes a parser that decodes through the IP, for slices that `support.ts` admits. */
export function createIpParser(bus: Bus): SliceDataParser {
  const neighbours = new Neighbourhood();
  return (format, picture, header, emit) => {
    const slice = new Slice(format, picture, header, neighbours, undefined);
    const host = new Host(bus, slice, emit);
    if (header.cabac) slice.align("cabac_alignment_one_bit");
    bus.openSlice(extractRbsp(header.payload), slice.bits.position);
    try {
      if (header.cabac) host.runCabac();
      else host.runCavlc();
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      const cause = slice.overrun ? truncated() : error;
      throw locate(cause, { macroblock: host.firstUnemitted });
    }
  };
}

function truncated(): DecodeError {
  return new DecodeError("truncated", "Slice data ends inside a macroblock");
}

/** slice_data() (7.3.4). */
class Host {
  firstUnemitted: number;
  readonly #bus: Bus;
  readonly #slice: Slice;
  readonly #emit: (record: Uint8Array) => void;
  /** A skipped top macroblock, whose pair may yet get a field decoding flag. */
  #held: Macroblock | undefined;

  constructor(bus: Bus, slice: Slice, emit: (record: Uint8Array) => void) {
    this.firstUnemitted = slice.currMbAddr;
    this.#bus = bus;
    this.#slice = slice;
    this.#emit = emit;
  }

  runCavlc(): void {
    const slice = this.#slice;
    const read = new CavlcCommands(this.#bus, slice);
    do {
      this.#open();
      if (slice.header.sliceType !== SliceType.I) {
        const left = slice.picSizeInMbs - slice.currMbAddr;
        const run = slice.element("mb_skip_run", read.mbSkipRun(), 0, left);
        for (let i = 1; i <= run; i++) {
          this.#skip();
          if (i === run && !slice.bits.moreRbspData()) return this.#endPairs();
          this.#open();
        }
      }
      this.#decode(read);
    } while (slice.bits.moreRbspData());
    this.#endPairs();
  }

  runCabac(): void {
    const slice = this.#slice;
    const read = new CabacCommands(this.#bus, slice);
    read.initialise();
    do {
      this.#open();
      const skips = slice.header.sliceType !== SliceType.I;
      if (skips && read.mbSkipFlag()) this.#skip();
      else this.#decode(read);
    } while (this.#atBottom || !read.endOfSliceFlag());
  }

  get #atTop(): boolean {
    return this.#slice.mbaff && this.#slice.currMbAddr % 2 === 0;
  }

  get #atBottom(): boolean {
    return this.#slice.mbaff && this.#slice.currMbAddr % 2 === 1;
  }

  /** Begins the macroblock at CurrMbAddr, with its inferred field flag (7.4.4). */
  #open(): void {
    const { neighbours, currMbAddr, picSizeInMbs, previous, header } =
      this.#slice;
    if (currMbAddr >= picSizeInMbs) {
      const reason = "Slice data goes on past the end of the picture";
      throw new DecodeError("invalid", reason);
    }
    for (const probe of this.#bus.probes) probe.macroblock?.(currMbAddr);
    const qp = previous?.qp ?? header.sliceQp;
    const mb = neighbours.startMacroblock(currMbAddr, qp);
    const model = this.#atTop ? neighbours.pairA ?? neighbours.pairB : previous;
    mb.field = model?.field ?? false;
  }

  #skip(): void {
    const { mb, header } = this.#slice;
    mb.type = header.sliceType === SliceType.B ? MB_B_SKIP : MB_P_SKIP;
    if (this.#atTop) this.#held = mb;
    else {
      this.#releaseHeld();
      this.#output(mb);
    }
    this.#advance();
  }

  #decode(read: ElementReader): void {
    const { mb } = this.#slice;
    if (this.#atTop || this.#held) mb.field = read.mbFieldDecodingFlag() === 1;
    this.#releaseHeld();
    macroblockLayer(this.#slice, read);
    this.#output(mb);
    this.#advance();
  }

  #releaseHeld(): void {
    if (!this.#held) return;
    this.#held.field = this.#slice.mb.field;
    this.#output(this.#held);
    this.#held = undefined;
  }

  #output(mb: Macroblock): void {
    if (this.#slice.overrun) throw truncated();
    this.#emit(mb.toRecord());
    this.firstUnemitted = mb.address + 1;
  }

  #advance(): void {
    this.#slice.previous = this.#slice.mb;
    this.#slice.currMbAddr++;
  }

  /** A slice of an MBAFF frame holds whole pairs (6.3). */
  #endPairs(): void {
    if (this.#atBottom) throw truncated();
  }
}
