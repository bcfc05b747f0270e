/** From the record to samples, for both entropy paths. */
import {
  BLOCK_SIZE,
  FOUR_VECTOR_TYPES,
  INTRA_TYPES,
  MODE_ADVANCED_INTRA,
  MODE_OVERLAP,
  NOT_CODED,
  RECORD_BLOCKS,
  RECORD_CBP,
  RECORD_EXTENTS,
  RECORD_QUANT,
  RECORD_SIZE,
  RECORD_TYPE,
} from "../../../core/h263/record.ts";
import { RECORD } from "../../host/h263/layout.ts";
import { rarely } from "../hints.ts";
import { zeros } from "../simd.ts";
import {
  chromaAt,
  ctx,
  hasMode,
  HELD_RECORD,
  lumaAt,
  STATUS_INTER,
  STATUS_INTRA,
  vectorsAt,
} from "./context.ts";
import { predictCoefficients } from "./intra_prediction.ts";
import { predictOverlapped } from "./overlap.ts";
import {
  copyMacroblock,
  markChanged,
  predictBlock,
  predictChromaOfBlocks,
  predictMacroblock,
} from "./prediction.ts";
import { inverseTransform, writeResidual } from "./transform.ts";
import { deriveFourVectors, deriveOneVector } from "./vectors.ts";

const ALL_BLOCKS = 63;

/** @inline */
function writeBlocks(
  record: usize,
  cbp: i32,
  mbX: i32,
  mbY: i32,
  add: bool,
): void {
  const stride = ctx.stride;
  const luma = ctx.target + lumaAt(mbX, mbY),
    cb = ctx.target + chromaAt(mbX, mbY);
  do {
    const i = clz(cbp) - 26, column = i & 1;
    cbp ^= 32 >> i;
    const extent = load<u8>(record + i, RECORD_EXTENTS);
    inverseTransform(record + RECORD_BLOCKS + i * BLOCK_SIZE, extent);
    const at = select(
      luma + 8 * ((i >> 1) * stride + column),
      cb + column * (stride >> 1),
      i < 4,
    );
    writeResidual(at, stride, add);
  } while (cbp != 0);
}

function addBlocks(record: usize, cbp: i32, mbX: i32, mbY: i32): void {
  writeBlocks(record, cbp, mbX, mbY, true);
}

function reconstructIntra(): void {
  if (hasMode(MODE_ADVANCED_INTRA)) predictCoefficients();
  writeBlocks(RECORD, ALL_BLOCKS, ctx.mbX, ctx.mbY, false);
}

function predictFourBlocks(mbX: i32, mbY: i32): void {
  const vectors = vectorsAt(ctx.address), stride = ctx.stride;
  for (let block = 0; block < 4; block++) {
    const x = 16 * mbX + 8 * (block & 1), y = 16 * mbY + 8 * (block >> 1);
    const vector = load<i32>(vectors + 4 * block);
    predictBlock(ctx.target + y * stride + x, stride, x, y, vector);
  }
  predictChromaOfBlocks(mbX, mbY, vectors);
}

/** An overlapped macroblock needs the next one's vectors, so it waits for them. */
function hold(): void {
  ctx.holding = true;
  v128.store(HELD_RECORD, v128.load(RECORD));
  if (load<u8>(RECORD + RECORD_CBP) == 0) return;
  for (let at = RECORD_BLOCKS; at < RECORD_SIZE; at += 16) {
    v128.store(HELD_RECORD + at, v128.load(RECORD + at));
    v128.store(RECORD + at, zeros());
  }
}

/** Reconstructs the macroblock that waits. `goesOn` says if the next is decoded. */
export function releaseHeld(goesOn: bool): void {
  if (!ctx.holding) return;
  ctx.holding = false;
  const address = ctx.address - 1, sameRow = ctx.mbX > 0;
  const mbX = (sameRow ? ctx.mbX : ctx.mbWidth) - 1,
    mbY = ctx.mbY - i32(!sameRow);
  predictOverlapped(address, mbX, mbY, goesOn && sameRow);
  predictChromaOfBlocks(mbX, mbY, vectorsAt(address));
  const cbp = load<u8>(HELD_RECORD + RECORD_CBP);
  if (cbp != 0) addBlocks(HELD_RECORD, cbp, mbX, mbY);
}

/** Moves on by macroblocks, at most to the end of the row. @inline */
function advance(count: i32): void {
  ctx.address += count;
  ctx.mbX += count;
  if (rarely(ctx.mbX == ctx.mbWidth)) {
    ctx.mbX = 0;
    ctx.mbY++;
  }
}

/** Reconstructs the record as the segment's next macroblock. */
export function reconstructRecord(): void {
  const address = ctx.address, mbX = ctx.mbX, mbY = ctx.mbY;
  const type = i32(load<u8>(RECORD + RECORD_TYPE));
  const cbp = i32(load<u8>(RECORD + RECORD_CBP));
  const intra = (1 << type & INTRA_TYPES) != 0;
  const four = (1 << type & FOUR_VECTOR_TYPES) != 0;
  const quant = select(
    0,
    i32(load<u8>(RECORD + RECORD_QUANT)),
    type == NOT_CODED,
  );
  store<u8>(
    ctx.status + address,
    select(STATUS_INTRA, STATUS_INTER, intra) | quant,
  );

  let vector = 0;
  if (intra || type == NOT_CODED) v128.store(vectorsAt(address), zeros());
  else if (four) deriveFourVectors();
  else vector = deriveOneVector();

  const overlapped = hasMode(MODE_OVERLAP);
  if (overlapped) releaseHeld(true);
  const still = !(intra || overlapped || four) && vector == 0;
  if (intra) reconstructIntra();
  else if (overlapped) hold();
  else {
    if (still) copyMacroblock(address, mbX, mbY);
    else if (four) predictFourBlocks(mbX, mbY);
    else predictMacroblock(mbX, mbY, vector);
    if (cbp != 0) addBlocks(RECORD, cbp, mbX, mbY);
  }
  if (!still || cbp != 0) markChanged(address);
  advance(1);
}

/** Does the same, without Annex F, for macroblocks of a row that are not coded. */
export function reconstructUncoded(count: i32): void {
  const first = ctx.address, mbX = ctx.mbX, mbY = ctx.mbY;
  for (let i = 0; i < count; i++) {
    store<u8>(ctx.status + first + i, STATUS_INTER);
    v128.store(vectorsAt(first + i), zeros());
    copyMacroblock(first + i, mbX + i, mbY);
  }
  advance(count);
}
