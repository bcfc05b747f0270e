/** Adds up the cycles of a stream. @module */
import { Structure } from "../../core/h264/backend.ts";
import type { CodedSlice } from "../../core/h264/slice_reader.ts";
import {
  type Element,
  ELEMENTS,
  Ledger,
  RESIDUAL_ELEMENTS,
} from "../../hw/cycles/ledger.ts";
import { CLOCK_HZ } from "../../hw/cycles/waveform.ts";

/** The time that some part of a stream takes. */
export interface CycleCost {
  /** Clock cycles of the decoder. */
  readonly cycles: number;
  /** Bits that it decoded: no headers, and no I_PCM samples. */
  readonly bits: number;
  /** Over all macroblocks of the slices, skipped ones too. */
  readonly cyclesPerMacroblock: number;
  /** Throughput at 50 MHz. */
  readonly bitsPerSecond: number;
}

/** The time that some slices take, and what it goes to. */
export interface SliceCycles extends CycleCost {
  /** How many slices these are. */
  readonly slices: number;
  /** The macroblocks in them. */
  readonly macroblocks: number;
  /** The commands that the modelled CPU gave the decoder. */
  readonly commands: number;
  /** The share of residual blocks. */
  readonly residual: CycleCost;
  /** The share of setting up, then of each syntax element that occurs. */
  readonly elements: Readonly<Record<string, CycleCost>>;
}

/** The slices that have one entropy coding mode and one type. */
export interface SliceTypeCycles extends SliceCycles {
  /** The entropy coding mode. */
  readonly entropy: "CAVLC" | "CABAC";
  /** The slice type. */
  readonly type: "I" | "P" | "B";
}

/** What {@linkcode countCycles} finds. */
export interface CycleReport extends SliceCycles {
  /** Frames that were decoded. A field counts half. */
  readonly frames: number;
  /** Frames per second, as `requiredClock` takes them. */
  readonly frameRate: number;
  /** The clock rate, in Hz, at which the stream is decoded in real time. */
  readonly requiredClock: {
    /** With enough buffering to even out all pictures. */
    readonly mean: number;
    /** With none: each frame or field is decoded within its own time. */
    readonly worst: number;
    /** The frame or field that sets `worst`, from 0 in decoding order. */
    readonly worstPicture: number;
  };
  /** CAVLC before CABAC, and I before P before B. */
  readonly sliceTypes: readonly SliceTypeCycles[];
}

/** The work on the slices of one entropy coding mode and one type. */
export class Account extends Ledger {
  slices = 0;
  macroblocks = 0;
}

const KINDS = (["CAVLC", "CABAC"] as const).flatMap((entropy) =>
  (["I", "P", "B"] as const).map((type) => ({ entropy, type }))
);

function sum<T>(items: readonly T[], of: (item: T) => number): number {
  return items.reduce((total, item) => total + of(item), 0);
}

function describe(accounts: readonly Account[]): SliceCycles {
  const macroblocks = sum(accounts, (account) => account.macroblocks);
  const costOf = (names: readonly Element[]): CycleCost => {
    const parts = accounts.flatMap(({ costs }) => names.map((n) => costs[n]));
    const cycles = sum(parts, (part) => part.cycles);
    const bits = sum(parts, (part) => part.bits);
    return {
      cycles,
      bits,
      cyclesPerMacroblock: macroblocks && cycles / macroblocks,
      bitsPerSecond: cycles && bits * CLOCK_HZ / cycles,
    };
  };
  const elements = ELEMENTS.map((name) => [name, costOf([name])] as const);
  return {
    slices: sum(accounts, (account) => account.slices),
    macroblocks,
    commands: sum(accounts, (account) => account.commands),
    ...costOf(ELEMENTS),
    residual: costOf(RESIDUAL_ELEMENTS),
    elements: Object.fromEntries(elements.filter(([, cost]) => cost.cycles)),
  };
}

/** Keeps the accounts of a stream, in memory that does not grow with it. */
export class Tally {
  /** Frames begun so far. */
  frames = 0;
  /** The frame or field that was begun last. */
  picture = -1;
  readonly #accounts = KINDS.map(() => new Account());
  /** 1 for a frame, and a half for a field. */
  #share = 1;
  #pictureCycles = 0;
  /** In cycles per frame. */
  #worst = 0;
  #worstPicture = 0;

  beginPicture({ picture, header }: CodedSlice): void {
    this.#share = header.structure === Structure.Frame ? 1 : 0.5;
    this.frames += this.#share;
    this.picture = picture;
    this.#pictureCycles = 0;
  }

  accountOf({ type, header }: CodedSlice): Account {
    const entropy = header.pps.cabac ? "CABAC" : "CAVLC";
    return this.#accounts[
      KINDS.findIndex((kind) => kind.entropy === entropy && kind.type === type)
    ];
  }

  /** Adds the cycles of a slice to those of its picture. */
  chargePicture(cycles: number): void {
    const perFrame = (this.#pictureCycles += cycles) / this.#share;
    if (perFrame <= this.#worst) return;
    this.#worst = perFrame;
    this.#worstPicture = this.picture;
  }

  get macroblocks(): number {
    return sum(this.#accounts, (account) => account.macroblocks);
  }

  report(frameRate: number): CycleReport {
    const { frames } = this;
    const total = describe(this.#accounts);
    return {
      frames,
      frameRate,
      requiredClock: {
        mean: total.cycles * frameRate / frames,
        worst: this.#worst * frameRate,
        worstPicture: this.#worstPicture,
      },
      ...total,
      sliceTypes: KINDS
        .map((kind, i) => ({ ...kind, ...describe([this.#accounts[i]]) }))
        .filter(({ slices }) => slices > 0),
    };
  }
}
