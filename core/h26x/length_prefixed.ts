import type { ByteBuffer } from "../byte_buffer.ts";
import {
  type NalSyntax,
  nalTooLong,
  type NalUnit,
  type Splitter,
} from "./nal.ts";

/** Splits a stream in which a big-endian length comes before each unit. */
export class LengthPrefixedSplitter<Unit extends NalUnit>
  implements Splitter<Unit> {
  readonly #syntax: NalSyntax<Unit>;
  readonly #lengthSize: number;
  readonly #maxUnitBytes: number;
  #chunk: Uint8Array | undefined;
  #chunkOffset = 0;
  #position = 0;
  /** The open unit's bytes from earlier chunks. */
  readonly #head: ByteBuffer;
  /** Whether the chunk ends with a unit, whatever a damaged length says. */
  #whole = false;
  #lengthBytesRead = 0;
  #length = 0;
  #nalOffset = 0;
  #nalTimestamp: number | undefined;
  /** For the next unit whose length begins. */
  #timestamp: number | undefined;

  constructor(
    syntax: NalSyntax<Unit>,
    head: ByteBuffer,
    maxUnitBytes: number,
    lengthSize: number,
  ) {
    this.#syntax = syntax;
    this.#head = head;
    this.#lengthSize = lengthSize;
    this.#maxUnitBytes = maxUnitBytes;
  }

  get offset(): number {
    return this.#chunkOffset + this.#position;
  }

  feed(chunk: Uint8Array, timestamp?: number, whole: boolean = false): void {
    this.#chunk = chunk;
    this.#whole = whole;
    this.#timestamp = timestamp ?? this.#timestamp;
  }

  next(): Unit | undefined {
    const chunk = this.#chunk;
    if (!chunk) return undefined;
    while (this.#position < chunk.length) {
      if (this.#lengthBytesRead < this.#lengthSize) {
        this.#readLengthByte(chunk[this.#position++]);
        continue;
      }
      const wanted = this.#length - this.#head.length;
      const part = chunk.subarray(this.#position, this.#position + wanted);
      this.#position += part.length;
      if (part.length === this.#length) return this.#close(part);
      this.#head.append(part);
      if (part.length === wanted) return this.#close(this.#head.take());
    }
    this.#chunkOffset += chunk.length;
    this.#chunk = undefined;
    this.#position = 0;
    return undefined;
  }

  /** A unit that is cut short is passed on: what it has may still decode. */
  end(): Unit | undefined {
    return this.#close(this.#head.take());
  }

  #readLengthByte(byte: number): void {
    if (this.#lengthBytesRead++ === 0) {
      this.#nalTimestamp = this.#timestamp ?? this.#nalTimestamp;
      this.#timestamp = undefined;
    }
    this.#length = this.#length * 256 + byte;
    if (this.#lengthBytesRead < this.#lengthSize) return;
    this.#nalOffset = this.#chunkOffset + this.#position;
    const left = this.#whole ? this.#chunk!.length - this.#position : Infinity;
    if (Math.min(this.#length, left) > this.#maxUnitBytes) {
      throw nalTooLong(this.#maxUnitBytes, this.#nalOffset);
    }
    if (this.#length === 0) this.#lengthBytesRead = 0;
  }

  #close(data: Uint8Array): Unit | undefined {
    this.#lengthBytesRead = this.#length = 0;
    if (data.length === 0) return undefined;
    const kept = data.subarray(0, this.#head.limit);
    const nal = this.#syntax.makeNal(kept, this.#nalOffset, this.#nalTimestamp);
    this.#nalTimestamp = undefined;
    return nal;
  }
}
