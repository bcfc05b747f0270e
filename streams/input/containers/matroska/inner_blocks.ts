/** Finds the blocks that a wrong size has made part of the block before them. @module */
import { uintAt } from "../../byte_reader.ts";
import { headerAt, MAX_HEADER_BYTES, vintAt, vintLength } from "./ebml.ts";

const SIMPLE_BLOCK = 0xa3;
const BLOCK_GROUP = 0xa0;
const BLOCK = 0xa1;
/** The reserved and the invisible bits of a block's flags (RFC 9559, 10.2). */
const RARE_FLAGS = 0x78;
/** Ticks between neighbours. */
const NEAR = 1024;

/**
 * Where a run of blocks begins that ends just with `body`, or else its length.
 * Each must have an ID, the very size, a known track, a near time and usual
 * flags, which coded data does by chance in about one frame of ten million.
 */
export function firstInnerBlock(
  body: Uint8Array,
  isGroup: boolean,
  tracks: ReadonlySet<number>,
): number {
  const own = timeOf(body, isGroup, tracks);
  let first = body.length;
  if (own === undefined) return first;
  const before = (id: number, at: number): number =>
    at > 0 ? body.lastIndexOf(id, at - 1) : -1;
  let [simple, group] = [
    before(SIMPLE_BLOCK, first),
    before(BLOCK_GROUP, first),
  ];
  for (let at; (at = Math.max(simple, group)) > 3;) {
    if (at === simple) simple = before(SIMPLE_BLOCK, at);
    else group = before(BLOCK_GROUP, at);
    const start = at + 1 + vintLength(body[at + 1]);
    if (start >= first || start + vintAt(body, at + 1) !== first) continue;
    const time = timeOf(
      body.subarray(start, first),
      body[at] === BLOCK_GROUP,
      tracks,
    );
    if (Math.abs(time! - own) < NEAR) first = at;
  }
  return first;
}

/** The time of a block in its cluster, if its header is a likely one. */
function timeOf(
  body: Uint8Array,
  isGroup: boolean,
  tracks: ReadonlySet<number>,
): number | undefined {
  const child = isGroup
    ? headerAt(body.subarray(0, MAX_HEADER_BYTES))
    : undefined;
  if (isGroup && child?.id !== BLOCK) return undefined;
  const start = child?.head ?? 0;
  const at = start + vintLength(body[start]);
  const isLikely = at + 3 < body.length && tracks.has(vintAt(body, start)) &&
    !(body[at + 2] & RARE_FLAGS);
  return isLikely ? uintAt(body, at, 2) << 16 >> 16 : undefined;
}
