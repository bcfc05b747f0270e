import { DecodeError, locate } from "../errors.ts";
import type { EventSink } from "../events.ts";
import { type AllLimits, DEFAULT_LIMITS } from "../limits.ts";
import type { SeiMessage } from "../metadata.ts";
import type { DataPartitions } from "./backend.ts";
import { ifParsable } from "../h26x/bit_reader.ts";
import { partitionBytesOf } from "./buffering.ts";
import { type Nal, NalType } from "./nal.ts";
import { locationOf } from "../h26x/nal.ts";
import { equalBytes } from "../h26x/parameter_sets.ts";
import { ParameterSets } from "./parameter_sets.ts";
import { PartitionJoiner } from "./partitions.ts";
import { allowsExtendedTools, allowsRedundancy } from "./profiles.ts";
import { SeiReader } from "../h26x/sei.ts";
import { Mmco, parseSliceHeader, type SliceHeader } from "./slice_header.ts";
import type { Sps } from "./sps.ts";
import { isOfOldX264 } from "./x264.ts";

/** An H.264 slice whose header is parsed and whose parameter sets are known. */
export interface Slice {
  /** The NAL unit that holds it, or its partition A. */
  readonly nal: Nal;
  /** How it is predicted. */
  readonly type: "P" | "B" | "I" | "SP" | "SI";
  /** Which frame or field it belongs to, counted from 0 in decoding order. */
  readonly picture: number;
  /** The address of its first macroblock. */
  readonly firstMacroblock: number;
  /** Whether it is a second coding of its macroblocks, for use if they are lost. */
  readonly redundant: boolean;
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
  /** See `SliceSyntax.oldX264`. */
  readonly oldX264: boolean;
  /** Present if it is partitioned. */
  readonly partitions?: DataPartitions;
}

const TYPE_NAMES = ["P", "B", "I", "SP", "SI"] as const;

/**
 * Turns NAL units into the base layer's slices, and finds where each picture
 * begins. Once `take` has given all, it keeps only copies of the units' bytes.
 */
export class SliceReader {
  readonly parameterSets: ParameterSets = new ParameterSets();
  readonly #emit: EventSink;
  readonly #onSps: ((sps: Sps) => void) | undefined;
  readonly #joiner: PartitionJoiner;
  #picture = -1;
  /** The last slice, while its picture may go on. */
  #previous: SliceHeader | undefined;
  /** The `fingerprintOf` the picture's slice with its first macroblock, if any. */
  #origin: number | undefined;
  /** Whether another unit has come since that slice, or its picture was ended. */
  #interrupted = false;
  /** That slice has just come again. It is damage, unless it comes a third time. */
  #repeat: DecodeError | undefined;
  /** Whether two pictures in a row have had the same header, idr_pic_id included. */
  #reusesHeaders = false;
  #timestamp: number | undefined;
  #sei: readonly SeiMessage[] = [];
  #lastingSei: readonly SeiMessage[] = [];
  #nextTimestamp: number | undefined;
  readonly #nextSei = new SeiReader();
  #nextTemporalId = 0;
  /**
   * The SPS of the stream that an old x264 has signed. It signs only the first
   * picture, so that holds past IDR pictures and seeks, wherever the SPS is equal.
   */
  #oldX264Sps: Uint8Array | undefined;
  #latestSps: Sps | undefined;
  /** What a signature since the last slice has said. */
  #nextOldX264: boolean | undefined;
  /** Whether an event has asked for a key frame since the last good header. */
  #asked = false;

