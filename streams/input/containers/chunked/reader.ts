/**
 * Reads a file that is a row of chunks, each with its length in front, as AVI
 * and FLV are. It reads front to back, and finds its way again after damage.
 *
 * @module
 */
import { type AllLimits, pastLimit } from "../../../../core/limits.ts";
import { Pacer, workOfBytes } from "../../../stage/pacer.ts";

/** What the header of a chunk says. */
export interface ChunkHeader {
  /** The bytes of the header, of the data, and of what follows the data. */
  readonly head: number;
  readonly size: number;
  readonly tail: number;
  /** Whether the data is of no use, and might be mistaken for chunks. */
  readonly opaque?: boolean;
}

/** The form of a container's chunks. */
export interface Grammar {
  /** What to call the container in a message. */
  readonly name: string;
  /** Enough for any header. */
  readonly headerBytes: number;
  /** The header that `bytes` start with, unless it is impossible. */
  header(bytes: Uint8Array): ChunkHeader | undefined;
  /** Whether a chunk starts at `at`, surely enough to go on from after damage. */
  isLandmark(bytes: Uint8Array, at: number): boolean;
  /** Whether the tail of a chunk proves its size. */
  confirms?(tail: Uint8Array, header: ChunkHeader): boolean;
}

/** A chunk. Its bytes are valid until the next is read. */
export interface Chunk {
  readonly head: Uint8Array;
  readonly data: Uint8Array;
  /** Its size, if that is past `maxUnitBytes`. `data` is then only its start. */
  readonly oversize?: number;
}

const SEARCH_BYTES = 16 * 1024;
/** A chunk up to this size is held whatever the limits, as headers must be. */
const SMALL_BYTES = 64 * 1024;

/** Gives the chunks of a stream. One call must settle before the next. */
export class ChunkReader {
  /** Where bytes were last passed over as damage, until the user clears it. */
  damagedAt: number | undefined;
  /** Whether the input has ended inside a chunk. */
  cut = false;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #grammar: Grammar;
  readonly #limits: AllLimits;
  readonly #pacer = new Pacer();
  #buffer = new Uint8Array(0);
  #start = 0;
  #end = 0;
  /** The offset in the input of `#start`, and of the last frame. */
  #position = 0;
  #lastFrame = 0;
  #work = 0;

  constructor(
    stream: ReadableStream<Uint8Array>,
    grammar: Grammar,
    limits: AllLimits,
  ) {
    this.#reader = stream.getReader();
    this.#grammar = grammar;
    this.#limits = limits;
  }

  /** Says that the last chunk was a frame, from which `maxBufferBytes` counts. */
  noteFrame(): void {
    this.#lastFrame = this.#position;
  }

  /**
   * The next chunk that is not opaque.
   *
   * @throws {DecodeError} If there has been no frame for `maxBufferBytes`.
   */
  async next(): Promise<Chunk | undefined> {
    const grammar = this.#grammar;
    const maxBytes = Math.max(this.#limits.maxUnitBytes, SMALL_BYTES);
    for (;;) {
      await this.#pace();
      const bytes = await this.#peek(grammar.headerBytes);
      const header = grammar.header(bytes);
      if (header?.opaque) {
        await this.#skip(header.head + header.size + header.tail);
      } else if (header && header.size <= maxBytes) {
        return await this.#take(header);
      } else if (header) {
        const chunk = await this.#pass(header);
        if (chunk) return chunk;
      } else if (bytes.length < grammar.headerBytes) {
        this.cut ||= bytes.some((byte) => byte !== 0);
        return undefined;
      } else await this.#search();
    }
  }

  async #take(header: ChunkHeader): Promise<Chunk> {
    const grammar = this.#grammar;
    const { head, size, tail } = header;
    const total = head + size + tail;
    let bytes = await this.#peek(total);
    let length = total;
    // A live stream's frame does not wait for the next, if it need not.
    if (!grammar.confirms?.(bytes.subarray(head + size), header)) {
      bytes = await this.#peek(total + grammar.headerBytes);
      if (bytes.length !== total && !grammar.header(bytes.subarray(total))) {
        // The size may be wrong, and must not swallow the chunks within it.
        const inside = this.#landmarkIn(bytes, head);
        // Some writers leave out the padding behind an odd size.
        if (inside < head + size) this.damagedAt = this.#position;
        length = Math.min(inside, total);
      }
    }
    this.cut ||= bytes.length < Math.min(length, head + size);
    this.#advance(Math.min(length, bytes.length));
    return {
      head: bytes.subarray(0, head),
      data: bytes.subarray(head, Math.min(length, head + size)),
    };
  }

