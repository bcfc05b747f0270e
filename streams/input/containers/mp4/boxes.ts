/**
 * The boxes of the ISO base media file format (ISO/IEC 14496-12, 4.2), which MP4,
 * MOV and HEIF are made of. Nothing here throws: what is cut short is absent.
 *
 * @module
 */
import { fourCcAt, uintAt } from "../../byte_reader.ts";

/** Enough for any header. */
export const BOX_HEADER_BYTES = 16;
/** Real files have a few hundred boxes in one, at most. */
export const MAX_BOXES = 65536;

export interface BoxHeader {
  readonly type: string;
  /** The bytes before the body. */
  readonly head: number;
  /** With the header. It is infinite for a box that runs to the end. */
  readonly size: number;
}

export interface Box {
  readonly type: string;
  /** As much of it as its parent holds. */
  readonly body: Uint8Array;
}

/** The header at `at`, unless it is cut short or its size is impossible. */
export function boxHeaderAt(bytes: Uint8Array, at = 0): BoxHeader | undefined {
  const short = uintAt(bytes, at, 4);
  const head = short === 1 ? 16 : 8;
  const size = short === 1 ? uintAt(bytes, at + 8, 8) : short || Infinity;
  if (at + head > bytes.length || size < head) return undefined;
  return { type: fourCcAt(bytes, at + 4), head, size };
}

/** The boxes that follow each other in `bytes`, from `at` on. */
export function boxesIn(bytes: Uint8Array | undefined, at = 0): Box[] {
  const boxes = [];
  for (let box; bytes && (box = boxHeaderAt(bytes, at)); at += box.size) {
    const body = bytes.subarray(at + box.head, at + box.size);
    if (boxes.push({ type: box.type, body }) === MAX_BOXES) break;
  }
  return boxes;
}

/** The body of the first box at `path`. */
export function findBox(
  parent: Uint8Array | readonly Box[] | undefined,
  ...path: string[]
): Uint8Array | undefined {
  for (const name of path) {
    const boxes = parent instanceof Uint8Array ? boxesIn(parent) : parent;
    parent = boxes?.find(({ type }) => type === name)?.body;
  }
  return parent as Uint8Array | undefined;
}

/** A big-endian 32-bit number. Bytes past the end count as 0. */
export function wordAt(bytes: Uint8Array, at: number): number {
  return intAt(bytes, at) >>> 0;
}

/** As `wordAt`, with a sign. */
export function intAt(bytes: Uint8Array, at: number): number {
  return bytes[at] << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 |
    bytes[at + 3];
}

/** A signed 64-bit number. */
export function longAt(bytes: Uint8Array, at: number): number {
  return intAt(bytes, at) * 2 ** 32 + wordAt(bytes, at + 4);
}
