/** Tells what an input is, by its content. @module */
import {
  type Bitstream,
  CODECS,
  DEFAULT_CODEC,
  unsupportedFormat,
} from "./codecs.ts";
import { DecodeError } from "./errors.ts";
import {
  type Format,
  HEAD_BYTES,
  PROGRAM_STREAM,
  type Signature,
  SIGNATURE_BYTES,
  STRONG_SIGNATURES,
  TAGGED_SIGNATURES,
  tagLengthOf,
  WEAK_SIGNATURES,
} from "./signatures.ts";
import { StreamSearch } from "./stream_search.ts";
import { opensWithStartCode } from "./h26x/start_codes.ts";

const TAG_HEADER_BYTES = 10;

/** The error for input without a byte. */
export function emptyInput(): DecodeError {
  return new DecodeError("unrecognized", "The input is empty");
}

/**
 * Recognises an input, however that is cut into chunks. Most formats have a
 * signature. A raw stream may be joined at any byte, so it is searched for.
 */
export class Recogniser {
  readonly #buffer = new Uint8Array(HEAD_BYTES);
  #head = this.#buffer.subarray(0, 0);
  /** Bytes of an ID3 tag that are still to come. The head is what follows the tags. */
  #tagBytes: number | undefined;
  readonly #assumed: Bitstream | undefined;
  readonly #search: StreamSearch | undefined;
  /** Kept once the head can tell no more, as the tests are slow. */
  #settled: { readonly signature: Signature | undefined } | undefined;

  /** `assumed` is the codec of whatever has no signature. It saves the search. */
  constructor(assumed?: Bitstream) {
    this.#assumed = assumed;
    if (!assumed) this.#search = new StreamSearch();
  }

  /** Whether no byte has come yet. */
  get empty(): boolean {
    return this.#head.length === 0 && this.#tagBytes === undefined;
  }

  /** Whether `format` can be asked for. A live stream should not be read further. */
  get decided(): boolean {
    return this.#settled !== undefined &&
      (this.signature !== undefined || (this.#search?.decided ?? true));
  }

  /** Whether more input could not change `format`. A file is cheap to read so far. */
  get finished(): boolean {
    return this.decided &&
      (this.signature !== undefined || (this.#search?.finished ?? true));
  }

  /** The known format that the input opens with. */
  get signature(): Signature | undefined {
    if (this.#settled) return this.#settled.signature;
    if (this.#tagBytes !== undefined) return this.#find(TAGGED_SIGNATURES);
    return this.#find(STRONG_SIGNATURES) ?? this.#find(WEAK_SIGNATURES);
  }

  /** Looks at the next chunk, and keeps no view of it. */
  push(bytes: Uint8Array): void {
    if (!this.#settled) this.#extendHead(bytes);
    if (!this.#settled?.signature) this.#search?.push(bytes);
  }

  /**
   * The verdict on the input so far.
   *
   * @throws {DecodeError} If it is empty, or cannot be read.
   */
  format(): Format {
    if (this.empty) throw emptyInput();
    const { name, format } = this.signature ?? {};
    if (format === "other-video") throw unsupportedFormat(name!);
    if (format === "not-video") throw notVideo(name!);
    if (format) return format;
    if (this.#search?.hasPacks) return PROGRAM_STREAM.format as Format;
    const codec = this.#assumed ?? this.#search!.verdict();
    if (!codec && isText(this.#head)) throw notVideo("text");
    // The default codec's reader searches further, and reports what is missing.
    return { kind: "raw", codec: codec ?? DEFAULT_CODEC };
  }

  /** @throws {DecodeError} If the input is known to be no raw stream of `codec`. */
  expectRaw(codec: Bitstream): void {
    const format = this.format();
    if (format.kind === "raw" && format.codec === codec) return;
    throw new DecodeError(
      "unsupported",
      `Cannot decode ${this.signature!.name}: expected a raw ${
        CODECS[codec].title
      } stream`,
    );
  }

  #extendHead(bytes: Uint8Array): void {
    this.#append(this.#skipTags(bytes), HEAD_BYTES);
    const head = this.#head;
    if (head.length < SIGNATURE_BYTES) return;
    if (this.#tagBytes !== undefined) {
      if (head.length < HEAD_BYTES) return;
      this.#settled = { signature: this.signature };
      return;
    }
    // A live stream's first picture may be tiny, and must not wait for more.
    const signature = this.#find(STRONG_SIGNATURES);
    if (signature || opensWithStartCode(head)) this.#settled = { signature };
    else if (head.length === HEAD_BYTES) {
      this.#settled = { signature: this.#find(WEAK_SIGNATURES) };
    }
  }

  #skipTags(bytes: Uint8Array): Uint8Array {
    while (this.#head.length < TAG_HEADER_BYTES && bytes.length > 0) {
      const skipped = Math.min(this.#tagBytes ?? 0, bytes.length);
      if (skipped > 0) this.#tagBytes! -= skipped;
      bytes = this.#append(bytes.subarray(skipped), TAG_HEADER_BYTES);
      const length = tagLengthOf(this.#head);
      if (length === 0) break;
      this.#tagBytes = length - TAG_HEADER_BYTES;
      this.#head = this.#buffer.subarray(0, 0);
    }
    return bytes;
  }

  /** Fills the head up to `limit` bytes, and gives what is left. */
  #append(bytes: Uint8Array, limit: number): Uint8Array {
    const { length } = this.#head;
    const part = bytes.subarray(0, limit - length);
    this.#buffer.set(part, length);
    this.#head = this.#buffer.subarray(0, length + part.length);
    return bytes.subarray(part.length);
  }

  #find(signatures: readonly Signature[]): Signature | undefined {
    return signatures.find(({ matches }) => matches(this.#head));
  }
}

function notVideo(name: string): DecodeError {
  return new DecodeError("unrecognized", `The input is ${name}, not video`);
}

/** Text in any 8-bit encoding has no control codes but white space and escapes. */
function isText(head: Uint8Array): boolean {
  const marked = head[0] + head[1] === 0xff + 0xfe;
  return marked && head.includes(0) ||
    head.some((byte) => byte < 0x80) &&
      head.every((byte) => byte >= 27 || byte >= 9 && byte <= 13);
}
