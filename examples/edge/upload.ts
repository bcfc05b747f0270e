/** Takes in an uploaded video: the body itself, or the file in a form. @module */
import type { NodeFile, VideoSource } from "@framepipe/decoder";
import type { Pass } from "./scheduler.ts";
import { Refusal, tooLarge } from "./refusal.ts";

/** Memory is taken as bytes come, and not on the word of `Content-Length`. */
const BLOCK_BYTES = 64 * 1024;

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
    pass: Pass,
  ): Promise<Upload> {
    if (Number(headers.get("content-length")) > maxBytes) {
      throw tooLarge(maxBytes);
    }
    const upload = new Upload(headers.get("content-type") ?? "");
    const reader = body?.getReader();
    // A Worker's `cancel` does not end a read that is under way.
    let interrupt: (reason: unknown) => void = () => {};
    pass.signal.addEventListener("abort", () => interrupt(pass.signal.reason));
    const next = (): Promise<Uint8Array | undefined> =>
      new Promise((resolve, reject) => {
        pass.signal.throwIfAborted();
        interrupt = reject;
        reader!.read().then(
          ({ value }) => resolve(value),
          () => reject(new Refusal(400, "The upload broke off")),
        );
      });
    try {
      for (let chunk; reader && (chunk = await next());) {
        if (upload.#size + chunk.length > maxBytes) throw tooLarge(maxBytes);
        pass.renew();
        await upload.#append(chunk, pass);
      }
    } catch (error) {
      upload.#blocks.length = 0;
      reader?.cancel().catch(() => {});
      throw error;
    }
    return upload;
  }

  /** The video. Parsing a form copies it, so this is for a request that has a slot. */
  async video(): Promise<VideoSource> {
    if (!/^multipart\//i.test(this.#type)) return this.#asFile();
    const body = new Blob(this.#blocks.splice(0)).slice(0, this.#size);
    const headers = { "content-type": this.#type };
    const form = await new Response(body, { headers }).formData().catch(() => {
      throw new Refusal(400, "The form cannot be read");
    });
    // Only a file will do: to the library, a string is a path or a URL.
    const files = [form.get("video"), ...form.values()];
    const file = files.find((value) => value instanceof Blob && value.size > 0);
    if (file instanceof Blob) return file;
    throw new Refusal(400, "The form has no file");
  }

  async #append(chunk: Uint8Array, pass: Pass): Promise<void> {
    for (let done = 0; done < chunk.length;) {
      const offset = this.#size % BLOCK_BYTES;
      if (offset === 0) {
        await pass.reserve(BLOCK_BYTES);
        this.#blocks.push(new Uint8Array(BLOCK_BYTES));
      }
      const part = chunk.subarray(done, done + BLOCK_BYTES - offset);
      this.#blocks.at(-1)!.set(part, offset);
      done += part.length;
      this.#size += part.length;
    }
  }

  /** Joining the blocks would take their memory twice. */
  #asFile(): NodeFile {
    return {
      stat: () => Promise.resolve({ size: this.#size, isFile: () => true }),
      read: (buffer, offset, length, position) => {
        const start = position! % BLOCK_BYTES;
        const part = this.#blocks[Math.floor(position! / BLOCK_BYTES)]
          ?.subarray(start, start + Math.min(length, this.#size - position!));
        if (part) buffer.set(part, offset);
        return Promise.resolve({ bytesRead: part?.length ?? 0 });
      },
    };
  }
}
