import { isDeep } from "../../../../core/h264/backend.ts";
import * as R from "../../../../core/h264/record.ts";
import {
  byColumn,
  CHROMA_DC_2X2,
  CHROMA_DC_2X4,
  FIELD_4X4,
  FIELD_8X8,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../../../../core/h264/tables/scan.ts";
import {
  codedLevels,
  countLevels,
  dcLevels,
  isIntra,
  isSkipped,
  type Macroblock,
} from "./macroblock.ts";
import { blockCount, planesOf } from "./sample_format.ts";
import { isMbaff, type SliceHeader, type Sps } from "./syntax.ts";

const SCANS_4X4 = [ZIGZAG_4X4, FIELD_4X4].map(byColumn);
const SCANS_8X8 = [ZIGZAG_8X8, FIELD_8X8].map(byColumn);

/** The record that a decoder must produce for a macroblock. */
export function toRecord(slice: SliceHeader, mb: Macroblock): Uint8Array {
  const { sps, cabac } = slice.pps;
  const wide = isDeep(sps);
  const record = new Uint8Array(wide ? R.WIDE_RECORD_SIZE : R.RECORD_SIZE);
  const view = new DataView(record.buffer);
  view.setInt32(R.RECORD_ADDRESS, mb.address, true);
  record[R.RECORD_TYPE] = mb.type;
  record[R.RECORD_FIELD] = Number(mb.field && isMbaff(slice));
  record[R.RECORD_QP] = mb.qp;
  if (isSkipped(mb)) return record;

  record[R.RECORD_TRANSFORM_8X8] = Number(mb.transform8x8);
  record[R.RECORD_CBP] = mb.cbp;
  record[R.RECORD_CHROMA_PRED_MODE] = mb.chromaPredMode;
  record.set(mb.subTypes, R.RECORD_SUB_TYPES);
  if (!isIntra(mb) && mb.type !== R.MB_B_DIRECT) {
    record.set(mb.refIdx, R.RECORD_REF_IDX);
  }
  record.set(mb.intraModes, R.RECORD_INTRA_MODES);
  mb.mvd.forEach((mvd, i) => view.setInt16(R.RECORD_MVD + 2 * i, mvd, true));
  const levels = new (wide ? Int32Array : Int16Array)(
    record.buffer,
    R.RECORD_LEVELS,
  );
  for (let i = 0; i < mb.levels.length; i++) {
    if (mb.levels[i] !== 0) levels[place(sps, mb, i)] = mb.levels[i];
  }
  if (mb.type === R.MB_I_PCM) return record;

  for (const plane of planesOf(sps)) {
    record[R.RECORD_DC_COUNTS + plane] = countLevels(dcLevels(sps, mb, plane));
    for (let index = 0; mb.cbp > 0 && index < blockCount(sps, plane); index++) {
      const coded = codedLevels(sps, mb, plane, index, cabac);
      record[R.RECORD_COUNTS + 16 * plane + index] = countLevels(coded);
    }
  }
  return record;
}

/** Where the inverse scan puts level `i`. */
function place(sps: Sps, mb: Macroblock, i: number): number {
  if (mb.type === R.MB_I_PCM) return i;
  const dc = i >= R.DC_LEVELS;
  const plane = dc ? i - R.DC_LEVELS >> 4 : Math.floor(i / R.LEVELS_PER_PLANE);
  const blocks = blockCount(sps, plane);
  const large = mb.transform8x8 && blocks === 16;
  const scan = dc && blocks < 16
    ? blocks === 4 ? CHROMA_DC_2X2 : CHROMA_DC_2X4
    : (large ? SCANS_8X8 : SCANS_4X4)[Number(mb.field)];
  return i - i % scan.length + scan[i % scan.length];
}
