/**
 * Cuts a raw stream into temporal units. It takes the low overhead format (5.2)
 * and the length delimited one (Annex B), which it turns into the former.
 *
 * @module
 */
import { DecodeError } from "../errors.ts";
import { pastLimit } from "../limits.ts";
import type {
  CodedPacket,
  Framer,
  FramingSink,
} from "../process/simple_codec.ts";
import {
  EXTENSION_FLAG,
  FORBIDDEN_BIT,
  HAS_SIZE_FIELD,
  headerSizeOf,
  leb128At,
  OBU_FRAME,
  OBU_FRAME_HEADER,
  OBU_SEQUENCE_HEADER,
  OBU_TEMPORAL_DELIMITER,
  OBU_TILE_GROUP,
  toLeb128,
  typeOf,
} from "./obu.ts";

/** Enough for three sizes and a temporal delimiter. */
const HEAD_BYTES = 26;

function isDelimiter(header: number): boolean {
  return (header & 0xf9) === OBU_TEMPORAL_DELIMITER << 3;
}

/** Whether a length delimited temporal unit begins at `at`. */
function beginsDelimitedUnit(bytes: Uint8Array, at: number): boolean {
  let room = 2 ** 32;
  for (let i = 0; i < 3; i++) {
    const [size, end] = leb128At(bytes, at) ?? [Infinity, 0];
    if (size + end - at > room) return false;
    [room, at] = [size, end];
  }
  const header = bytes[at];
  return isDelimiter(header) &&
    room === headerSizeOf(header) + Number((header & HAS_SIZE_FIELD) > 0);
}

/** Whether a temporal delimiter with a size field, and another OBU with one, begin at `at`. */
function beginsLowOverheadUnit(bytes: Uint8Array, at: number): boolean {
  const size = at + headerSizeOf(bytes[at]);
  return isDelimiter(bytes[at]) && bytes[size] === 0 &&
    (bytes[at] & bytes[size + 1] & HAS_SIZE_FIELD) > 0 &&
    (bytes[size + 1] & 0x81) === 0;
}

/** The pieces of `bytes` that each come after their length. The last may be cut short. */
function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let field = leb128At(bytes, 0); field;) {
    const [size, start] = field;
    yield bytes.subarray(start, start + size);
    field = leb128At(bytes, start + size);
  }
}

/**
 * Gives each OBU of a length delimited unit a size field, in place. The dropped
 * lengths make room for them.
 */
function withSizeFields(unit: Uint8Array): Uint8Array {
  let end = 0;
  for (const frameUnit of piecesOf(unit)) {
    for (const obu of piecesOf(frameUnit)) {
      const header = [...obu.subarray(0, headerSizeOf(obu[0]))];
      const rest = obu.subarray(header.length);
      if (header.length > 0 && !(header[0] & HAS_SIZE_FIELD)) {
        header[0] |= HAS_SIZE_FIELD;
        header.push(...toLeb128(rest.length));
      }
      unit.set(header, end);
      unit.set(rest, end + header.length);
      end += header.length + rest.length;
    }
  }
  return unit.subarray(0, end);
}

export class ObuFramer implements Framer {
  readonly #maxUnitBytes: number;
  readonly #report: FramingSink;
  #storage = new Uint8Array(0);
  /** The bytes that are held, from the start of a unit on, and their offset in the input. */
  #held = this.#storage;
  #offset = 0;
  /** How many of them are whole OBUs of the low overhead format. */
  #parsedLength = 0;
  /** The spatial layer of the last frame that those show, and where their last frame ends. */
  #shownLayer = -1;
  #framesEnd = 0;
  /** reduced_still_picture_header, with which every frame is shown. */
  #isReduced = false;
  #isDelimited: boolean | undefined;
  /** Whether the start of a unit is being searched for. */
  #isSearching = false;
  #hasEnded = false;

  constructor(maxUnitBytes: number, report: FramingSink) {
    this.#maxUnitBytes = maxUnitBytes;
    this.#report = report;
  }

  push(bytes: Uint8Array): void {
    const held = this.#held, length = held.length + bytes.length;
    let start = held.byteOffset;
    if (start + length > this.#storage.length) {
      if (3 * length > 2 * this.#storage.length) {
        this.#storage = new Uint8Array(2 * length);
      }
      this.#storage.set(held, start = 0);
    }
    this.#storage.set(bytes, start + held.length);
    this.#held = this.#storage.subarray(start, start + length);
    this.#hasEnded = false;
  }

  end(): void {
    this.#hasEnded = true;
  }

