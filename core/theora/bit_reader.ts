import { DecodeError, inRange } from "../errors.ts";

/** Reads a packet, most significant bit first (chapter 5). */
export class BitReader {
  readonly #bytes: Uint8Array;
  readonly #subject: string;
  /** The bits that have been read. */
  position: number;

  /** `subject` is what to call the packet in a message. */
  constructor(bytes: Uint8Array, subject: string, position: number = 0) {
    this.#bytes = bytes;
    this.#subject = subject;
    this.position = position;
  }

  /** @throws {DecodeError} At the end of the packet. */
  bit(): number {
    const at = this.position++;
    if (at >>> 3 >= this.#bytes.length) throw endsEarly(this.#subject);
    return this.#bytes[at >>> 3] >> (~at & 7) & 1;
  }

  /** An unsigned integer of 0 to 32 bits. */
  read(count: number): number {
    let value = 0;
    while (count-- > 0) value = 2 * value + this.bit();
    return value;
  }

  /** Like `read`, for a field that must be in `min..max`. */
  field(name: string, count: number, min: number, max: number): number {
    return inRange(name, this.read(count), min, max);
  }
}

/** The error for a packet that is too short. */
export function endsEarly(subject: string): DecodeError {
  return new DecodeError("truncated", `The Theora ${subject} ends early`);
}
