const CHUNK_LENGTH = 1 << 16;

/** Gathers lines into chunks, so that output takes few calls and little memory. */
export class TextBuffer {
  readonly #write: (text: string) => void;
  #text = "";

  constructor(write: (text: string) => void) {
    this.#write = write;
  }

  line(text: string): void {
    this.#text += `${text}\n`;
    if (this.#text.length >= CHUNK_LENGTH) this.flush();
  }

  flush(): void {
    const text = this.#text;
    this.#text = "";
    if (text) this.#write(text);
  }
}
