import { DecodeError, inRange, locate } from "../errors.ts";
import type { EventSink } from "../events.ts";
import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { locationOf } from "../h26x/nal.ts";
import { seiMessagesOf, SeiReader } from "../h26x/sei.ts";
import type { SeiMessage } from "../metadata.ts";
import type { SegmentSyntax } from "./backend.ts";
import {
  HEADER_BYTES,
  isIrap,
  isSegment,
  isSubLayerNonReference,
  type Nal,
  NalType,
} from "./nal.ts";
import { ParameterSets } from "./parameter_sets.ts";
import { lastingAfter, lastingInto, PICTURE_HASH } from "./sei.ts";
import { parseSliceHeader } from "./slice_header.ts";
import type { Pps, SliceHeader, Sps } from "./syntax.ts";
import { hasSameTiles, tileAddressOf } from "./tiles.ts";

/** What is known of a picture from the units before its first segment. */
export interface CodedPicture {
  /** Counted from 0 in decoding order. */
  readonly number: number;
  /** The caller's time for it. */
  readonly timestamp: number | undefined;
  /** Its prefix messages. */
  readonly sei: readonly SeiMessage[];
  /** Those of its messages, or of earlier ones, that outlast their picture. */
  readonly lastingSei: readonly SeiMessage[];
  /** Whether an end of sequence came before it, or a seek left out references. */
  readonly follows: "end" | "gap" | undefined;
  /** Its decoded picture hash, once that has come. */
  hash?: Uint8Array;
}

/** A slice segment whose header is parsed. Its bytes are a view of the unit. */
export interface CodedSegment extends SegmentSyntax {
  readonly nal: Nal;
  readonly picture: CodedPicture;
}

/** What the owner of a reader hears of parameter sets. */
export interface SetObserver {
  readonly onSps?: (sps: Sps) => void;
  /**
   * Is shown the PPS of each segment, before the rest of its header is parsed. If
   * it gives an error, the segment is dropped as damage. What it throws ends reading.
   */
  readonly checkPps?: (
    pps: Pps,
    repeated: boolean,
    nal: Nal,
  ) => DecodeError | undefined;
}

