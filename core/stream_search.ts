/** Tells the codec of a raw stream that may be joined at any byte. @module */
import { type Codec, CODECS } from "./codecs.ts";
import { DecodeError } from "./errors.ts";

/**
 * The caller holds the input during the search, so its bytes and chunks are bounded.
 * A larger chunk is only borrowed.
 */
const MAX_BYTES = 2 ** 20;
const MAX_CHUNKS = 2 ** 15;
/** One picture start code of H.263 is too short to be proof. */
const H263_PICTURES = 4;
/** So many NAL units are watched for a wrapper around them, and more after a sign of one. */
const FEW_WATCHED_UNITS = 8;
const WATCHED_UNITS = 24;
/** At least so many bytes are watched too, since a pack of a DVD's size may hold many units. */
const WATCHED_BYTES = 2048 + 32;
/** Where reading on costs no wait, the longest packet is watched through. */
const MAX_PES_BYTES = 2 ** 16 + 32;
/** If so many watched units end in foreign bytes, that is a wrapper and not damage. */
const WRAPPED_UNITS = 3;
/** The last byte of pack_start_code (H.222.0, 2.5.3.3). No NAL unit begins with it. */
const PACK_START = 0xba;

const PROFILE_IDCS = [44, 66, 77, 88, 100, 110, 122, 144, 244];

/**
 * Looks for the first place at which a codec could begin. That does not delay H.264
 * or HEVC, which need their parameter sets in any case.
 */
export class StreamSearch {
  #codec: Codec | undefined;
  /** Where a codec with NAL units showed, around which there may be a wrapper. */
  #watchedFrom: number | undefined;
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
  /** Whether anything but zeros has come before the first start code. */
  #hasPrefix = false;
  /** Whether a parameter set has come. Before that, waiting delays no picture. */
  #hasSets = false;
  #units = 0;
  /** Whether bytes that no NAL unit can have came since the last start code. */
  #foreign = false;
  #foreignHead = false;
  /** Units since the codec was found, and those of them with foreign bytes. */
  #watched = 0;
  #wrapped = 0;
  /** The first and last place for the start code behind the last pack header or PES packet. */
  #nextSystemCode: readonly [number, number] | undefined;
  #hasPacks = false;

  /** Whether it is an MPEG program stream, whose packs may lie far apart. */
  get hasPacks(): boolean {
    return this.#hasPacks;
  }

  /**
   * Whether a verdict can be given. A live stream that opens with a whole NAL unit
   * must not wait for more than its parameter sets.
   */
  get decided(): boolean {
    return this.#hasWatched(WATCHED_BYTES) ||
      this.#codec !== undefined && this.#hasSets &&
        !this.#hasPrefix && !this.#nextSystemCode;
  }

  /** Whether more input could not change the verdict. */
  get finished(): boolean {
    return this.#hasWatched(MAX_PES_BYTES);
  }

