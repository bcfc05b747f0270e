/** What H.264 and HEVC have in common in their NAL units. @module */
import type { Bitstream } from "../codecs.ts";
import type { DecodeError, DecodeErrorLocation } from "../errors.ts";
import { pastLimit } from "../limits.ts";

/** A NAL unit. Each codec adds the other fields of its header. */
export interface NalUnit {
  /** `nal_unit_type`. */
  readonly type: number;
  /** The unit from its header on, with its emulation prevention bytes. */
  readonly data: Uint8Array;
  /** Offset of the header in the input; absent if out of band. */
  readonly byteOffset?: number;
  /** A time in microseconds for the next picture that begins, from here on. */
  readonly timestamp?: number;
}

/** What a track's description says of its packets (ISO/IEC 14496-15). */
export interface Configuration<Unit> {
  /** Bytes in the length before each NAL unit; 0 for start codes. */
  readonly lengthSize: number;
  readonly parameterSets: readonly Unit[];
}

/** What the readers of units need to know of a codec. */
export interface NalSyntax<Unit extends NalUnit> {
  readonly codec: Bitstream;
  /** The nal_unit_type of a sequence parameter set. */
  readonly spsType: number;
  /** Reads the header of `data`, which has at least one byte. */
  makeNal(data: Uint8Array, byteOffset?: number, timestamp?: number): Unit;
  /**
   * Parses a decoder configuration record, and keeps no view of it.
   *
   * @throws {DecodeError} If it is no such record, or is cut short.
   */
  parseRecord(record: Uint8Array): Configuration<Unit>;
  /** The error for a unit, before any SPS, that is plainly another codec's. */
  refuse?(data: Uint8Array): DecodeError | undefined;
}

/** Cuts a byte stream into NAL units. */
export interface Splitter<Unit> {
  /** Bytes of input that are used up. */
  readonly offset: number;
  /**
   * Gives the next chunk, once `next` has used up the one before. If it is
   * `whole`, `end` will follow.
   */
  feed(chunk: Uint8Array, timestamp?: number, whole?: boolean): void;
  /**
   * The next whole unit, whose bytes are valid until the next call. After
   * `undefined`, no view of the chunk is held any more.
   *
   * @throws {DecodeError} If the input is past a limit.
   */
  next(): Unit | undefined;
  /** Ends the input, and gives the unit that was still open. */
  end(): Unit | undefined;
}

/** Where a unit lies, for an error. */
export function locationOf(nal: NalUnit): DecodeErrorLocation {
  return { byteOffset: nal.byteOffset, nalType: nal.type };
}

/** The error for a unit of more than `limit` bytes. */
export function nalTooLong(limit: number, byteOffset?: number): DecodeError {
  const subject = "The length in bytes of a NAL unit";
  return pastLimit(subject, "maxUnitBytes", limit, { byteOffset });
}