  constructor(
    emit: EventSink,
    onSps?: (sps: Sps) => void,
    limits: AllLimits = DEFAULT_LIMITS,
  ) {
    this.#joiner = new PartitionJoiner(({ header }) =>
      partitionBytesOf(header.pps.sps, limits)
    );
    this.#onSps = onSps;
    this.#emit = emit;
  }

  /** The number of the latest picture; -1 before the first. */
  get picture(): number {
    return this.#picture;
  }

  /** A slice header of that picture. */
  get header(): SliceHeader | undefined {
    return this.#previous;
  }

  /** Takes in a unit, which may make slices ready. Damage is an event. */
  read(nal: Nal): void {
    this.#nextTimestamp = nal.timestamp ?? this.#nextTimestamp;
    if (!this.#repeatsOrigin(nal)) this.#noteInterruption();
    try {
      this.#dispatch(nal);
    } catch (cause) {
      if (!(cause instanceof DecodeError)) throw cause;
      this.#emit({ type: "damage", error: locate(cause, locationOf(nal)) });
      if (cause.code === "missing-parameter-set" && !this.#asked) {
        this.#asked = true;
        this.#emit({ type: "key-frame-needed" });
      }
    }
  }

  /** The next slice that is ready. It may be a view of the last unit. */
  take(): CodedSlice | undefined {
    return this.#joiner.take();
  }

  /** Notes that a picture ends here, so that no slice waits for partitions. */
  endPicture(): void {
    this.#joiner.end();
    this.#noteInterruption();
  }

  /** Takes only what later pictures need of a unit that a seek leaves out. */
  skip(nal: Nal): void {
    if (nal.type === NalType.Sei) {
      this.#nextOldX264 = isOfOldX264(nal.data) ?? this.#nextOldX264;
    } else if (nal.type === NalType.Sps || nal.type === NalType.Pps) {
      // A broken one is told of if a slice turns out to need it.
      ifParsable(() => this.#dispatch(nal));
    } else if (nal.type === NalType.IdrSlice && this.#latestSps) {
      this.#isOldX264(this.#latestSps);
    }
  }

  /** Forgets all but what a stream may never repeat: parameter sets and encoder. */
  reset(): void {
    this.#previous = this.#nextTimestamp = this.#repeat = undefined;
    this.#joiner.reset();
    this.#nextSei.take();
    this.#nextTemporalId = 0;
    this.#asked = this.#reusesHeaders = false;
  }

  #repeatsOrigin({ data }: Nal): boolean {
    return !this.#interrupted && fingerprintOf(data) === this.#origin;
  }

  #noteInterruption(): void {
    const error = this.#repeat;
    this.#repeat = undefined;
    this.#interrupted = true;
    if (error) this.#emit({ type: "damage", error });
  }

  #dispatch(nal: Nal): void {
    if (nal.data[0] & 0x80) {
      throw new DecodeError("invalid", "A NAL unit has forbidden_zero_bit set");
    }
    // Delimiters are not needed, and some packetisers put one before every slice.
    switch (nal.type) {
      case NalType.Slice:
      case NalType.PartitionA:
      case NalType.IdrSlice:
        return this.#readSlice(nal);
      case NalType.PartitionB:
      case NalType.PartitionC:
        return this.#joiner.addPartition(nal);
      case NalType.EndOfSequence:
        return this.endPicture();
      case NalType.Sei:
        this.#nextSei.read(nal.data);
        this.#nextOldX264 = isOfOldX264(nal.data) ?? this.#nextOldX264;
        break;
      case NalType.Sps: {
        const sps = this.#latestSps = this.parameterSets.addSps(nal);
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
  }

  #readSlice(nal: Nal): void {
    // Even if the header fails: a recovery point must not pass to a later picture.
    const sei = this.#nextSei.take();
    const temporalId = this.#nextTemporalId;
    this.#nextTemporalId = 0;
    const header = parseSliceHeader(
      nal,
      (id) => this.parameterSets.activate(id),
    );
    this.#asked = false;
    const redundant = header.redundantPicCnt > 0;
    if (redundant && !allowsRedundancy(header.pps.sps)) return;

    if (!redundant && this.#isCopy(header, nal)) {
      const error = new DecodeError("invalid", "A slice comes twice");
      // Decoded again, such a slice would be predicted from itself.
      if (header.reference && header.idrPicId === undefined) throw error;
      // Any other may be a still picture that is coded alike. A copy that a network
      // made comes only once, right behind the original and with its time.
      const time = this.#nextTimestamp ?? this.#timestamp;
      const meant = this.#interrupted || this.#reusesHeaders ||
        time !== this.#timestamp;
      if (this.#repeat) this.#addSlice(nal, header, [], temporalId);
      else if (!meant) {
        return void (this.#repeat = locate(error, locationOf(nal)));
      }
      this.#repeat = undefined;
    }
    this.#addSlice(nal, header, sei, temporalId);
  }

  #addSlice(
    nal: Nal,
    header: SliceHeader,
    sei: readonly SeiMessage[],
    temporalId: number,
  ): void {
    const redundant = header.redundantPicCnt > 0;
    if (redundant ? this.#lacksPrimary(header) : this.#begins(header, nal)) {
      this.#picture++;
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
    const waits = nal.type === NalType.PartitionA &&
      allowsExtendedTools(header.pps);
    this.#joiner.add({
      nal,
      type: TYPE_NAMES[header.sliceType],
      picture: this.#picture,
      firstMacroblock: header.firstMbAddr,
      redundant,
      header,
      timestamp: this.#timestamp,
      sei: this.#sei,
      lastingSei: this.#lastingSei,
      temporalId,
      repeatedSets: this.parameterSets.isRepeated(header.pps),
      oldX264: this.#isOldX264(header.pps.sps),
    }, waits);
  }

  /** Whether an old x264 made this SPS. A new signature applies to it from now on. */
  #isOldX264({ id }: Sps): boolean {
    const bytes = this.parameterSets.spsBytesOf(id);
    if (this.#nextOldX264 !== undefined) {
      this.#oldX264Sps = this.#nextOldX264 ? bytes : undefined;
      this.#nextOldX264 = undefined;
    }
    return !!this.#oldX264Sps && equalBytes(this.#oldX264Sps, bytes);
  }

  /** Whether a primary slice is the same as its picture's slice at the origin. */
  #isCopy(header: SliceHeader, nal: Nal): boolean {
    return isAtOrigin(header) && this.#previous !== undefined &&
      !beginsPicture(header, this.#previous) &&
      fingerprintOf(nal.data) === this.#origin;
  }

  /** Whether a primary slice begins a picture. */
  #begins(header: SliceHeader, nal: Nal): boolean {
    const origin = isAtOrigin(header);
    const fingerprint = origin ? fingerprintOf(nal.data) : undefined;
    const differs = !this.#previous || beginsPicture(header, this.#previous);
    // Files joined end to end repeat a header that the standard says must
    // differ, so any other second slice at the origin begins a picture too.
    const begins = differs || origin && this.#origin !== undefined;
    if (begins && !differs) this.#reusesHeaders = true;
    if (begins || origin) this.#origin = fingerprint;
    if (origin) this.#interrupted = false;
    this.#previous = header;
    return begins;
  }

  /** Whether a redundant slice begins a picture, as all before it are lost. */
  #lacksPrimary(header: SliceHeader): boolean {
    if (this.#previous && isRedundantTo(header, this.#previous)) return false;
    this.#previous = header;
    this.#origin = undefined;
    return true;
  }
}

