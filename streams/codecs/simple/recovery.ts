/** Knows in which frames damage may show, and asks for a key frame. @module */
import type { DecodeError } from "../../../core/errors.ts";
import type { EventSink } from "../../../core/events.ts";
import type { PictureHeader } from "../../../core/process/simple_codec.ts";

/** Only steps of the delivery may call it, as results may come late. */
export class Recovery {
  readonly #report: EventSink;
  #damaged = false;
  /** Whether the user has been told that a key frame is needed. */
  #asked = false;

  constructor(report: EventSink) {
    this.#report = report;
  }

  /** Notes that a frame may be missing. */
  lose(): void {
    this.#damaged = true;
  }

  /** Notes a frame that lacks a reference. Of a run of them, one is told. */
  lack(error: DecodeError, alwaysTell: boolean): void {
    this.#damaged = true;
    if (alwaysTell || !this.#asked) this.#report({ type: "damage", error });
    this.#ask();
  }

  /**
   * Notes a frame that has been decoded.
   *
   * @returns Whether damage may show in it.
   */
  add({ type, reference }: PictureHeader, damaged: boolean): boolean {
    const key = type === "I";
    const concealed = damaged || !key && this.#damaged;
    if (reference) {
      this.#damaged = concealed;
      if (key) this.#asked = false;
      if (concealed) this.#ask();
    }
    return concealed;
  }

  #ask(): void {
    if (!this.#asked) this.#report({ type: "key-frame-needed" });
    this.#asked = true;
  }
}
