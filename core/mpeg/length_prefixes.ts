/** Notices NAL units that were copied from MP4 with their lengths, as FFmpeg's `-c copy` does. @module */
import { DecodeError } from "../errors.ts";

const LENGTH_BYTES = 4;
const MAX_UNIT_BYTES = 2 ** 22;
/** Other bytes have so many units in a row by chance less than once in a billion. */
const SURE_UNITS = 3;

/**
 * Follows the lengths from the first byte of a video. Left to the search for start
 * codes, a length from 256 to 511 would pass for one, of whatever codec.
 */
export class LengthPrefixes {
  /** Bytes up to the next length. Infinite once one has made no sense. */
  #skip = 0;
  #length = 0;
  #lengthBytes = 0;
  #units = 0;

  /** @throws {DecodeError} Once it is sure that the video has lengths. */
  check(bytes: Uint8Array): void {
    let at = this.#skip;
    while (at < bytes.length) {
      if (this.#lengthBytes++ < LENGTH_BYTES) {
        this.#length = 256 * this.#length + bytes[at++];
        continue;
      }
      const isUnit = this.#length > 1 && this.#length < MAX_UNIT_BYTES &&
        bytes[at] < 0x80;
      if (isUnit && ++this.#units >= SURE_UNITS) {
        throw new DecodeError(
          "unsupported",
          "The program stream's NAL units have lengths in place of start codes: copy them again from their MP4 file, with a conversion to Annex B",
        );
      }
      at += isUnit ? this.#length : Infinity;
      this.#length = this.#lengthBytes = 0;
    }
    this.#skip = at - bytes.length;
  }
}