/** Turns NAL units into the base layer's slice segments, and groups those into pictures. */
export class SegmentReader {
  readonly parameterSets: ParameterSets = new ParameterSets();
  readonly #emit: EventSink;
  readonly #observer: SetObserver;
  readonly #maxReferences: number;
  readonly #nextSei = new SeiReader();
  #nextTimestamp: number | undefined;
  #follows: CodedPicture["follows"];
  #pictures = 0;
  #lastingSei: readonly SeiMessage[] = [];
  /** That of the last picture. */
  #sps: Sps | undefined;
  /** The last good segment, without its bytes. */
  #previous: {
    header: SliceHeader;
    type: number;
    length: number;
    picture: CodedPicture;
  } | undefined;
  /** Its header, unless a bad segment has come since. */
  #continued: SliceHeader | undefined;
  /** Whether an event has asked for a key frame since the last good header. */
  #asked = false;

  constructor(
    emit: EventSink,
    observer: SetObserver = {},
    maxReferences: number = Infinity,
  ) {
    this.#maxReferences = maxReferences;
    this.#emit = emit;
    this.#observer = observer;
  }

  /** The header that a dependent segment would continue. */
  get header(): SliceHeader | undefined {
    return this.#continued;
  }

  /**
   * Takes in a unit, and gives it back if it is a good segment. Damage is an event.
   *
   * @throws What the observer's `checkPps` throws.
   */
  read(nal: Nal): CodedSegment | undefined {
    this.#nextTimestamp = nal.timestamp ?? this.#nextTimestamp;
    // Some packetisers leave a zero byte between units, and that is no unit.
    if (nal.layerId !== 0 || nal.data.length === 1 && nal.data[0] === 0) {
      return undefined;
    }
    let isChecking = false;
    const activate = (id: number): Pps => {
      const pps = this.parameterSets.activate(id);
      isChecking = true;
      const error = this.#observer.checkPps?.(
        pps,
        this.parameterSets.isRepeated(pps),
        nal,
      );
      isChecking = false;
      if (error) throw error;
      return pps;
    };
    try {
      if (nal.data[0] & 0x80 || nal.temporalId < 0) {
        const field = nal.temporalId < 0
          ? "no nuh_temporal_id_plus1"
          : "forbidden_zero_bit set";
        throw new DecodeError("invalid", `A NAL unit has ${field}`);
      }
      if (isSegment(nal.type)) return this.#readSegment(nal, activate);
      this.#readOther(nal);
    } catch (cause) {
      if (isChecking || !(cause instanceof DecodeError)) throw cause;
      this.#emit({ type: "damage", error: locate(cause, locationOf(nal)) });
      const lacksSets = !["invalid", "truncated", "missing-slice"].includes(
        cause.code,
      );
      if (lacksSets && !this.#asked) this.#emit({ type: "key-frame-needed" });
      this.#asked ||= lacksSets;
    }
  }

  /** Takes in a unit of a track's description. */
  configure(nal: Nal): void {
    if (!isSegment(nal.type)) this.read(nal);
  }

  /** Takes only what later pictures need of a unit that a seek leaves out. */
  skip(nal: Nal): void {
    if (nal.layerId !== 0) return;
    if (isSegment(nal.type)) {
      this.#keepLasting();
      if (!isSubLayerNonReference(nal.type)) this.#follows = "gap";
    } else if (nal.type !== NalType.SuffixSei) {
      // A broken parameter set is reported only if a slice turns out to need it.
      ifParsable(() => this.#readOther(nal));
    }
  }

  /** Forgets all but what a stream may never repeat: parameter sets and lasting messages. */
  reset(): void {
    this.#keepLasting();
    this.#previous =
      this.#continued =
      this.#nextTimestamp =
      this.#follows =
        undefined;
    this.#asked = false;
  }

  #keepLasting(): void {
    this.#lastingSei = lastingAfter(this.#lastingSei, this.#nextSei.take());
  }

  #readOther(nal: Nal): void {
    switch (nal.type) {
      case NalType.Vps:
        return this.parameterSets.addVps(nal);
      case NalType.Sps: {
        const sps = this.parameterSets.addSps(nal);
        return this.#observer.onSps?.(sps);
      }
      case NalType.Pps:
        return this.parameterSets.addPps(nal);
      case NalType.EndOfSequence:
      case NalType.EndOfBitstream:
        this.#follows ??= "end";
        this.#previous = this.#continued = undefined;
        return;
      case NalType.PrefixSei:
        return this.#nextSei.read(nal.data, HEADER_BYTES);
      case NalType.SuffixSei:
        if (!this.#continued) return;
        for (const { type, data } of seiMessagesOf(nal.data, HEADER_BYTES)) {
          // hash_type, and at most three MD5s.
          if (type === PICTURE_HASH) {
            this.#previous!.picture.hash ??= data.slice(0, 49);
          }
        }
    }
  }

  #readSegment(nal: Nal, activate: (id: number) => Pps): CodedSegment {
    // The messages are taken even if the header fails, since a recovery point must
    // not pass to a later picture.
    const sei = this.#nextSei.take();
    const continued = this.#continued;
    this.#continued = undefined;
    const bits = new BitReader(nal.data, HEADER_BYTES);
    const header = parseSliceHeader(bits, nal.type, activate, continued);
    // The SPS has passed this limit already, so a larger set is damage, and not a
    // `"limit"` error.
    inRange(
      "the size of a reference picture set",
      header.shortTerm.length + header.longTerm.length,
      0,
      this.#maxReferences,
    );
    this.#asked = false;
    const picture = this.#begins(header, nal)
      ? this.#beginPicture(header.pps.sps, nal.type, sei)
      : this.#previous!.picture;
    // Each segment of a picture may come with the picture's time.
    if (this.#nextTimestamp === picture.timestamp) {
      this.#nextTimestamp = undefined;
    }
    this.#previous = {
      header,
      type: nal.type,
      length: nal.data.length,
      picture,
    };
    this.#continued = header;
    const payload = nal.data.subarray(HEADER_BYTES);
    return {
      nal,
      header,
      picture,
      payload,
      dataOffset: dataOffsetOf(payload, header),
    };
  }

  /**
   * Whether a segment begins a picture, also if the one that says so is lost.
   *
   * @throws {DecodeError} If it fits neither the last picture nor a new one.
   */
  #begins(header: SliceHeader, nal: Nal): boolean {
    if (!this.#previous) return true;
    const { header: last, type, length } = this.#previous;
    const { pps, segmentAddress } = header;
    if (header.dependent && type !== nal.type) {
      throw new DecodeError(
        "missing-slice",
        "A dependent slice segment comes without its slice",
      );
    }
    if (
      header.pocLsb !== last.pocLsb || type !== nal.type ||
      pps.sps !== last.pps.sps
    ) return true;
    const sameTiles = hasSameTiles(pps, last.pps);
    if (
      sameTiles &&
      tileAddressOf(pps, segmentAddress) >
        tileAddressOf(pps, last.segmentAddress)
    ) {
      return false;
    }
    // Two pictures in a row can have the same order count only if they are key frames.
    const repeats = segmentAddress === last.segmentAddress &&
      nal.data.length === length;
    if (
      isIrap(type) && !header.dependent && (header.firstInPicture || !repeats)
    ) return true;
    throw new DecodeError(
      "invalid",
      repeats
        ? "A slice segment comes twice"
        : `A slice segment at block ${segmentAddress} does not fit those before it`,
    );
  }

  #beginPicture(
    sps: Sps,
    type: number,
    sei: readonly SeiMessage[],
  ): CodedPicture {
    const follows = this.#follows;
    const beginsSequence = isIrap(type) &&
      (type !== NalType.Cra || follows === "end");
    const known = sps === (this.#sps ?? sps)
      ? lastingInto(this.#lastingSei, beginsSequence)
      : [];
    this.#sps = sps;
    this.#follows = undefined;
    return {
      number: this.#pictures++,
      timestamp: this.#nextTimestamp,
      sei,
      lastingSei: this.#lastingSei = lastingAfter(known, sei),
      follows,
    };
  }
}

/** Where the data begins in a payload, whose emulation prevention bytes count. */
function dataOffsetOf(
  payload: Uint8Array,
  { headerBytes }: SliceHeader,
): number {
  let offset = 0;
  for (let left = headerBytes, zeros = 0; left > 0; offset++) {
    if (zeros < 2 || payload[offset] !== 3) left--;
    zeros = payload[offset] === 0 ? zeros + 1 : 0;
  }
  return offset;
}
