/** The tags of FLV (Annex E of Adobe's Flash Video File Format Specification 10.1). @module */
import { type ByteReader, fourCcAt, uintAt } from "../../byte_reader.ts";

/** TagType (E.4.1), and the Filter bit beside it. */
export const TagType = {
  Audio: 8,
  Video: 9,
  Script: 18,
  Filter: 0x20,
} as const;
const HEADER_BYTES = 11;
/** PreviousTagSize, which follows the file's header and each tag. */
const TRAILER_BYTES = 4;
const FILE_HEADER_BYTES = 9;

export interface Tag {
  readonly position: number;
  readonly type: number;
  /** In milliseconds. */
  readonly time: number;
  readonly data: Uint8Array;
}

function isTag(bytes: Uint8Array, at: number): boolean {
  const type = bytes[at] & ~TagType.Filter;
  // StreamID is always 0.
  return (type === TagType.Audio || type === TagType.Video ||
    type === TagType.Script) &&
    bytes[at + 8] === 0 && bytes[at + 9] === 0 && bytes[at + 10] === 0;
}

/** A coded picture can look like a tag's header, but seldom with a small size. */
function isLandmark(bytes: Uint8Array, at: number): boolean {
  if (!isTag(bytes, at)) return false;
  const size = uintAt(bytes, at + 1, 3);
  return size > 0 && size < 2 ** 21 && bytes[at + 7] < 0x80;
}

/** The next tag whose size the bytes after it confirm. Damage is noted and passed over. */
export async function readTag(reader: ByteReader): Promise<Tag | undefined> {
  const { damage } = reader;
  /** Where a tag began that the input ends in, if none has been found inside it. */
  let unfinished: number | undefined;
  for (let searching = false;;) {
    const { position } = reader;
    const head = await reader.peek(HEADER_BYTES);
    if (head.length < HEADER_BYTES) {
      damage.cut ||= unfinished !== undefined ||
        !searching && head.some((byte) => byte !== 0);
      return undefined;
    }
    // Streams that are joined end to end each have the file's header.
    if (fourCcAt(head, 0) === "FLV\x01") {
      // DataOffset leaves room for a longer header, of which a few bytes are believed.
      const length = head[8] < 64 ? head[8] : 0;
      reader.position += Math.max(length, FILE_HEADER_BYTES) + TRAILER_BYTES;
      continue;
    }
    if (isTag(head, 0)) {
      const length = HEADER_BYTES + uintAt(head, 1, 3);
      const bytes = await reader.peek(length + TRAILER_BYTES);
      const isWhole = bytes.length >= length;
      if (isWhole && await isConfirmed(reader, bytes, length, searching)) {
        if (unfinished !== undefined) damage.note(unfinished);
        reader.position += length + TRAILER_BYTES;
        const time = head[7] << 24 | uintAt(head, 4, 3);
        const data = bytes.subarray(HEADER_BYTES, length);
        return { position, type: head[0], time, data };
      }
      if (!isWhole) unfinished ??= position;
    } else if (head[0] === 0 && !await reader.skipZeros()) return undefined;
    if (unfinished === undefined) damage.note(position);
    if (reader.position === position) reader.position++;
    searching = true;
    await reader.find(HEADER_BYTES, isLandmark);
  }
}

async function isConfirmed(
  reader: ByteReader,
  bytes: Uint8Array,
  length: number,
  searching: boolean,
): Promise<boolean> {
  // A live stream's frame does not wait for the next, if it need not.
  if (uintAt(bytes, length, TRAILER_BYTES) === length) return true;
  // Some writers get PreviousTagSize wrong.
  const at = length + TRAILER_BYTES;
  const more = await reader.peek(at + HEADER_BYTES);
  if (more.length < at + HEADER_BYTES) return !searching && !holdsTag(bytes);
  // A size that is too large may end at another tag, whose own size is then there.
  const inner = length - uintAt(bytes, length, TRAILER_BYTES);
  if (inner > 0 && isTag(bytes, inner)) return false;
  return isTag(more, at) || fourCcAt(more, at) === "FLV\x01";
}

/** Whether another tag lies inside this one, with its own size behind it. */
function holdsTag(bytes: Uint8Array): boolean {
  return bytes.some((_, at) => {
    if (at === 0 || !isLandmark(bytes, at)) return false;
    const length = HEADER_BYTES + uintAt(bytes, at + 1, 3);
    return uintAt(bytes, at + length, TRAILER_BYTES) === length;
  });
}