  #hasWatched(bytes: number): boolean {
    if (this.#hasPacks || this.#position >= MAX_BYTES) return true;
    if (this.#chunks >= MAX_CHUNKS) return true;
    if (this.#watchedFrom === undefined) return this.#codec !== undefined;
    if (this.#position < (this.#nextSystemCode?.[1] ?? 0)) return false;
    const isSuspect = this.#foreignHead || this.#nextSystemCode !== undefined;
    return this.#position - this.#watchedFrom >= bytes &&
      this.#watched >= (isSuspect ? WATCHED_UNITS : FEW_WATCHED_UNITS);
  }

  /** Looks at the next chunk, and keeps no view of it. */
  push(bytes: Uint8Array): void {
    for (let at = 0, zero = 0; at < bytes.length && !this.finished; at++) {
      // Once the codec is known, only a start code and the bytes just behind it matter.
      if (this.#codec && at > zero + 6) {
        zero = (bytes.indexOf(0, at) + 1 || bytes.length) - 1;
        this.#position += zero - at;
        at = zero;
      } else if (bytes[at] === 0) zero = at;
      this.#step(bytes[at]);
    }
    this.#chunks++;
  }

  /**
   * The codec, if one has shown.
   *
   * @throws {DecodeError} If its units lie in a wrapper that is not known.
   */
  verdict(): Codec | undefined {
    const codec = this.#codec;
    if (!this.#foreignHead || this.#wrapped < WRAPPED_UNITS) return codec;
    throw new DecodeError(
      "unsupported",
      `The input has ${
        CODECS[codec!].title
      } inside a wrapper that is not known: export it as MP4, or as a raw stream`,
    );
  }

  #step(byte: number): void {
    this.#high = this.#high << 8 | this.#low >>> 24;
    const low = this.#low = this.#low << 8 | byte;
    this.#position++;
    if ((low & 0xffffff) === 1) this.#noteStartCode();
    // A NAL unit has neither 00 00 00 nor 00 00 02; zeros after it end in 01.
    else if (low >>> 8 === 0 && byte > 0 || (low & 0xffffff) === 2) {
      this.#foreign = true;
    }
    if ((this.#high & 0xffff) === 0 && low >>> 24 === 1) {
      this.#noteSystemCode(low >> 16 & 0xff, low & 0xffff);
    }
    this.#hasPrefix ||= this.#units === 0 && byte > 0;
    // A start code, and the header of an SPS of H.264.
    this.#hasSets ||= (low & ~0x60) === 0x107;
    if (this.#codec) return;
    this.#codec = this.#nalCodec();
    if (this.#codec) this.#watchedFrom = this.#position;
    else this.#codec = this.#otherCodec();
  }

  #noteStartCode(): void {
    if (this.#units++ === 0) this.#foreignHead = this.#foreign;
    if (this.#codec && this.#watched < WATCHED_UNITS) {
      this.#watched++;
      this.#wrapped += Number(this.#foreign);
    }
    this.#foreign = false;
  }

  /** Damage may make one such code, but not a second that lies where the first one ends. */
  #noteSystemCode(code: number, length: number): void {
    if (code < PACK_START) return;
    const at = this.#position, [first, last] = this.#nextSystemCode ?? [0, 0];
    this.#hasPacks = at >= first && at <= last;
    // A pack header has 12 bytes in MPEG-1, and in MPEG-2 14 and up to 7 of stuffing.
    this.#nextSystemCode = code === PACK_START
      ? [at + 12, at + 21]
      : [at + 6 + length, at + 6 + length];
  }

  /** Judges the two bytes after a start code. */
  #nalCodec(): Codec | undefined {
    const low = this.#low;
    if ((this.#high & 0xff) !== 0 || low >>> 16 !== 1) return undefined;
    const [first, second] = [low >> 8 & 0xff, low & 0xff];
    // The header of an SPS, and profile_idc.
    if ((first & 0x9f) === 7 && PROFILE_IDCS.includes(second)) return "h264";
    // The header of a VPS or an SPS in the base layer.
    if ((first === 0x40 || first === 0x42) && second === 1) {
      this.#hasSets = true;
      return "hevc";
    }
    // A stream that opens with a unit which HEVC cannot have need not wait.
    const maybeHevc = (first & 1) === 0 && second >= 1 && second <= 7;
    const opens = this.#units === 1 && !this.#hasPrefix;
    if (opens && first < 0x80 && !maybeHevc) return "h264";
    // CAVLC's escape codes can look like a PSC, but come between slices.
    if ((first & 0x9b) === 1) this.#pictures = 0;
  }

  #otherCodec(): Codec | undefined {
    const [high, low] = [this.#high, this.#low];
    if (this.#position === this.#secondMarker && (low & 0xffff) >= 0xffc0) {
      return "jpeg";
    }
    // SOI, another marker, and the length of its segment.
    if ((high & 0xffff) === 0xffd8 && low >>> 16 >= 0xffc0) {
      this.#secondMarker = this.#position + (low & 0xffff);
    }
    if ((high & 0xff) !== 0 || low >>> 24 !== 0) return undefined;
    // PSC, TR, and PTYPE: its fixed bits, no split screen or document camera.
    if ((low & 0xfc03c0) !== 0x800200 || (low & 0x1c) === 0) return undefined;
    const change = low ^ this.#picture;
    const follows = (change & 0x1c) === 0 && (change & 0x3fc00) !== 0;
    this.#picture = low;
    this.#pictures = follows ? this.#pictures + 1 : 1;
    return this.#pictures === H263_PICTURES ? "h263" : undefined;
  }
}