function isAtOrigin(header: SliceHeader): boolean {
  return header.firstMbAddr === 0 && header.colourPlaneId === 0;
}

/** Tells apart two slices that have the same header, by length and last bytes. */
function fingerprintOf(data: Uint8Array): number {
  let sum = data.length;
  for (const byte of data.subarray(-16)) sum = Math.imul(sum, 257) + byte | 0;
  return sum;
}

/** Whether the fields that name a picture differ, apart from idr_pic_id. */
function differsInPlace(slice: SliceHeader, other: SliceHeader): boolean {
  return slice.frameNum !== other.frameNum || slice.pocLsb !== other.pocLsb ||
    slice.deltaPoc !== other.deltaPoc ||
    slice.deltaPocBottom !== other.deltaPocBottom;
}

function differsInKind(slice: SliceHeader, other: SliceHeader): boolean {
  return slice.structure !== other.structure ||
    slice.reference !== other.reference || slice.pps.sps !== other.pps.sps;
}

/** Detects the first slice of a primary coded picture (7.4.1.2.4). */
function beginsPicture(slice: SliceHeader, previous: SliceHeader): boolean {
  return differsInPlace(slice, previous) || differsInKind(slice, previous) ||
    slice.idrPicId !== previous.idrPicId ||
    // Encoders also switch the PPS between the slices of one picture.
    slice.pps.id !== previous.pps.id &&
      slice.firstMbAddr === previous.firstMbAddr &&
      slice.colourPlaneId === previous.colourPlaneId;
}

/** Whether a redundant slice is of the same access unit as `other` (7.4.3). */
function isRedundantTo(slice: SliceHeader, other: SliceHeader): boolean {
  if (differsInKind(slice, other)) return false;
  if (slice.idrPicId === other.idrPicId) return !differsInPlace(slice, other);
  // MMCO 5 does what an IDR picture does, so either can stand for the other.
  const plain = [slice, other].find(({ idrPicId }) => idrPicId === undefined);
  return plain !== undefined && (!differsInPlace(slice, other) ||
    plain.marking.some(({ mmco }) => mmco === Mmco.ForgetAll));
}
