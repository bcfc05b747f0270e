/** Where the driver has put things. `hw/host/theora/memory_plan.ts` has their sizes. */

/** The lists of `core/theora/record.ts`. */
export let coded: usize = 0;
export let modes: usize = 0;
export let vectors: usize = 0;
export let qiis: usize = 0;
export let tokens: usize = 0;
export let starts: usize = 0;

export function placeRecord(
  codedAt: usize,
  modesAt: usize,
  vectorsAt: usize,
  qiisAt: usize,
  tokensAt: usize,
  startsAt: usize,
): void {
  coded = codedAt;
  modes = modesAt;
  vectors = vectorsAt;
  qiis = qiisAt;
  tokens = tokensAt;
  starts = startsAt;
}

/**
 * The maps have a cell for each block of a plane, at `y * mapStride + x` with y
 * upward. That of `references` has a row of uncoded cells all around.
 */
export let mapStride: i32 = 0;
/** A byte for each block: `UNCODED`, or what it is predicted from. */
export let references: usize = 0;
/** The quantised DC coefficient of each coded block, in 16 bits. */
export let dcs: usize = 0;
/** The 32-bit motion words of `motion.ts`. Cb and Cr have the same. */
export let lumaMotion: usize = 0;
export let chromaMotion: usize = 0;
/** `y << 16 | x` of the coded blocks in a row of super blocks. */
export let blockList: usize = 0;

export const UNCODED = 0;
export const FROM_PREVIOUS = 1;
export const FROM_GOLDEN = 2;
export const FROM_NOTHING = 3;

export function placeMaps(
  stride: i32,
  referencesAt: usize,
  dcsAt: usize,
  lumaMotionAt: usize,
  chromaMotionAt: usize,
  blockListAt: usize,
): void {
  mapStride = stride;
  references = referencesAt;
  dcs = dcsAt;
  lumaMotion = lumaMotionAt;
  chromaMotion = chromaMotionAt;
  blockList = blockListAt;
}
