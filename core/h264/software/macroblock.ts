import {
  LEVELS_PER_PLANE,
  MB_B_SKIP,
  MB_I_16X16,
  MB_I_PCM,
  MB_P_SKIP,
  MB_SI,
  RECORD_ADDRESS,
  RECORD_CBP,
  RECORD_CHROMA_PRED_MODE,
  RECORD_COUNTS,
  RECORD_DC_COUNTS,
  RECORD_FIELD,
  RECORD_INTRA_MODES,
  RECORD_LEVELS,
  RECORD_MVD,
  RECORD_QP,
  RECORD_REF_IDX,
  RECORD_SIZE,
  RECORD_SUB_TYPES,
  RECORD_TRANSFORM_8X8,
  RECORD_TYPE,
  WIDE_RECORD_SIZE,
} from "../record.ts";
import type { Levels } from "./levels.ts";

/** A rectangle of a macroblock, in luma samples. */
export interface Partition {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Values in the motion vector differences of a macroblock: [2][16][2]. */
const MVD_COUNT = 64;

/**
 * The syntax of one macroblock: first while it is parsed, then as a neighbour.
 *
 * Its arrays are views of its record, which `record.ts` describes. Like every
 * view that is shared with WebAssembly, they take the host for little endian.
 */
export class Macroblock {
  /** Tells the slice that it lies in from all others. */
  slice = -1;
  address = -1;
  /** One of the `MB_` values. */
  type = 0;
  /** Whether it is a field macroblock of an MBAFF frame. */
  field = false;
  /** QPY. */
  qp = 0;
  transform8x8 = false;
  /** CodedBlockPatternLuma. */
  cbpLuma = 0;
  /** CodedBlockPatternChroma. */
  cbpChroma = 0;
  intraChromaPredMode = 0;
  mbQpDelta = 0;

  /** Whether its record is a wide one. */
  readonly wide: boolean;
  readonly subMbTypes: Uint8Array;
  readonly intraModes: Int8Array;
  /** Non-zero levels, by plane. */
  readonly dcCounts: Uint8Array;
  /** Non-zero levels, by 16 * plane + block index. */
  readonly counts: Uint8Array;
  readonly levels: Levels;
  readonly #refIdx: Int8Array;
  readonly #mvd: Int16Array;
  /** Like `#mvd`, but in every 4x4 block that a partition covers. */
  readonly #coveringMvd = new Int16Array(MVD_COUNT);
  readonly #record: Uint8Array;
  readonly #view: DataView;

  constructor(wide: boolean) {
    this.wide = wide;
    this.#record = new Uint8Array(wide ? WIDE_RECORD_SIZE : RECORD_SIZE);
    const { buffer } = this.#record;
    this.#view = new DataView(buffer);
    this.subMbTypes = new Uint8Array(buffer, RECORD_SUB_TYPES, 4);
    this.intraModes = new Int8Array(buffer, RECORD_INTRA_MODES, 16);
    this.dcCounts = new Uint8Array(buffer, RECORD_DC_COUNTS, 3);
    this.counts = new Uint8Array(buffer, RECORD_COUNTS, 3 * 16);
    this.levels = wide
      ? new Int32Array(buffer, RECORD_LEVELS)
      : new Int16Array(buffer, RECORD_LEVELS);
    this.#refIdx = new Int8Array(buffer, RECORD_REF_IDX, 2 * 4);
    this.#mvd = new Int16Array(buffer, RECORD_MVD, MVD_COUNT);
  }

  /** Becomes a macroblock of which nothing has been parsed. */
  reset(slice: number, address: number, qp: number): void {
    this.slice = slice;
    this.address = address;
    this.qp = qp;
    this.type = this.cbpLuma = this.cbpChroma = 0;
    this.intraChromaPredMode = this.mbQpDelta = 0;
    this.field = this.transform8x8 = false;
    this.#record.fill(0);
    this.#coveringMvd.fill(0);
  }

  get skipped(): boolean {
    return this.type === MB_P_SKIP || this.type === MB_B_SKIP;
  }

  get intra(): boolean {
    return this.type <= MB_SI;
  }

  get intra16x16(): boolean {
    return this.type >= MB_I_16X16 && this.type < MB_I_PCM;
  }

  get pcm(): boolean {
    return this.type === MB_I_PCM;
  }

  /** ref_idx_lX at a luma location; 0 or -1 where there is none. */
  refIdx(list: number, x: number, y: number): number {
    return this.#refIdx[refIdxIndex(list, x, y)];
  }

  setRefIdx(list: number, partition: Partition, value: number): void {
    const { x, y, width, height } = partition;
    for (let yP = y; yP < y + height; yP += 8) {
      for (let xP = x; xP < x + width; xP += 8) {
        this.#refIdx[refIdxIndex(list, xP, yP)] = value;
      }
    }
  }

  /** mvd_lX of the partition at a luma location; 0 where there is none. */
  mvd(list: number, x: number, y: number, compIdx: number): number {
    return this.#coveringMvd[mvdIndex(list, x, y) + compIdx];
  }

  setMvd(
    list: number,
    partition: Partition,
    compIdx: number,
    value: number,
  ): void {
    const { x, y, width, height } = partition;
    this.#mvd[mvdIndex(list, x, y) + compIdx] = value;
    for (let yP = y; yP < y + height; yP += 4) {
      for (let xP = x; xP < x + width; xP += 4) {
        this.#coveringMvd[mvdIndex(list, xP, yP) + compIdx] = value;
      }
    }
  }

  /** Stores sample `i` of a plane of an I_PCM macroblock. */
  setPcmSample(plane: number, i: number, value: number): void {
    this.levels[plane * LEVELS_PER_PLANE + i] = value;
  }

  /** Completes the record. It is valid until the next `reset`. */
  toRecord(): Uint8Array {
    const record = this.#record;
    this.#view.setInt32(RECORD_ADDRESS, this.address, true);
    record[RECORD_TYPE] = this.type;
    record[RECORD_FIELD] = Number(this.field);
    record[RECORD_QP] = this.qp;
    record[RECORD_TRANSFORM_8X8] = Number(this.transform8x8);
    record[RECORD_CBP] = this.cbpLuma + 16 * this.cbpChroma;
    record[RECORD_CHROMA_PRED_MODE] = this.intraChromaPredMode;
    return record;
  }
}

function refIdxIndex(list: number, x: number, y: number): number {
  return 4 * list + 2 * (y >> 3) + (x >> 3);
}

function mvdIndex(list: number, x: number, y: number): number {
  return 2 * (16 * list + 4 * (y >> 2) + (x >> 2));
}
