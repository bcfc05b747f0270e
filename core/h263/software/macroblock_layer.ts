/** The macroblock layer (5.3), from bits to records. @module */
import { Bits } from "../../bits.ts";
import { inMacroblocks, type PictureLayer } from "../header.ts";
import {
  BLOCK_SIZE,
  DQUANT_TYPES,
  FAULT_DQUANT,
  FAULT_END_OF_DATA,
  FOUR_VECTOR_TYPES,
  INTRA_TYPES,
  MODE_ADVANCED_INTRA,
  MODE_ALTERNATIVE_INTER,
  MODE_MODIFIED_QUANT,
  MODE_P_PICTURE,
  MODE_REVERSIBLE_VECTORS,
  NOT_CODED,
  RECORD_BLOCKS,
  RECORD_CBP,
  RECORD_EXTENTS,
  RECORD_INTRA_MODE,
  RECORD_MVD,
  RECORD_QUANT,
  RECORD_SIZE,
  RECORD_TYPE,
  STUFFING,
} from "../record.ts";
import type { SegmentEnd, SegmentStart } from "../segments.ts";
import {
  CHROMA_QUANT,
  DQUANT,
  MODIFIED_DQUANT,
} from "../tables/quantisation.ts";
import { readBlock } from "./block_layer.ts";
import {
  Fault,
  readCbpy,
  readIntraMode,
  readMcbpc,
  readMvd,
  readReversibleMvd,
} from "./codes.ts";

/** Parses a segment. Each record that `emit` gets is valid until it returns. */
export function parseSegment(
  picture: PictureLayer,
  start: SegmentStart,
  emit: (record: Uint8Array) => void,
): SegmentEnd {
  const bits = new Bits(picture.data, start.position);
  const count = inMacroblocks(picture.width) * inMacroblocks(picture.height);
  let { address, quant } = start, fault = 0;
  try {
    while (address < count && bits.peek(16) !== 0) {
      const record = parseMacroblock(bits, picture.modes, quant);
      if (record[RECORD_TYPE] === STUFFING) continue;
      if (bits.position > start.limit) throw new Fault(FAULT_END_OF_DATA);
      quant = record[RECORD_QUANT];
      emit(record);
      address++;
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    fault = error.bit;
  }
  return { position: bits.position, address, fault };
}

const record = new Uint8Array(RECORD_SIZE);
const view = new DataView(record.buffer);

/**
 * Parses a macroblock, or one codeword of stuffing. The record is reused.
 *
 * @throws {Fault} If it breaks the syntax.
 */
export function parseMacroblock(
  bits: Bits,
  modes: number,
  quant: number,
): Uint8Array {
  record.fill(0);
  record[RECORD_QUANT] = quant;
  const pPicture = (modes & MODE_P_PICTURE) !== 0;
  const notCoded = pPicture && bits.bit() === 1;
  const mcbpc = notCoded ? 4 * NOT_CODED : readMcbpc(bits, pPicture);
  const type = record[RECORD_TYPE] = mcbpc >> 2, cbpc = mcbpc & 3;
  if (type === NOT_CODED || type === STUFFING) return record;

  const intra = (1 << type & INTRA_TYPES) !== 0;
  const intraMode = intra && modes & MODE_ADVANCED_INTRA
    ? readIntraMode(bits)
    : 0;
  // S.3: where Cb and Cr are both coded, most luma blocks are too.
  const asIntra = intra || modes & MODE_ALTERNATIVE_INTER && cbpc === 3;
  const cbpy = asIntra ? readCbpy(bits) : 15 - readCbpy(bits);
  const cbp = cbpy << 2 | cbpc;
  if (1 << type & DQUANT_TYPES) quant = readQuant(bits, modes, quant);
  record[RECORD_INTRA_MODE] = intraMode;
  record[RECORD_CBP] = cbp;
  record[RECORD_QUANT] = quant;

  const vectors = intra ? 0 : 1 << type & FOUR_VECTOR_TYPES ? 4 : 1;
  for (let i = 0; i < vectors; i++) {
    const [x, y] = readVectorDifference(bits, modes);
    view.setInt16(RECORD_MVD + 4 * i, x, true);
    view.setInt16(RECORD_MVD + 4 * i + 2, y, true);
  }

  const quantC = modes & MODE_MODIFIED_QUANT ? CHROMA_QUANT[quant] : quant;
  for (let i = 0; i < 6; i++) {
    const coded = (cbp & 32 >> i) !== 0;
    const block = {
      modes,
      intra,
      intraMode,
      coded,
      quant: i < 4 ? quant : quantC,
    };
    for (const [offset, value] of readBlock(bits, block)) {
      view.setInt16(RECORD_BLOCKS + BLOCK_SIZE * i + offset, value, true);
      record[RECORD_EXTENTS + i] |= offset;
    }
  }
  return record;
}

/** QUANT after DQUANT (5.3.6 and T.2). */
function readQuant(bits: Bits, modes: number, prior: number): number {
  if (!(modes & MODE_MODIFIED_QUANT)) {
    return Math.min(Math.max(prior + DQUANT[bits.u(2)], 1), 31);
  }
  if (bits.bit()) {
    const [, ...changes] = MODIFIED_DQUANT.find(([most]) => prior <= most)!;
    return prior + changes[bits.bit()];
  }
  const quant = bits.u(5);
  if (quant === 0) throw new Fault(FAULT_DQUANT);
  return quant;
}

/** 5.3.7 and D.2. */
function readVectorDifference(bits: Bits, modes: number): [number, number] {
  if (!(modes & MODE_REVERSIBLE_VECTORS)) return [readMvd(bits), readMvd(bits)];
  const x = readReversibleMvd(bits), y = readReversibleMvd(bits);
  // These two are six zeros, so a 1 follows, to prevent start code emulation.
  if (x === 1 && y === 1) bits.bit();
  return [x, y];
}
