import { Bits } from "../bits.ts";

/** Reads the descriptors of AV1's headers (4.10). */
export class HeaderBits extends Bits {
  /** f(n), of 0 to 32 bits. */
  f(name: string, count: number): number {
    if (count <= 16) return count && this.field(name, count);
    return this.field(name, count - 16) * 65536 + this.field(name, 16);
  }

  /** su(n). */
  su(name: string, count: number): number {
    return this.f(name, count) << 32 - count >> 32 - count;
  }

  /** ns(n). */
  ns(name: string, count: number): number {
    const width = 32 - Math.clz32(count);
    const short = (1 << width) - count;
    const value = this.f(name, width - 1);
    return value < short ? value : 2 * value - short + this.f(name, 1);
  }

  uvlc(name: string): number {
    let zeros = 0;
    while (!this.flag(name)) zeros++;
    return zeros >= 32 ? 2 ** 32 - 1 : this.f(name, zeros) + 2 ** zeros - 1;
  }

  /** The index of the first byte that no bit has been read of. */
  get nextByte(): number {
    return this.position + 7 >> 3;
  }
}
