import type { ByteBuffer } from "../byte_buffer.ts";
import { CODECS } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import {
  type NalSyntax,
  nalTooLong,
  type NalUnit,
  type Splitter,
} from "./nal.ts";
import { findStartCode } from "./start_codes.ts";

/** A stream joined late opens with the tail of a unit, but not a longer one. */
const MAX_JUNK_BYTES = 8 * 2 ** 20;
const NO_BYTES: Uint8Array = new Uint8Array(0);

/**
 * Splits a byte stream at its start codes (B.2). A unit that lies within one
 * chunk is a view of it; only units that straddle chunks are copied.
 */
export class AnnexBSplitter<Unit extends NalUnit> implements Splitter<Unit> {
  readonly #syntax: NalSyntax<Unit>;
  readonly #maxUnitBytes: number;
  #chunk = NO_BYTES;
  #chunkOffset = 0;
  #position = 0;
  #synchronised = false;
  /** The open unit's bytes from earlier chunks, without `#zeros`. */
  readonly #head: ByteBuffer;
  /** Zeros before `#position`. They are only counted, as most are padding. */
  #zeros = 0;
  /** Where the open unit starts, or -1 before the first start code. */
  #nalOffset = -1;
  #nalTimestamp: number | undefined;
  /** For the next unit whose header byte comes. */
  #timestamp: number | undefined;

  constructor(syntax: NalSyntax<Unit>, head: ByteBuffer, maxUnitBytes: number) {
    this.#syntax = syntax;
    this.#head = head;
    this.#maxUnitBytes = maxUnitBytes;
  }

  get offset(): number {
    return this.#chunkOffset + this.#position;
  }

  feed(chunk: Uint8Array, timestamp?: number): void {
    this.#chunk = chunk;
    this.#timestamp = timestamp ?? this.#timestamp;
  }

  next(): Unit | undefined {
    const chunk = this.#chunk;
    while (this.#position < chunk.length) {
      const start = this.#position;
      if (this.#chunkOffset + start === this.#nalOffset) {
        this.#nalTimestamp = this.#timestamp ?? this.#nalTimestamp;
        this.#timestamp = undefined;
      }
      const one = findStartCode(chunk, start, this.#zeros);
      this.#synchronised ||= one < chunk.length &&
        this.#chunkOffset + one <= MAX_JUNK_BYTES;
      if (!this.#synchronised && this.#chunkOffset + one > MAX_JUNK_BYTES) {
        throw new DecodeError(
          "unrecognized",
          `The input is not ${
            CODECS[this.#syntax.codec].title
          }, and does not begin as any other known format: it has no start code in its first ${MAX_JUNK_BYTES} bytes`,
        );
      }
      // Zeros are padding, and no part of a unit; but they too must end.
      const span = this.#chunkOffset + one - this.#nalOffset;
      if (this.#nalOffset >= 0 && span > this.#maxUnitBytes + MAX_JUNK_BYTES) {
        throw nalTooLong(this.#maxUnitBytes, this.#nalOffset);
      }
      let end = one;
      while (end > start && chunk[end - 1] === 0) end--;
      const tail = this.#admit(start, end);

      if (one === chunk.length) {
        if (tail.length > 0) this.#head.append(tail, this.#zeros);
        this.#zeros = one - end + (end === start ? this.#zeros : 0);
        break;
      }
      const nal = this.#close(tail);
      this.#position = one + 1;
      this.#nalOffset = this.#chunkOffset + this.#position;
      if (nal) return nal;
    }
    this.#chunkOffset += chunk.length;
    this.#chunk = NO_BYTES;
    this.#position = 0;
    return undefined;
  }

  end(): Unit | undefined {
    const nal = this.#close(NO_BYTES);
    this.#nalOffset = -1;
    return nal;
  }

  /** The part of the chunk that belongs to the open unit, within the limit. */
  #admit(start: number, end: number): Uint8Array {
    if (end === start || this.#nalOffset < 0) return NO_BYTES;
    if (this.#chunkOffset + end - this.#nalOffset > this.#maxUnitBytes) {
      throw nalTooLong(this.#maxUnitBytes, this.#nalOffset);
    }
    return this.#chunk.subarray(start, end);
  }

  #close(tail: Uint8Array): Unit | undefined {
    let data = tail.subarray(0, this.#head.limit);
    if (this.#head.length > 0 || this.#zeros > 0) {
      if (tail.length > 0) this.#head.append(tail, this.#zeros);
      data = this.#head.take();
    }
    this.#zeros = 0;
    if (data.length === 0) return undefined;
    const nal = this.#syntax.makeNal(data, this.#nalOffset, this.#nalTimestamp);
    this.#nalTimestamp = undefined;
    return nal;
  }
}
