/**
 * Tells whether a fragmented MP4 or a Matroska file is cut short, which
 * mediabunny takes for its end.
 *
 * @module
 */
import { boxOf, viewOf } from "./mp4_index.ts";
import {
  type ByteSource,
  type CheckedSource,
  sizedSource,
} from "../sources/source.ts";

/** What the header of an element says, in bytes from its start. */
interface Step {
  /** Where the next header is. */
  readonly next: number;
  /** How far a whole file goes at least. */
  readonly promised: number;
}

/** Reads a header, unless `head` has only a part of it. */
type Grammar = (head: Uint8Array) => Step | undefined;

const MAX_HEADER_BYTES = 16;
/** As much as mediabunny may have read early, and so does not read again. */
const MAX_CATCH_UP_BYTES = 2 * 2 ** 20;
const LOST: Step = { next: Infinity, promised: 0 };

const SEGMENT_ID = 0x18538067;

/** Only fragments count: what follows the last of them may be anything. */
function mp4Step(head: Uint8Array): Step | undefined {
  const box = boxOf(viewOf(head), 0);
  if (!box) return head.length < MAX_HEADER_BYTES ? undefined : LOST;
  if (box.end === Infinity) return LOST;
  // A `moof` is followed by its samples.
  if (box.type === "moof") return { next: box.end, promised: box.end + 1 };
  return { next: box.end, promised: box.type === "mdat" ? box.end : 0 };
}

/** RFC 8794, 4 to 6. An element of unknown size, as written live, is entered. */
function matroskaStep(head: Uint8Array): Step | undefined {
  const idLength = Math.clz32(head[0]) - 23;
  if (head.length <= idLength) return undefined;
  const sizeLength = Math.clz32(head[idLength]) - 23;
  if (idLength > 4 || sizeLength > 8) return LOST;
  const start = idLength + sizeLength;
  if (head.length < start) return undefined;
  const mask = 0xff >> sizeLength;
  const first = head[idLength] & mask;
  const rest = head.subarray(idLength + 1, start);
  if (first === mask && rest.every((byte) => byte === 0xff)) {
    return { next: start, promised: 0 };
  }
  const end = start + rest.reduce((size, byte) => size * 256 + byte, first);
  const isSegment = idLength === 4 && viewOf(head).getUint32(0) === SEGMENT_ID;
  return { next: isSegment ? Infinity : end, promised: end };
}

/** `file`, with a check of where it ends. */
export function withOutline(
  file: ByteSource,
  format: "mp4" | "matroska",
): CheckedSource {
  return new Outline(file, format === "mp4" ? mp4Step : matroskaStep).watch();
}

/** Follows a file's outer elements in the bytes that are read anyway. */
class Outline {
  readonly #file: ByteSource;
  readonly #grammar: Grammar;
  /** Where the next header is, and as much of it as has been seen. */
  #position = 0;
  #head: Uint8Array = new Uint8Array(0);
  #promised = 0;

  constructor(file: ByteSource, grammar: Grammar) {
    this.#file = file;
    this.#grammar = grammar;
  }

  /** The file, read so that this sees it. */
  watch(): CheckedSource {
    const file = this.#file;
    const seekable = file.size !== undefined;
    const isCut = (): Promise<boolean> => this.#isCut(seekable);
    const close = (): void => file.close();
    const read = (start: number, end: number): Promise<Uint8Array> =>
      this.#read(start, end);
    if (seekable) return { ...sizedSource(file.size, read, close), isCut };
    const stream = (): ReadableStream<Uint8Array> => {
      const reader = file.stream().getReader();
      let offset = 0;
      return new ReadableStream({
        pull: async (controller): Promise<void> => {
          const { done, value } = await reader.read();
          if (done) return controller.close();
          this.#see(offset, value);
          offset += value.length;
          controller.enqueue(value);
        },
        cancel: (reason) => reader.cancel(reason),
      }, { highWaterMark: 0 });
    };
    return { size: undefined, read, stream, close, isCut };
  }

  async #isCut(seekable: boolean): Promise<boolean> {
    const { size } = this.#file;
    if (size === undefined) return false;
    const unseen = size - this.#position;
    if (seekable && unseen > 0 && unseen <= MAX_CATCH_UP_BYTES) {
      await this.#read(this.#position, size);
    }
    return this.#promised > size ||
      this.#head.length > 0 && this.#position + this.#head.length === size;
  }

  async #read(start: number, end: number): Promise<Uint8Array> {
    const bytes = await this.#file.read(start, end);
    this.#see(start, bytes);
    return bytes;
  }

  #see(offset: number, bytes: Uint8Array): void {
    while (true) {
      const at = this.#position + this.#head.length - offset;
      if (at < 0 || at > bytes.length) return;
      const more = bytes.subarray(
        at,
        at + MAX_HEADER_BYTES - this.#head.length,
      );
      this.#head = this.#head.length > 0
        ? Uint8Array.of(...this.#head, ...more)
        : more;
      const step = this.#head.length > 0 && this.#grammar(this.#head);
      if (!step) {
        // A view would keep its whole chunk.
        this.#head = this.#head.slice();
        return;
      }
      if (step.promised > 0) this.#promised = this.#position + step.promised;
      this.#position += step.next;
      this.#head = this.#head.subarray(Math.min(step.next, MAX_HEADER_BYTES));
    }
  }
}