  next(): CodedPacket | undefined {
    while (this.#held.length > 0) {
      if (this.#isDelimited === undefined) {
        if (this.#held.length < HEAD_BYTES && !this.#hasEnded) break;
        this.#isDelimited = beginsDelimitedUnit(this.#held, 0);
      }
      if (this.#isSearching && !this.#search()) break;
      const found = this.#isDelimited
        ? this.#delimitedUnit()
        : this.#lowOverheadUnit();
      if (found || !this.#isSearching) return found;
    }
    return undefined;
  }

  reset(): void {
    this.#take(this.#held.length);
    this.#offset = 0;
    this.#isSearching = this.#hasEnded = false;
  }

  #take(length: number): CodedPacket {
    const data = this.#held.subarray(0, length), byteOffset = this.#offset;
    this.#held = this.#held.subarray(length);
    this.#offset += data.length;
    this.#parsedLength = this.#framesEnd = 0;
    this.#shownLayer = -1;
    return { data, byteOffset };
  }

  /** Drops the bytes before the next unit, and says whether one has been found. */
  #search(): boolean {
    const held = this.#held;
    const begins = this.#isDelimited
      ? beginsDelimitedUnit
      : beginsLowOverheadUnit;
    const end = held.length - (this.#hasEnded ? 0 : HEAD_BYTES);
    let at = 0;
    while (at < end && !begins(held, at)) at++;
    this.#isSearching = at >= end;
    // Stray bytes before a size can look like the start of a longer one, so take the
    // last match.
    while (at < end && this.#isDelimited && begins(held, at + 1)) at++;
    this.#take(at);
    return !this.#isSearching;
  }

  /** Gives up on a unit that is too long or, without a `size`, cannot be read. */
  #dropUnit(size?: number): undefined {
    const location = { byteOffset: this.#offset };
    const subject = `A temporal unit of ${size} bytes`;
    this.#report(
      size === undefined || size === Infinity
        ? new DecodeError("invalid", "No OBU begins where one should", location)
        : pastLimit(subject, "maxUnitBytes", this.#maxUnitBytes, location),
    );
    this.#take(this.#parsedLength + 1);
    this.#isSearching = true;
  }

  #delimitedUnit(): CodedPacket | undefined {
    const held = this.#held;
    const [size, start] = leb128At(held, 0) ?? [0, Infinity];
    const isWhole = start + size <= held.length || this.#hasEnded;
    if (held.length < HEAD_BYTES && !isWhole) return undefined;
    if (!beginsDelimitedUnit(held, 0)) return this.#dropUnit();
    if (size > this.#maxUnitBytes) return this.#dropUnit(size);
    if (!isWhole) return undefined;
    const { data, byteOffset } = this.#take(start + size);
    return { data: withSizeFields(data.subarray(start)), byteOffset };
  }

  /**
   * Adds a whole OBU to the unit, and gives false if it is a frame of the next unit.
   * Containers drop the temporal delimiters, but a unit shows one frame of each
   * layer, as its last (7.5).
   */
  #addObu(at: number, payload: number, end: number): boolean {
    const held = this.#held,
      type = typeOf(held[at]),
      first = payload < end ? held[payload] : 0;
    if (type === OBU_SEQUENCE_HEADER) this.#isReduced = (first & 8) !== 0;
    if (type === OBU_FRAME || type === OBU_FRAME_HEADER) {
      const layer = held[at] & EXTENSION_FLAG && held[at + 1] >> 3 & 3;
      if (layer <= this.#shownLayer) return false;
      // These bits are show_existing_frame and show_frame.
      if (this.#isReduced || first & 0x90) this.#shownLayer = layer;
    } else if (type !== OBU_TILE_GROUP) return true;
    this.#framesEnd = end;
    return true;
  }

  #lowOverheadUnit(): CodedPacket | undefined {
    const held = this.#held;
    while (this.#parsedLength < held.length) {
      const at = this.#parsedLength, header = held[at];
      const isValid = (header & (FORBIDDEN_BIT | HAS_SIZE_FIELD)) ===
        HAS_SIZE_FIELD;
      if (at > 0 && (!isValid || typeOf(header) === OBU_TEMPORAL_DELIMITER)) {
        return this.#take(at);
      }
      if (!isValid) return this.#dropUnit();
      const field = leb128At(held, at + headerSizeOf(header));
      if (!field) break;
      const end = field[0] + field[1];
      if (end > this.#maxUnitBytes) return this.#dropUnit(end);
      if (end > held.length) break;
      if (!this.#addObu(at, field[1], end)) return this.#take(this.#framesEnd);
      this.#parsedLength = end;
    }
    return this.#hasEnded ? this.#take(held.length) : undefined;
  }
}
