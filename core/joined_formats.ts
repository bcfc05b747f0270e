/** Tells the codec of a bare stream that is joined at any byte. @module */
import type { Codec } from "./process/simple_codec.ts";
import { FormatSniffer } from "./recognise.ts";

/** The input is held during the search, and a larger chunk is only borrowed. */
const MAX_BYTES = 2 ** 20;
const MAX_CHUNKS = 2 ** 15;
/** One picture start code of H.263 is too short to be proof. */
const H263_PICTURES = 4;

const PROFILE_IDCS = [44, 66, 77, 88, 100, 110, 122, 144, 244];

/**
 * Where the head has no signature, it looks on for the first place at which a
 * codec could begin. H.264 is no later for that: it needs its SPS in any case.
 */
export class JoinedSniffer extends FormatSniffer {
  #codec: Codec | undefined;
  /** Kept once the head is whole, as its patterns are slow. */
  #searches: boolean | undefined;
  #position = 0;
  #chunks = 0;
  /** The last four bytes, and the four before them. */
  #low = -1;
  #high = -1;
  /** Where the marker behind the first segment of a JPEG would end. */
  #secondMarker = -1;
  /** The last H.263 header from TR on, and how many in a row were of its size. */
  #picture = 0;
  #pictures = 0;

  override push(bytes: Uint8Array): void {
    super.push(bytes);
    if (this.decided) return;
    const count = Math.min(bytes.length, MAX_BYTES - this.#position);
    for (let at = 0; at < count && !this.#codec; at++) {
      this.#codec = this.#step(bytes[at]);
    }
    this.#chunks++;
  }

  override get decided(): boolean {
    this.#searches ??= super.decided ? this.anonymous : undefined;
    if (!this.#searches) return this.#searches === false;
    return this.#codec !== undefined || this.#position === MAX_BYTES ||
      this.#chunks >= MAX_CHUNKS;
  }

  override verdict(): Codec {
    return this.anonymous && this.#codec || super.verdict();
  }

  #step(byte: number): Codec | undefined {
    const high = this.#high = this.#high << 8 | this.#low >>> 24;
    const low = this.#low = this.#low << 8 | byte;
    if (++this.#position === this.#secondMarker && (low & 0xffff) >= 0xffc0) {
      return "jpeg";
    }
    // SOI, another marker, and the length of its segment.
    if ((high & 0xffff) === 0xffd8 && low >>> 16 >= 0xffc0) {
      this.#secondMarker = this.#position + (low & 0xffff);
    }
    if ((high & 0xff) !== 0 || low >>> 24 !== 0) return undefined;
    // A start code, the header of an SPS, and profile_idc.
    if ((low & 0xff9f00) === 0x010700 && PROFILE_IDCS.includes(byte)) {
      return "h264";
    }
    // CAVLC's escape codes can look like a PSC, but come between slices.
    if ((low & 0xff9b00) === 0x010100) this.#pictures = 0;
    // PSC, TR, and PTYPE: its fixed bits, no split screen or document camera.
    if ((low & 0xfc03c0) !== 0x800200 || (byte & 0x1c) === 0) return undefined;
    const change = low ^ this.#picture;
    const follows = (change & 0x1c) === 0 && (change & 0x3fc00) !== 0;
    this.#picture = low;
    this.#pictures = follows ? this.#pictures + 1 : 1;
    return this.#pictures === H263_PICTURES ? "h263" : undefined;
  }
}
