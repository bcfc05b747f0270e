/** Knows whether the pictures that a P picture needs are there, and whole. @module */
import type { PictureHeader } from "../../../core/process/simple_codec.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { EventSink } from "../../../core/events.ts";

/** The state of a decoder's reference pictures. */
export class References {
  readonly #emit: EventSink;
  /** Their size and format, if there are any. */
  #shape: string | undefined;
  #damaged = false;
  /** Whether they are absent only because the user had them skipped. */
  #skipped = false;
  /** Whether the user has been told that a key frame is needed. */
  #asked = false;

  constructor(emit: EventSink) {
    this.#emit = emit;
  }

  /** Notes that a picture may be missing. */
  lose(): void {
    this.#damaged = true;
  }

  /** Notes a picture that is not decoded, at the user's wish. */
  skip({ reference }: PictureHeader): void {
    if (!reference) return;
    this.#shape = undefined;
    this.#skipped = true;
  }

  /** Whether the picture has what it is predicted from. If not, it says so once. */
  support(header: PictureHeader, byteOffset: number | undefined): boolean {
    if (header.type === "I" || shapeOf(header) === this.#shape) return true;
    if (this.#skipped) return false;
    this.#damaged = true;
    // One P picture of another size is more likely damage than a new stream.
    if (this.#shape || !this.#asked) {
      const reason = this.#shape
        ? "A P picture has another size than the picture before it"
        : "A P picture comes before any key frame";
      const error = new DecodeError("missing-reference", reason, {
        byteOffset,
      });
      this.#emit({ type: "damage", error });
    }
    this.#ask();
    return false;
  }

  /** Whether a picture that has no references lacks them for a skip. */
  get skipped(): boolean {
    return this.#skipped;
  }

  /**
   * Notes a picture that has been decoded.
   *
   * @returns Whether damage may show in it.
   */
  add(header: PictureHeader, damaged: boolean): boolean {
    const key = header.type === "I";
    const concealed = damaged || !key && this.#damaged;
    if (header.reference) {
      this.#shape = shapeOf(header);
      this.#damaged = concealed;
      this.#skipped = false;
      if (key) this.#asked = false;
      if (concealed) this.#ask();
    }
    return concealed;
  }

  #ask(): void {
    if (!this.#asked) this.#emit({ type: "key-frame-needed" });
    this.#asked = true;
  }
}

function shapeOf({ format, metadata: { coded } }: PictureHeader): string {
  return `${coded.width}x${coded.height} ${format}`;
}
