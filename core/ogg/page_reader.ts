/** Finds the pages of an Ogg stream (RFC 3533, section 6). @module */
import type { DamageSink } from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import { CHECKSUM_OFFSET, pageChecksum } from "./checksum.ts";

/** A page whose checksum is right. Its views are valid until the next is read. */
export interface Page {
  readonly byteOffset: number;
  /** Whether it goes on with a packet of the page before. */
  readonly continued: boolean;
  /** Whether it begins a logical stream. */
  readonly first: boolean;
  /** Negative if no packet ends on it. */
  readonly granule: bigint;
  readonly serial: number;
  readonly sequence: number;
  /** The segment table. A value below 255 ends a packet. */
  readonly lacing: Uint8Array;
  readonly body: Uint8Array;
}

export const PAGE_HEADER_BYTES = 27;
const MAX_PAGE_BYTES = PAGE_HEADER_BYTES + 255 + 255 * 255;
/** "OggS". The version, 0, follows it. */
const CAPTURE_PATTERN = 0x4f676753;

/**
 * Junk can claim a page of 64 KB every few bytes. To keep the time linear, each
 * byte that is passed earns this many bytes of checksums that turn out wrong.
 */
const CREDIT_PER_BYTE = 16;
const MAX_CREDIT = 16 * MAX_PAGE_BYTES;

export class PageReader {
  readonly #report: DamageSink;
  readonly #window = new Uint8Array(2 * MAX_PAGE_BYTES);
  readonly #view = new DataView(this.#window.buffer);
  /** The unread part of the window, and the input that has yet to enter it. */
  #at = 0;
  #filled = 0;
  #input: Uint8Array = new Uint8Array(0);
  /** The offset in the stream of `#at`. */
  #offset = 0;
  /** The bytes that must be there before it is worth looking again. */
  #needed = 0;
  #ended = false;
  /** Whether bytes are being skipped, and that has been reported. */
  #searching = false;
  #credit = MAX_CREDIT;

  /** `report` hears once of each stretch of bytes that is no page. */
  constructor(report: DamageSink) {
    this.#report = report;
  }

  /** Takes more bytes, which stay valid until `next` gives nothing. */
  push(bytes: Uint8Array): void {
    this.#input = bytes;
    this.#ended = false;
  }

  /** Stops waiting for the rest of a page. */
  end(): void {
    this.#ended = true;
  }

  /** Drops what is held. The bytes up to the next page are no damage. */
  reset(): void {
    this.#at =
      this.#filled =
      this.#offset =
      this.#needed =
        0;
    this.push(new Uint8Array(0));
    this.#searching = true;
  }

  next(): Page | undefined {
    if (!this.#has(this.#needed) && !this.#ended) return undefined;
    while (this.#has(1)) {
      const size = this.#measure();
      if (size === 0) {
        this.#skip("invalid", "Bytes that are no Ogg page were skipped");
      } else if (!this.#has(size)) {
        this.#needed = size;
        if (!this.#ended) return undefined;
        this.#skip("truncated", "The input ends inside an Ogg page");
      } else if (this.#isIntact(size)) return this.#take(size);
      else this.#skip("invalid", "An Ogg page has a wrong checksum");
    }
    return undefined;
  }

  /** Whether `count` bytes are in the window, once it has been topped up. */
  #has(count: number): boolean {
    if (this.#filled - this.#at >= count) return true;
    if (this.#at >= MAX_PAGE_BYTES) {
      this.#window.copyWithin(0, this.#at, this.#filled);
      this.#filled -= this.#at;
      this.#at = 0;
    }
    const part = this.#input.subarray(0, this.#window.length - this.#filled);
    this.#window.set(part, this.#filled);
    this.#filled += part.length;
    this.#input = this.#input.subarray(part.length);
    return this.#filled - this.#at >= count;
  }

  /** The size of the page here, as far as its bytes have come. 0 if there is none. */
  #measure(): number {
    if (!this.#has(PAGE_HEADER_BYTES)) return PAGE_HEADER_BYTES;
    const window = this.#window;
    const captured = this.#view.getUint32(this.#at) === CAPTURE_PATTERN;
    if (!captured || window[this.#at + 4] !== 0) return 0;
    const head = PAGE_HEADER_BYTES + window[this.#at + 26];
    if (!this.#has(head)) return head;
    let size = head;
    for (let i = PAGE_HEADER_BYTES; i < head; i++) size += window[this.#at + i];
    return size;
  }

  #isIntact(size: number): boolean {
    if (size > this.#credit) return false;
    const stored = this.#view.getInt32(this.#at + CHECKSUM_OFFSET, true);
    if (pageChecksum(this.#view, this.#at, this.#at + size) === stored) {
      return true;
    }
    this.#credit -= size;
    return false;
  }

  #take(size: number): Page {
    const [at, view, window] = [this.#at, this.#view, this.#window];
    const body = at + PAGE_HEADER_BYTES + window[at + 26];
    const page = {
      byteOffset: this.#offset,
      continued: (window[at + 5] & 1) !== 0,
      first: (window[at + 5] & 2) !== 0,
      granule: view.getBigInt64(at + 6, true),
      serial: view.getUint32(at + 14, true),
      sequence: view.getUint32(at + 18, true),
      lacing: window.subarray(at + PAGE_HEADER_BYTES, body),
      body: window.subarray(body, at + size),
    };
    this.#searching = false;
    this.#advance(size);
    return page;
  }

  /** Goes on to the next byte that could start a page. */
  #skip(code: "invalid" | "truncated", reason: string): void {
    if (!this.#searching) {
      this.#report(new DecodeError(code, reason, { byteOffset: this.#offset }));
    }
    this.#searching = true;
    let next = this.#at + 1;
    while (
      next < this.#filled && this.#window[next] !== CAPTURE_PATTERN >> 24
    ) next++;
    this.#advance(next - this.#at);
  }

  #advance(count: number): void {
    this.#at += count;
    this.#offset += count;
    this.#needed = 0;
    this.#credit = Math.min(this.#credit + CREDIT_PER_BYTE * count, MAX_CREDIT);
  }
}