  /** Moves over a chunk too large to hold. One with a chunk inside is damage. */
  async #pass({ head, size, tail }: ChunkHeader): Promise<Chunk | undefined> {
    const start = this.#position;
    const end = start + head + size;
    const first = (await this.#peek(head + SEARCH_BYTES)).slice();
    this.#advance(head);
    while (this.#position < end) {
      await this.#pace();
      const left = Math.min(end - this.#position, SEARCH_BYTES);
      const bytes = await this.#peek(left + this.#grammar.headerBytes - 1);
      const inside = this.#landmarkIn(bytes, 0);
      this.#advance(Math.min(inside, left, bytes.length));
      if (inside < left) return void (this.damagedAt = start);
      if (bytes.length < left) return void (this.cut = true);
    }
    const data = first.subarray(head);
    await this.#skip(tail);
    return { head: first.subarray(0, head), data, oversize: size };
  }

  /** Moves on, to the next landmark if that is near. Zeros are only padding. */
  async #search(): Promise<void> {
    const bytes = await this.#peek(SEARCH_BYTES);
    const last = bytes.length - this.#grammar.headerBytes + 1;
    const count = Math.min(this.#landmarkIn(bytes, 1), last);
    if (bytes.subarray(0, count).some((byte) => byte !== 0)) {
      this.damagedAt = this.#position;
    }
    this.#advance(count);
  }

  #landmarkIn(bytes: Uint8Array, from: number): number {
    const last = bytes.length - this.#grammar.headerBytes;
    for (let at = from; at <= last; at++) {
      if (this.#grammar.isLandmark(bytes, at)) return at;
    }
    return Infinity;
  }

  async #skip(count: number): Promise<void> {
    while (count > 0) {
      await this.#pace();
      const { length } = await this.#peek(Math.min(count, SEARCH_BYTES));
      if (length === 0) return;
      this.#advance(length);
      count -= length;
    }
  }

  #advance(count: number): void {
    this.#start += count;
    this.#position += count;
    this.#work += workOfBytes(count >> 3);
  }

  #pace(): Promise<void> | undefined {
    const { maxBufferBytes } = this.#limits;
    if (this.#position - this.#lastFrame > maxBufferBytes) {
      const subject = `A stretch of the ${this.#grammar.name} without a frame`;
      throw pastLimit(subject, "maxBufferBytes", maxBufferBytes);
    }
    return this.#pacer.pause(this.#work);
  }

  /** The next `count` bytes; fewer only at the end of the input. */
  async #peek(count: number): Promise<Uint8Array> {
    while (this.#end - this.#start < count) {
      const { value } = await this.#reader.read();
      if (!value) break;
      if (this.#end + value.length > this.#buffer.length) {
        // Half of the buffer is then free, so that moving bytes takes linear time.
        const held = this.#buffer.subarray(this.#start, this.#end);
        const size = 2 * (held.length + value.length);
        if (size > this.#buffer.length) this.#buffer = new Uint8Array(size);
        this.#buffer.set(held);
        [this.#start, this.#end] = [0, held.length];
      }
      this.#buffer.set(value, this.#end);
      this.#end += value.length;
    }
    const end = Math.min(this.#start + count, this.#end);
    return this.#buffer.subarray(this.#start, end);
  }
}

/** The four characters at `at`. */
export function fourCcAt(bytes: Uint8Array, at: number): string {
  return String.fromCharCode(...bytes.subarray(at, at + 4));
}
