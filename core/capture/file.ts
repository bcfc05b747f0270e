/**
 * The two file formats of packet captures, pcap and pcapng.
 *
 * @module
 */
import { ByteBuffer } from "../byte_buffer.ts";
import { DecodeError } from "../errors.ts";
import { Queue } from "../queue.ts";

/** A packet as it was captured. Its bytes are valid until the next is read. */
export interface LinkFrame {
  readonly linkType: number;
  /** When it was captured, in milliseconds. */
  readonly time: number;
  readonly bytes: Uint8Array;
}

/** Far above any packet, even one that the network card has merged. */
const MAX_PACKET_BYTES = 2 ** 20;
const MAX_INTERFACES = 65536;
/** The bytes before a pcap record's packet, by the file's magic number. */
const RECORD_HEADERS = new Map([
  [0xa1b2c3d4, 16],
  [0xa1b23c4d, 16],
  [0xa1b2cd34, 24],
]);
const Block = {
  Section: 0x0a0d0d0a,
  Interface: 1,
  ObsoletePacket: 2,
  SimplePacket: 3,
  EnhancedPacket: 6,
} as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

/** A parser yields a count to get that many bytes, or its negative to skip them. */
type Parser<T = void> = Generator<number | LinkFrame, T, Uint8Array>;

/** Reads a capture from chunks of any size. Only a straddling part is copied. */
export class CaptureFile {
  readonly #chunks = new Queue<Uint8Array>();
  #chunk: Uint8Array = new Uint8Array(0);
  #position = 0;
  #offset = 0;
  readonly #partial = new ByteBuffer();
  readonly #parser = this.#parse();
  #request = this.#parser.next().value!;
  #littleEndian = false;
  #time = 0;
  /** Where the record that is being read begins. */
  #recordOffset = 0;

  /** Queues a view of `bytes`, which is held until `next` gives nothing. */
  push(bytes: Uint8Array): void {
    this.#chunks.push(bytes);
  }

  /** Whether the input so far ends inside a record. */
  get cutShort(): boolean {
    return this.#offset > this.#recordOffset;
  }

  /**
   * The next packet, if it has come whole.
   *
   * @throws {DecodeError} If the file is no capture, or its framing is broken.
   */
  next(): LinkFrame | undefined {
    for (;;) {
      const request = this.#request;
      if (typeof request === "object") {
        this.#request = this.#parser.next().value!;
        return request;
      }
      const bytes = this.#take(request);
      if (!bytes) return undefined;
      this.#request = this.#parser.next(bytes).value!;
    }
  }

  #take(request: number): Uint8Array | undefined {
    for (;;) {
      const wanted = Math.abs(request) - this.#partial.length;
      const start = this.#position;
      const part = this.#chunk.subarray(start, start + wanted);
      this.#position += part.length;
      this.#offset += part.length;
      if (part.length === Math.abs(request)) return part;
      if (request < 0) this.#request = request += part.length;
      else this.#partial.append(part);
      if (part.length === wanted) return this.#partial.take();
      const chunk = this.#chunks.shift();
      this.#chunk = chunk ?? new Uint8Array(0);
      this.#position = 0;
      if (!chunk) return undefined;
    }
  }

  *#parse(): Parser {
    const magic = yield 4;
    if (this.#uint32(magic, 0) === Block.Section) return yield* this.#pcapng();
    this.#littleEndian = magic[0] !== 0xa1;
    const headerBytes = RECORD_HEADERS.get(this.#uint32(magic, 0));
    if (headerBytes === undefined) {
      const reason = "The input is not a pcap or pcapng capture";
      throw new DecodeError("unrecognized", reason);
    }
    const fractions = this.#uint32(magic, 0) === 0xa1b23c4d ? 1e6 : 1e3;
    // The upper half of the field tells of frame check sequences.
    const linkType = this.#uint32(yield 20, 16) & 0xffff;
    for (;;) {
      this.#recordOffset = this.#offset;
      const header = yield headerBytes;
      const length = this.#uint32(header, 8);
      const time = 1000 * this.#uint32(header, 0) +
        this.#uint32(header, 4) / fractions;
      if (length > MAX_PACKET_BYTES) throw this.#broken(length);
      yield { linkType, time, bytes: yield length };
    }
  }

  *#pcapng(): Parser {
    let linkTypes: number[] = [];
    /** The milliseconds of each interface's tick. */
    const ticks: number[] = [];
    for (let type: number = Block.Section;; type = this.#uint32(yield 4, 0)) {
      // Every block has four bytes after its length, if only the length again.
      const head = yield 8;
      if (type === Block.Section) {
        this.#littleEndian = head[4] === 0x4d;
        linkTypes = [];
      }
      const length = this.#uint32(head, 0);
      const word = this.#uint32(head, 4);
      const half = this.#littleEndian ? word & 0xffff : word >>> 16;
      if (
        length < 12 || length % 4 !== 0 ||
        type === Block.Section && word !== BYTE_ORDER_MAGIC
      ) throw this.#broken(length);
      const end = this.#recordOffset + length;
      if (type === Block.Interface && linkTypes.length < MAX_INTERFACES) {
        ticks[linkTypes.push(half) - 1] = this.#tickIn(
          yield Math.min(length - 12, MAX_PACKET_BYTES),
        );
      } else if (type === Block.SimplePacket) {
        yield* this.#packet(linkTypes[0], Math.min(word, length - 16), end);
      } else if (
        type === Block.EnhancedPacket || type === Block.ObsoletePacket
      ) {
        const index = type === Block.EnhancedPacket ? word : half;
        const fields = yield 16;
        this.#time =
          (2 ** 32 * this.#uint32(fields, 0) + this.#uint32(fields, 4)) *
          (ticks[index] ?? 0);
        yield* this.#packet(linkTypes[index], this.#uint32(fields, 8), end);
      }
      yield this.#offset - end;
      this.#recordOffset = end;
    }
  }

  *#packet(linkType: number | undefined, length: number, end: number): Parser {
    if (length < 0 || length > Math.min(end - this.#offset, MAX_PACKET_BYTES)) {
      throw this.#broken(length);
    }
    if (linkType !== undefined) {
      yield { linkType, time: this.#time, bytes: yield length };
    }
  }

  /** By if_tsresol, among the options behind an interface's snap length. */
  #tickIn(body: Uint8Array): number {
    for (let at = 4; at + 8 <= body.length;) {
      const word = this.#uint32(body, at);
      const [code, length] = this.#littleEndian
        ? [word & 0xffff, word >>> 16]
        : [word >>> 16, word & 0xffff];
      if (code === 9) {
        return 1000 / (body[at + 4] & 0x80 ? 2 : 10) ** (body[at + 4] & 0x7f);
      }
      at += 4 + (length + 3 & ~3);
    }
    return 1e-3;
  }

  #uint32(bytes: Uint8Array, at: number): number {
    const [a, b, c, d] = [
      bytes[at],
      bytes[at + 1],
      bytes[at + 2],
      bytes[at + 3],
    ];
    return (this.#littleEndian
      ? d << 24 | c << 16 | b << 8 | a
      : a << 24 | b << 16 | c << 8 | d) >>> 0;
  }

  #broken(length: number): DecodeError {
    return new DecodeError(
      "invalid",
      `The capture is corrupt: a record claims ${length} bytes`,
      { byteOffset: this.#recordOffset },
    );
  }
}
