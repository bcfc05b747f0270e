/** The indexes of AVI, which tell a stream's length where dwLength may be stale. @module */
import { type ByteReader, fourCcAt, littleAt } from "../../byte_reader.ts";

/** That of an entry, in both kinds of index. */
const ENTRY_BYTES = 16;
const SUPER_INDEX_HEADER_BYTES = 24;
const PIECE_BYTES = 4096 * ENTRY_BYTES;

/**
 * How many chunks of a stream the index lists: its `superIndex` of OpenDML, or else
 * the `idx1` behind the list at `movi`. It is 0 unless the index covers the whole file.
 */
export async function countFrames(
  reader: ByteReader,
  movi: number,
  superIndex: Uint8Array | undefined,
  isFrame: (id: string) => boolean,
): Promise<number> {
  const enter = async (position: number): Promise<[string, number]> => {
    reader.position = position;
    const head = await reader.read(8), size = littleAt(head, 4, 4);
    return [fourCcAt(head, 0), position + 8 + size + size % 2];
  };
  let [[, end], lastPart] = [await enter(0), 0];
  while (end < reader.size!) {
    [, end] = await enter(lastPart = end);
    if (fourCcAt(await reader.peek(4), 0) !== "AVIX") return 0;
  }
  if (end > reader.size! + 1) return 0;
  let [count, reached] = [0, 0];
  if (lastPart > 0) {
    const entries = superIndex?.subarray(SUPER_INDEX_HEADER_BYTES)
      .subarray(0, ENTRY_BYTES * littleAt(superIndex, 4, 4));
    for (let at = 0; entries && at < entries.length; at += ENTRY_BYTES) {
      reached = littleAt(entries, at, 8);
      count += littleAt(entries, at + 12, 4);
    }
    return reached > lastPart ? count : 0;
  }
  const [id, indexEnd] = await enter((await enter(movi))[1]);
  if (id !== "idx1" || indexEnd > end) return 0;
  while (reader.position < indexEnd) {
    const wanted = Math.min(PIECE_BYTES, indexEnd - reader.position);
    const entries = await reader.read(wanted);
    if (entries.length < wanted) return 0;
    reader.noteFrame();
    for (let at = 0; at < entries.length; at += ENTRY_BYTES) {
      count += Number(isFrame(fourCcAt(entries, at)));
    }
  }
  return count;
}
