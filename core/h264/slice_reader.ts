import { DecodeError, locate } from "../errors.ts";
import type { EventSink } from "../events.ts";
import type { SeiMessage } from "../metadata.ts";
import { locationOf, type Nal, NalType } from "./nal.ts";
import { ParameterSets } from "./parameter_sets.ts";
import { SeiReader } from "./sei.ts";
import { parseSliceHeader, type SliceHeader } from "./slice_header.ts";
import type { Sps } from "./sps.ts";

/** An H.264 slice whose header is parsed and whose parameter sets are known. */
export interface Slice {
  /** The NAL unit that holds it. */
  readonly nal: Nal;
  /** How it is predicted. */
  readonly type: "P" | "B" | "I" | "SP" | "SI";
  /** Which frame or field it belongs to, counted from 0 in decoding order. */
  readonly picture: number;
  /** The address of its first macroblock. */
  readonly firstMacroblock: number;
}

/** A slice with the parts that are not public. */
export interface CodedSlice extends Slice {
  readonly header: SliceHeader;
  /** The caller's time for the slice's picture. */
  readonly timestamp: number | undefined;
  /** The messages that came before the slice's picture. */
  readonly sei: readonly SeiMessage[];
  /** Those of its messages, or of earlier ones, that hold for the sequence. */
  readonly lastingSei: readonly SeiMessage[];
  readonly temporalId: number;
  /** Whether its parameter sets have come more than once. */
  readonly repeatedSets: boolean;
}

const TYPE_NAMES = ["P", "B", "I", "SP", "SI"] as const;

/**
 * Turns NAL units into the base layer's primary slices, and finds where each
 * picture begins. Of the units' bytes it keeps only copies.
 */
export class SliceReader {
  readonly parameterSets: ParameterSets = new ParameterSets();
  readonly #emit: EventSink;
  readonly #onSps: ((sps: Sps) => void) | undefined;
  #picture = -1;
  /** The last slice, while its picture may go on. */
  #previous: SliceHeader | undefined;
  /** The `fingerprintOf` the picture's slice with its first macroblock, if any. */
  #origin: number | undefined;
  #timestamp: number | undefined;
  #sei: readonly SeiMessage[] = [];
  #lastingSei: readonly SeiMessage[] = [];
  #nextTimestamp: number | undefined;
  readonly #nextSei = new SeiReader();
  #nextTemporalId = 0;
  /** Whether an event has asked for a key frame since the last good header. */
  #asked = false;

  constructor(emit: EventSink, onSps?: (sps: Sps) => void) {
    this.#onSps = onSps;
    this.#emit = emit;
  }

  /** Takes in a unit, and gives its slice if it has one. Damage is an event. */
  read(nal: Nal): CodedSlice | undefined {
    this.#nextTimestamp = nal.timestamp ?? this.#nextTimestamp;
    try {
      return this.#dispatch(nal);
    } catch (cause) {
      if (!(cause instanceof DecodeError)) throw cause;
      this.#emit({ type: "damage", error: locate(cause, locationOf(nal)) });
      if (cause.code === "missing-parameter-set" && !this.#asked) {
        this.#asked = true;
        this.#emit({ type: "key-frame-needed" });
      }
      return undefined;
    }
  }

  /** Forgets all but the parameter sets, which a stream may never repeat. */
  reset(): void {
    this.#previous = this.#nextTimestamp = undefined;
    this.#nextSei.take();
    this.#nextTemporalId = 0;
    this.#asked = false;
  }

  #dispatch(nal: Nal): CodedSlice | undefined {
    if (nal.data[0] & 0x80) {
      throw new DecodeError("invalid", "A NAL unit has forbidden_zero_bit set");
    }
    // Delimiters are not needed, and some packetisers put one before every slice.
    switch (nal.type) {
      case NalType.Slice:
      case NalType.PartitionA:
      case NalType.IdrSlice:
        return this.#readSlice(nal);
      case NalType.Sei:
        this.#nextSei.read(nal.data);
        break;
      case NalType.Sps: {
        const sps = this.parameterSets.addSps(nal);
        this.#onSps?.(sps);
        break;
      }
      case NalType.Prefix:
        // The header extension of SVC (G.7.3.1.1), or else of MVC (H.7.3.1.1).
        this.#nextTemporalId = nal.data[3] >> (nal.data[1] & 0x80 ? 5 : 3) & 7;
        break;
      case NalType.Pps:
        this.parameterSets.addPps(nal);
        break;
      case NalType.SubsetSps:
        this.parameterSets.addSubsetSps(nal);
        break;
    }
    return undefined;
  }

  #readSlice(nal: Nal): CodedSlice | undefined {
    // Even if the header fails: a recovery point must not pass to a later picture.
    const sei = this.#nextSei.take();
    const temporalId = this.#nextTemporalId;
    this.#nextTemporalId = 0;
    const header = parseSliceHeader(
      nal,
      (id) => this.parameterSets.activate(id),
    );
    this.#asked = false;
    if (header.redundantPicCnt > 0) return undefined;

    const origin = header.firstMbAddr === 0 && header.colourPlaneId === 0;
    const fingerprint = origin ? fingerprintOf(nal.data) : undefined;
    const differs = !this.#previous || beginsPicture(header, this.#previous);
    // Decoded again, it would be predicted from itself, and spoil all after it.
    if (
      !differs && origin && fingerprint === this.#origin && header.reference &&
      header.idrPicId === undefined
    ) throw new DecodeError("invalid", "A slice comes twice");
    // Files joined end to end repeat a header that the standard says must
    // differ, so any other second slice at the origin begins a picture too.
    if (differs || origin && this.#origin !== undefined) {
      this.#picture++;
      this.#origin = undefined;
      this.#timestamp = this.#nextTimestamp;
      this.#sei = sei;
      this.#lastingSei = this.#nextSei.lastingAt(
        sei,
        nal.type === NalType.IdrSlice,
      );
    }
    // Each slice of a picture may come with the picture's time.
    if (this.#nextTimestamp === this.#timestamp) {
      this.#nextTimestamp = undefined;
    }
    this.#origin ??= fingerprint;
    this.#previous = header;
    return {
      nal,
      type: TYPE_NAMES[header.sliceType],
      picture: this.#picture,
      firstMacroblock: header.firstMbAddr,
      header,
      timestamp: this.#timestamp,
      sei: this.#sei,
      lastingSei: this.#lastingSei,
      temporalId,
      repeatedSets: this.parameterSets.isRepeated(header.pps),
    };
  }
}

/** Tells apart two slices that have the same header, by length and last bytes. */
function fingerprintOf(data: Uint8Array): number {
  let sum = data.length;
  for (const byte of data.subarray(-16)) sum = Math.imul(sum, 257) + byte | 0;
  return sum;
}

/** Detects the first slice of a primary coded picture (7.4.1.2.4). */
function beginsPicture(slice: SliceHeader, previous: SliceHeader): boolean {
  return slice.frameNum !== previous.frameNum ||
    slice.structure !== previous.structure ||
    slice.reference !== previous.reference ||
    slice.idrPicId !== previous.idrPicId ||
    slice.pocLsb !== previous.pocLsb ||
    slice.deltaPoc !== previous.deltaPoc ||
    slice.deltaPocBottom !== previous.deltaPocBottom ||
    slice.pps.sps !== previous.pps.sps ||
    // Encoders also switch the PPS between the slices of one picture.
    slice.pps.id !== previous.pps.id &&
      slice.firstMbAddr === previous.firstMbAddr &&
      slice.colourPlaneId === previous.colourPlaneId;
}
