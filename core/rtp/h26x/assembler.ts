import { ByteBuffer } from "../../byte_buffer.ts";
import type { UnitRole, UnitSyntax } from "../../framing/unit_syntax.ts";
import { MAX_UNIT_BYTES, type UnitSink } from "../types.ts";
import type { KnownSets } from "./known_sets.ts";
import { hasStartCode, unitsIn } from "./payload.ts";

/** More than the SEI and parameter sets before any picture. */
const MAX_PREFIX_BYTES = 2 ** 20;
/** A decoder tries no more redundant pictures than this. */
const MAX_LATER_ORIGINS = 8;
const START_CODE = Uint8Array.of(0, 0, 0, 1);

/** Groups NAL units, in decoding order, into access units with start codes. */
export class Assembler {
  readonly #syntax: UnitSyntax;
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
  #keptTimestamp: number | undefined;
  #hasOrigin = false;
  #laterOrigins = 0;
  #key = false;
  #recovers = false;
  #loss = false;
  /** Whether no unit has been kept yet, so that the next needs the sets. */
  #first = true;
  /** Bytes of slices since sets were added. Sets must not outweigh the video. */
  #credit = 0;

  constructor(syntax: UnitSyntax, sets: KnownSets, emit: UnitSink) {
    this.#syntax = syntax;
    this.#sets = sets;
    this.#emit = emit;
  }

  /** Takes a unit, and keeps no view of it. It is `cut` if its tail is lost. */
  add(nal: Uint8Array, timestamp: number, cut: boolean = false): void {
    const syntax = this.#syntax;
    if (
      syntax.roleOf(nal) === "slice" && !hasStartCode(nal, 0) &&
      !hasStartCode(nal, syntax.headerBytes)
    ) return this.#addSlice(nal, timestamp);
    // Some cameras send a whole key frame, with start codes, as one "SPS".
    const units = unitsIn(nal);
    for (const unit of units) {
      const role = syntax.roleOf(unit);
      if (role === "slice") this.#addSlice(unit, timestamp);
      else if (!cut || unit !== units.at(-1)) this.#addOther(unit, role);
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
      recovers: this.#recovers,
      loss: this.#loss,
      ...!this.#hasOrigin && this.#timestamp === this.#keptTimestamp &&
        { continues: true },
    };
    this.#loss = false;
    this.#first = !this.#emit(unit);
    this.#keptTimestamp = this.#first ? undefined : unit.timestamp;
  }

  #addSlice(nal: Uint8Array, timestamp: number): void {
    if (nal.length <= this.#syntax.headerBytes) return;
    const origin = this.#syntax.isOrigin(nal);
    // Some senders never set the marker.
    const again = origin && this.#hasOrigin && !this.#mayBeRedundant();
    if (timestamp !== this.#timestamp || again) this.end();
    this.#credit += nal.length;
    const intra = (this.#key || this.#picture.length === 0) &&
      this.#syntax.isIntra(nal);
    if (this.#picture.length === 0) this.#begin(timestamp, intra, origin);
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

  #begin(timestamp: number, intra: boolean, origin: boolean): void {
    this.#laterOrigins = 0;
    this.#timestamp = timestamp;
    this.#hasOrigin = false;
    this.#key = intra;
    this.#recovers = this.#prefixRecovers;
    // A parameter set between the slices of a picture would end it.
    if (!origin && timestamp === this.#keptTimestamp) return;
    if (!intra && !this.#recovers && !this.#first && !this.#prefixLoss) return;
    if (!this.#first && this.#credit < this.#sets.bytes) return;
    // Decoding may begin here, so the unit gets the sets that it lacks.
    if (this.#sets.units(this.#setsInPrefix).length === 0) return;
    this.#credit = 0;
    const units = unitsIn(this.#prefix.take());
    const role = units[0] && this.#syntax.roleOf(units[0]);
    const leading = role === "delimiter" ? 1 : 0;
    units.splice(leading, 0, ...this.#sets.units());
    for (const unit of units) append(this.#picture, unit);
  }

  #addOther(nal: Uint8Array, role: UnitRole): void {
    // A sender or a relay marks a damaged unit so (RFC 6184, 5.3).
    if (role === "damaged") return this.lose();
    if (role === "unused") return;
    if (nal.length <= this.#syntax.headerBytes && role !== "end") return;
    const open = this.#picture.length > 0;
    // A marker on the last slice has sent its picture on, and no other may have it.
    if (role === "suffix" && !open && this.#prefix.length === 0) return;
    const trails = open && (role === "end" || role === "suffix");
    const buffer = trails ? this.#picture : this.#prefix;
    const room = trails ? MAX_UNIT_BYTES : MAX_PREFIX_BYTES;
    const key = this.#sets.add(nal);
    if (buffer.length + nal.length > room) return this.lose();
    if (key !== undefined) this.#setsInPrefix.add(key);
    this.#prefixRecovers ||= this.#syntax.isRecoveryPoint(nal);
    append(buffer, nal);
  }
}

function append(buffer: ByteBuffer, nal: Uint8Array): void {
  buffer.append(START_CODE);
  buffer.append(nal);
}
