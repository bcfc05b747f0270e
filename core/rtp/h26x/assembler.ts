import { ByteBuffer } from "../../byte_buffer.ts";
import { isIntra } from "../../h264/inspector.ts";
import { NalType } from "../../h264/nal.ts";
import { RECOVERY_POINT, seiMessagesOf } from "../../h26x/sei.ts";
import { MAX_UNIT_BYTES, type UnitSink } from "../types.ts";
import type { KnownSets } from "./known_sets.ts";
import { hasStartCode, isSlice, unitsIn } from "../h264/payload.ts";

/** More than the SEI and parameter sets before any picture. */
const MAX_PREFIX_BYTES = 2 ** 20;
/** A decoder tries no more redundant pictures than this. */
const MAX_LATER_ORIGINS = 8;
const START_CODE = Uint8Array.of(0, 0, 0, 1);
const DELIMITER = 9;

/** Groups NAL units, in decoding order, into access units with start codes. */
export class Assembler {
  readonly #sets: KnownSets;
  readonly #emit: UnitSink;
  /** The picture up to its last slice. Empty until it has one. */
  readonly #picture = new ByteBuffer();
  /** The units since the last slice. They go with the next, whatever its time. */
  readonly #prefix = new ByteBuffer();
  readonly #setsInPrefix = new Set<number>();
  #prefixRecovers = false;
  #prefixLoss = false;
  #timestamp = 0;
  #hasOrigin = false;
  #laterOrigins = 0;
  #key = false;
  #recovers = false;
  #loss = false;
  /** Whether no unit has been kept yet, so that the next needs the sets. */
  #first = true;
  /** Bytes of slices since sets were added. Sets must not outweigh the video. */
  #credit = 0;

  constructor(sets: KnownSets, emit: UnitSink) {
    this.#sets = sets;
    this.#emit = emit;
  }

  /** Takes a unit, and keeps no view of it. It is `cut` if its tail is lost. */
  add(nal: Uint8Array, timestamp: number, cut: boolean = false): void {
    if (isSlice(nal[0] & 0x9f) && !hasStartCode(nal, 1)) {
      return this.#addSlice(nal, timestamp);
    }
    // Some cameras send a whole key frame, with start codes, as one "SPS".
    const units = unitsIn(nal);
    for (const unit of units) {
      if (isSlice(unit[0] & 0x9f)) this.#addSlice(unit, timestamp);
      else if (!cut || unit !== units.at(-1)) this.#addOther(unit);
    }
  }

  /** Notes a loss, which may have hit the open picture or the next. */
  lose(): void {
    this.#loss ||= this.#picture.length > 0;
    this.#prefixLoss = true;
  }

  /** Ends the picture, if it has a slice: a marker may sit on an SPS too. */
  end(): void {
    if (this.#picture.length === 0) return;
    const unit = {
      data: this.#picture.take().slice(),
      timestamp: this.#timestamp,
      key: this.#key && this.#hasOrigin,
      recovers: this.#recovers || this.#key && this.#hasOrigin,
      loss: this.#loss,
    };
    this.#loss = false;
    this.#first = !this.#emit(unit);
  }

  #addSlice(nal: Uint8Array, timestamp: number): void {
    if (nal.length < 2) return;
    const type = nal[0] & 31;
    const hasHeader = type <= NalType.PartitionA || type === NalType.IdrSlice;
    // A first_mb_in_slice of 0 is a single one bit.
    const origin = hasHeader && nal[1] >= 0x80;
    // Some senders never set the marker.
    const again = origin && this.#hasOrigin && !this.#mayBeRedundant();
    if (timestamp !== this.#timestamp || again) this.end();
    this.#credit += nal.length;
    const intra = type === NalType.IdrSlice || hasHeader && isIntra(nal);
    if (this.#picture.length === 0) this.#begin(timestamp, intra);
    if (this.#prefix.length > 0) this.#picture.append(this.#prefix.take());
    if (this.#setsInPrefix.size > 0) this.#setsInPrefix.clear();
    this.#hasOrigin ||= origin;
    this.#key &&= intra;
    this.#loss ||= this.#prefixLoss;
    this.#prefixLoss = this.#prefixRecovers = false;
    if (this.#picture.length + nal.length <= MAX_UNIT_BYTES) {
      return append(this.#picture, nal);
    }
    this.#picture.take();
    this.lose();
  }

  /**
   * Whether a further slice at the origin stays in the unit. After a loss it may
   * be redundant, and must reach the decoder before the picture is concealed.
   */
  #mayBeRedundant(): boolean {
    return this.#loss && this.#laterOrigins++ < MAX_LATER_ORIGINS;
  }

  #begin(timestamp: number, intra: boolean): void {
    this.#laterOrigins = 0;
    this.#timestamp = timestamp;
    this.#hasOrigin = false;
    this.#key = intra;
    this.#recovers = this.#prefixRecovers;
    if (!intra && !this.#recovers && !this.#first && !this.#prefixLoss) return;
    if (!this.#first && this.#credit < this.#sets.bytes) return;
    // Decoding may begin here, so the unit gets the sets that it lacks.
    if (this.#sets.units(this.#setsInPrefix).length === 0) return;
    this.#credit = 0;
    const units = unitsIn(this.#prefix.take());
    const leading = (units[0]?.[0] & 31) === DELIMITER ? 1 : 0;
    units.splice(leading, 0, ...this.#sets.units());
    for (const unit of units) append(this.#picture, unit);
  }

  #addOther(nal: Uint8Array): void {
    const type = nal[0] & 0x9f;
    // A set forbidden_zero_bit marks a damaged unit (RFC 6184, 5.3).
    if (type >= 0x80) return this.lose();
    // Unspecified types, and filler; or only the header of a false unit.
    if (type === 0 || type > 23 || type === 12) return;
    const ends = type === 10 || type === 11;
    if (nal.length < 2 && !ends) return;
    const trails = (ends || type >= 19) && this.#picture.length > 0;
    const buffer = trails ? this.#picture : this.#prefix;
    const room = trails ? MAX_UNIT_BYTES : MAX_PREFIX_BYTES;
    const key = this.#sets.add(nal);
    if (buffer.length + nal.length > room) return this.lose();
    if (key !== undefined) this.#setsInPrefix.add(key);
    if (type === NalType.Sei) this.#prefixRecovers ||= hasRecoveryPoint(nal);
    append(buffer, nal);
  }
}

function append(buffer: ByteBuffer, nal: Uint8Array): void {
  buffer.append(START_CODE);
  buffer.append(nal);
}

function hasRecoveryPoint(nal: Uint8Array): boolean {
  for (const { type } of seiMessagesOf(nal, 1)) {
    if (type === RECOVERY_POINT) return true;
  }
  return false;
}
