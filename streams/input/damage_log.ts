import { DecodeError } from "../../core/errors.ts";

/** What a demuxer has passed over. `Track` tells it with the next packet. */
export class DamageLog {
  /** Set by a demuxer whose input has ended before it should. */
  cut = false;
  /** Whether there has ever been a fault. */
  any = false;
  /** What to call the container in a message. */
  readonly name: string;
  #error: DecodeError | undefined;

  constructor(name: string) {
    this.name = name;
  }

  /** Notes bytes that make no sense. `detail` is a clause that says how. */
  note(byteOffset: number, detail?: string): void {
    const reason = `The ${this.name} is damaged, and frames may be lost`;
    const text = detail ? `${reason}: ${detail}` : reason;
    this.add(this.#error ?? new DecodeError("invalid", text, { byteOffset }));
  }

  /** Notes any other reason for which samples are missing. */
  add(error: DecodeError): void {
    this.any = true;
    this.#error ??= error;
  }

  /** The first fault since the last call. */
  take(): DecodeError | undefined {
    const error = this.#error;
    this.#error = undefined;
    return error;
  }
}
