import type { ByteBuffer } from "../byte_buffer.ts";
import { DecodeError } from "../errors.ts";
import { makeNal, type Nal, nalTooLong, type Splitter } from "../h264/nal.ts";

/** What an AVCDecoderConfigurationRecord (ISO/IEC 14496-15) holds. */
export interface AvcConfiguration {
  /** Bytes in the length before each NAL unit; 0 for start codes. */
  readonly lengthSize: number;
  readonly parameterSets: readonly Nal[];
}

/**
 * Parses an avcC record, and keeps no view of it.
 *
 * @throws {DecodeError} If it is no such record, or is cut short.
 */
export function parseAvcC(record: Uint8Array): AvcConfiguration {
  let position = 0;
  const take = (count: number): Uint8Array => {
    if (position + count > record.length) {
      throw new DecodeError("truncated", "The avcC record is cut short");
    }
    return record.subarray(position, position += count);
  };
  const [version, , , , lengthByte] = take(5);
  if (version !== 1) {
    throw new DecodeError(
      "invalid",
      `The description is not an avcC record, as its first byte must be 1: received ${version}`,
    );
  }
  const parameterSets: Nal[] = [];
  // The count of SPSs has five bits, that of PPSs eight.
  for (const mask of [31, 255]) {
    for (let count = take(1)[0] & mask; count > 0; count--) {
      const [high, low] = take(2);
      const data = new Uint8Array(take(high << 8 | low));
      if (data.length > 0) parameterSets.push(makeNal(data));
    }
  }
  return { lengthSize: (lengthByte & 3) + 1, parameterSets };
}

/** Splits a stream in which a big-endian length comes before each unit. */
export class LengthPrefixedSplitter implements Splitter {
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

  constructor(head: ByteBuffer, maxUnitBytes: number, lengthSize: number) {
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

  next(): Nal | undefined {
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
  end(): Nal | undefined {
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

  #close(data: Uint8Array): Nal | undefined {
    this.#lengthBytesRead = this.#length = 0;
    if (data.length === 0) return undefined;
    const kept = data.subarray(0, this.#head.limit);
    const nal = makeNal(kept, this.#nalOffset, this.#nalTimestamp);
    this.#nalTimestamp = undefined;
    return nal;
  }
}
