import { ByteBuffer } from "../byte_buffer.ts";
import type {
  CodedPacket,
  DamageSink,
  Framer,
} from "../process/simple_codec.ts";
import { pastLimit } from "../limits.ts";

const NOTHING: Uint8Array = new Uint8Array(0);

/** Cuts a stream at its picture start codes, which are byte aligned (5.1.1). */
export class PictureFramer implements Framer {
  readonly #report: DamageSink;
  /** The start of a packet that began in an earlier chunk. */
  readonly #held = new ByteBuffer();
  /** Zeros of the packet's start code that came in a chunk before the rest. */
  #earlyZeros = 0;
  #chunk = NOTHING;
  /** Where the packet, or the rest of it, begins in the chunk. */
  #from = 0;
  /** Where the next start code's third byte may lie. */
  #searched = 0;
  /** How many zeros, up to 2, came right before the chunk. */
  #zeros = 0;
  #byteOffset = 0;
  #ending = false;

  constructor(maxUnitBytes: number, report: DamageSink) {
    this.#held.limit = maxUnitBytes;
    this.#report = report;
  }

  push(bytes: Uint8Array): void {
    this.#chunk = bytes;
  }

  end(): void {
    this.#ending = true;
  }

  next(): CodedPacket | undefined {
    for (let cut; (cut = this.#findStart()) !== undefined;) {
      const packet = this.#cut(cut);
      if (packet) return packet;
    }
    this.#holdRest();
    if (!this.#ending) return undefined;
    this.#ending = false;
    this.#zeros = 0;
    return this.#cut(0);
  }

  reset(): void {
    this.#held.take();
    this.#chunk = NOTHING;
    this.#earlyZeros =
      this.#from =
      this.#searched =
      this.#zeros =
        0;
    this.#byteOffset = 0;
    this.#ending = false;
  }

  /** Where the next start code begins: up to two bytes before the chunk. */
  #findStart(): number | undefined {
    const chunk = this.#chunk;
    for (let at = this.#searched; at < chunk.length; at++) {
      if (at >= 2 && chunk[at - 2] !== 0) {
        at = chunk.indexOf(0, at - 1) + 2;
        if (at < 2) break;
      }
      // The start code fixes six bits of its third byte.
      if ((chunk[at] & 0xfc) !== 0x80) continue;
      if (!this.#isZero(at - 1) || !this.#isZero(at - 2)) continue;
      this.#searched = at + 1;
      return at - 2;
    }
    this.#searched = chunk.length;
    return undefined;
  }

  #isZero(at: number): boolean {
    return at < 0 ? -at <= this.#zeros : this.#chunk[at] === 0;
  }

  #holdRest(): void {
    const chunk = this.#chunk, { length } = chunk;
    if (length === 0) return;
    this.#held.append(chunk.subarray(this.#from), this.#earlyZeros);
    this.#zeros = !this.#isZero(length - 1)
      ? 0
      : this.#isZero(length - 2)
      ? 2
      : 1;
    this.#chunk = NOTHING;
    this.#earlyZeros = this.#from = this.#searched = 0;
  }

  /** Ends the packet before byte `end` of the chunk. It may be empty, or too long. */
  #cut(end: number): CodedPacket | undefined {
    const held = this.#held, byteOffset = this.#byteOffset;
    const length = held.length + this.#earlyZeros + end - this.#from;
    let data = this.#chunk.subarray(this.#from, Math.max(end, 0));
    if (held.length + this.#earlyZeros > 0) {
      held.append(data, this.#earlyZeros);
      data = held.take().subarray(0, length);
    }
    this.#earlyZeros = Math.max(-end, 0);
    this.#from = Math.max(end, 0);
    this.#byteOffset += length;
    if (length <= held.limit) {
      return length > 0 ? { data, byteOffset } : undefined;
    }
    const subject = `A picture of ${length} bytes`;
    this.#report(
      pastLimit(subject, "maxUnitBytes", held.limit, { byteOffset }),
    );
    return undefined;
  }
}
