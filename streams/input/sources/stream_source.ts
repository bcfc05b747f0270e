import { DecodeError } from "../../../core/errors.ts";
import { pastLimit } from "../../../core/limits.ts";
import { toBytes } from "../../decode/options.ts";
import type { ByteSource } from "./source.ts";

const BLOCK_BYTES = 64 * 1024;

/** The error for a `subject` that a stream would have to hold to go back in it. */
export function needsSeeking(subject: string, limit: number): DecodeError {
  const { reason } = pastLimit(subject, "maxBufferBytes", limit);
  return new DecodeError(
    "limit",
    `${reason}: use a file or a server with range requests, or move the index to the front`,
  );
}

/**
 * A stream whose start can be looked at before it is read for good. All that
 * `read` has passed is held, so a stream that was read to its end can seek.
 */
export class StreamSource implements ByteSource {
  size: number | undefined;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #limit: number;
  /** Equal blocks make a look-up a division, and tiny chunks cheap. */
  #blocks: Uint8Array[] = [];
  #held = 0;
  /** The part of the last chunk that no `read` has needed yet. */
  #rest: Uint8Array = new Uint8Array(0);
  #received = 0;
  /** Whether bytes were given away without being held. */
  #streamed = false;

  constructor(stream: ReadableStream<Uint8Array>, limit: number) {
    this.#reader = stream.getReader();
    this.#limit = limit;
  }

  async read(start: number, end: number): Promise<Uint8Array> {
    while (this.#held < end) {
      if (this.#rest.length === 0 && !await this.#receive()) break;
      if (this.#held >= this.#limit) {
        throw needsSeeking(
          "The start of the stream, which must be held,",
          this.#limit,
        );
      }
      const offset = this.#held % BLOCK_BYTES;
      if (offset === 0) this.#blocks.push(new Uint8Array(BLOCK_BYTES));
      const part = this.#rest.subarray(0, BLOCK_BYTES - offset);
      this.#blocks.at(-1)!.set(part, offset);
      this.#rest = this.#rest.subarray(part.length);
      this.#held += part.length;
    }
    return gather(
      start,
      Math.min(end, this.#held),
      BLOCK_BYTES,
      (index) => this.#blocks[index],
    );
  }

  stream(): ReadableStream<Uint8Array> {
    // With a size it promises to seek, and so must keep all. Without, it never gets one.
    this.#streamed = this.size === undefined;
    const head = (this.#streamed ? this.#blocks.splice(0) : this.#blocks)
      .map((block, i) => block.subarray(0, this.#held - i * BLOCK_BYTES));
    return new ReadableStream({
      pull: async (controller): Promise<void> => {
        if (head.length > 0) return controller.enqueue(head.shift()!);
        while (this.#rest.length === 0) {
          if (!await this.#receive()) return controller.close();
        }
        controller.enqueue(this.#rest);
        this.#rest = new Uint8Array(0);
      },
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
  }

  close(): void {
    this.#blocks = [];
    this.#held = 0;
    // This rejects only if the stream has failed, which a read has told.
    this.#reader.cancel().catch(() => {});
  }

  async #receive(): Promise<boolean> {
    const { done, value } = await this.#reader.read();
    if (!done) this.#received += (this.#rest = toBytes(value)).length;
    else if (!this.#streamed) this.size = this.#received;
    return !done;
  }
}

/** Copies a range out of blocks of `blockBytes` each. */
export function gather(
  start: number,
  end: number,
  blockBytes: number,
  blockAt: (index: number) => Uint8Array,
): Uint8Array {
  const bytes = new Uint8Array(Math.max(0, end - start));
  for (let at = start; at < end;) {
    const offset = at % blockBytes;
    const part = blockAt(Math.floor(at / blockBytes))
      .subarray(offset, offset + end - at);
    bytes.set(part, at - start);
    at += part.length;
  }
  return bytes;
}
