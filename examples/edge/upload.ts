/** Takes in an uploaded video: the body itself, or the file in a form. @module */
import type { NodeFile } from "@framepipe/decoder";
import { findFile } from "./form.ts";
import type { Lease } from "./scheduler.ts";
import { Refusal, tooLarge } from "./refusal.ts";

/** Memory is taken as bytes come, and not on the word of `Content-Length`. */
const BLOCK_BITS = 16;
const BLOCK_BYTES = 1 << BLOCK_BITS;

export class Upload {
  readonly #type: string;
  readonly #blocks: Uint8Array<ArrayBuffer>[] = [];
  #size = 0;

  private constructor(type: string) {
    this.#type = type;
  }

  /** Reads a request's body to its end. */
  static async read(
    { headers, body }: Request,
    maxBytes: number,
    lease: Lease,
  ): Promise<Upload> {
    if (Number(headers.get("content-length")) > maxBytes) {
      throw tooLarge(maxBytes);
    }
    const upload = new Upload(headers.get("content-type") ?? "");
    const reader = body?.getReader();
    // A Worker's `cancel` does not end a read that is under way.
    let interrupt: (reason: unknown) => void = () => {};
    lease.signal.addEventListener(
      "abort",
      () => interrupt(lease.signal.reason),
    );
    const next = (): Promise<Uint8Array | undefined> =>
      new Promise((resolve, reject) => {
        lease.signal.throwIfAborted();
        interrupt = reject;
        reader!.read().then(
          ({ value }) => resolve(value),
          () => reject(new Refusal(400, "The upload broke off")),
        );
      });
    try {
      for (let chunk; reader && (chunk = await next());) {
        if (upload.#size + chunk.length > maxBytes) throw tooLarge(maxBytes);
        lease.renew();
        await upload.#append(chunk, lease);
      }
    } catch (error) {
      upload.#blocks.length = 0;
      reader?.cancel().catch(() => {});
      throw error;
    }
    return upload;
  }

  /** The video, where it lies. Joining the blocks would take their memory twice. */
  video(): NodeFile {
    const { start, end } = /^multipart\//i.test(this.#type)
      ? findFile(
        this.#type,
        this.#size,
        (at) => this.#blocks[at >>> BLOCK_BITS]?.[at % BLOCK_BYTES] ?? 0,
      )
      : { start: 0, end: this.#size };
    return {
      stat: () => Promise.resolve({ size: end - start, isFile: () => true }),
      read: (buffer, offset, length, position) => {
        const at = start + position!;
        const part = this.#blocks[at >>> BLOCK_BITS]?.subarray(at % BLOCK_BYTES)
          .subarray(0, Math.max(0, Math.min(length, end - at)));
        if (part) buffer.set(part, offset);
        return Promise.resolve({ bytesRead: part?.length ?? 0 });
      },
    };
  }

  async #append(chunk: Uint8Array, lease: Lease): Promise<void> {
    for (let done = 0; done < chunk.length;) {
      const offset = this.#size % BLOCK_BYTES;
      if (offset === 0) {
        await lease.reserve(BLOCK_BYTES);
        this.#blocks.push(new Uint8Array(BLOCK_BYTES));
      }
      const part = chunk.subarray(done, done + BLOCK_BYTES - offset);
      this.#blocks.at(-1)!.set(part, offset);
      done += part.length;
      this.#size += part.length;
    }
  }
}
