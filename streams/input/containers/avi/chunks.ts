/**
 * The chunks of AVI, after Microsoft's AVI RIFF File Reference and the OpenDML
 * extensions. Lists are entered and their sizes ignored, so a recording that was
 * never finished, or one in several RIFF parts, reads like any other.
 *
 * @module
 */
import { type ByteReader, fourCcAt, littleAt } from "../../byte_reader.ts";

export const STREAM_DATA = /^\d\d(d[bc]|wb|tx|pc|sb)$/;
const LIST = /^(RIFF|LIST)$/;
const INDEX = /^(idx1|indx|ix\d\d|\d\dix|JUNK)$/;
const HEADER_BYTES = 8;
/** AVIIF_KEYFRAME, which an entry of `idx1` has where a chunk has its size. */
const KEY_FRAME_FLAG = 0x10;
/** Any other chunk that is larger is more likely damage. */
const MAX_UNKNOWN_BYTES = 2 ** 16;

/** A chunk's header. Its data starts at the reader's position. */
export interface Chunk {
  readonly position: number;
  /** For a list, its type. */
  readonly id: string;
  readonly size: number;
}

/** Gives the chunks that hold data, and finds its way again after damage. */
export class ChunkReader {
  readonly #reader: ByteReader;
  #last: Chunk | undefined;

  constructor(reader: ByteReader) {
    this.#reader = reader;
    reader.mark = reader.position;
  }

  /** The user may have read any part of the last chunk. */
  async next(): Promise<Chunk | undefined> {
    const reader = this.#reader;
    const last = this.#last;
    if (last) reader.position = last.position + HEADER_BYTES + last.size;
    // Some writers leave out the padding behind an odd size.
    if (last && last.size & 1 && !headerOf(await reader.peek(HEADER_BYTES))) {
      reader.position += Math.min(reader.held.length, 1);
    } else if (last && last.size & 1) {
      const bytes = await reader.peek(HEADER_BYTES + 1);
      if (isKnown(fourCcAt(bytes, 1))) reader.position++;
    }
    for (;;) {
      const { position } = reader;
      const header = headerOf(await reader.peek(HEADER_BYTES));
      if (!header) {
        if (await this.#recover(position)) continue;
        return this.#last = undefined;
      }
      // A wrong size may lead into the index, whose entries look like tiny chunks.
      const isLikeEntry = (header.size & ~KEY_FRAME_FLAG) === 0 &&
        this.#last?.position === reader.mark &&
        this.#last.size > KEY_FRAME_FLAG;
      if (!isLikeEntry) reader.mark = position;
      reader.position += HEADER_BYTES;
      if (!LIST.test(header.id)) return this.#last = { ...header, position };
      const id = fourCcAt(await reader.peek(4), 0);
      return this.#last = { position, id, size: 4 };
    }
  }

  /** Whether the data of the last chunk runs on into another, so that its size is wrong. */
  async overruns({ position, size }: Chunk): Promise<boolean> {
    const reader = this.#reader;
    const found = await reader.find(
      HEADER_BYTES,
      isLandmark,
      position + HEADER_BYTES + size,
    );
    if (!found) return false;
    reader.damage.note(position);
    this.#last = undefined;
    return true;
  }

  /** Goes on at the next chunk, which a wrong size may have passed. False at the end. */
  async #recover(position: number): Promise<boolean> {
    const reader = this.#reader;
    const { damage } = reader;
    const within = await reader.isWithin();
    const left = (await reader.peek(HEADER_BYTES)).length;
    if (within && !await reader.skipZeros()) return false;
    // Zeros between chunks are only padding.
    if (within && reader.position > position + 1) {
      if (isKnown(fourCcAt(await reader.peek(HEADER_BYTES), 0))) return true;
    }
    reader.backTo(Math.min(reader.mark + HEADER_BYTES, position + 1));
    reader.mark = Infinity;
    const found = await reader.find(HEADER_BYTES, isLandmark);
    damage.cut = !found && left < HEADER_BYTES &&
      (left > 0 || STREAM_DATA.test(this.#last?.id ?? ""));
    if (found || left === HEADER_BYTES) damage.note(position);
    return found;
  }
}

function isKnown(id: string): boolean {
  return STREAM_DATA.test(id) || LIST.test(id) || INDEX.test(id);
}

function headerOf(bytes: Uint8Array): Omit<Chunk, "position"> | undefined {
  const [id, size] = [fourCcAt(bytes, 0), littleAt(bytes, 4, 4)];
  if (bytes.length < HEADER_BYTES || !/^\w[\w ]{3}$/.test(id)) return undefined;
  return isKnown(id) || size < MAX_UNKNOWN_BYTES ? { id, size } : undefined;
}

function isLandmark(bytes: Uint8Array, at: number): boolean {
  const first = bytes[at];
  if (first === 0x69) return fourCcAt(bytes, at) === "idx1";
  return first === 0x30 && bytes[at + 7] === 0 &&
    STREAM_DATA.test(fourCcAt(bytes, at));
}
