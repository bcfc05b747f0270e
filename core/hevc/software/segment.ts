/** What the parsers of slice segment data share. @module */
import { RECORD_LENGTH } from "../record.ts";
import type { Pps, SliceHeader, Sps } from "../syntax.ts";
import type { ElementReader } from "./elements.ts";

/** Writes the record of a coding tree unit, part after part. */
export class RecordWriter {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  length = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Adds a part that is all 0, and gives its offset. */
  add(size: number): number {
    const offset = this.length;
    this.bytes.fill(0, offset, this.length += size);
    return offset;
  }

  /** The finished record, which lasts until the next is begun. */
  finish(): Uint8Array {
    this.view.setInt32(RECORD_LENGTH, this.length, true);
    return this.bytes.subarray(0, this.length);
  }
}

/**
 * A value for each 4x4 block, of which only the neighbours to the left and above
 * are ever asked. In z-scan order those are the last ones set in a row or column.
 */
export class EdgeMap {
  readonly #rows = new Uint8Array(16);
  #columns = new Uint8Array(0);

  /** Makes room for a picture that is `width` samples wide. */
  reserve(width: number): void {
    if (this.#columns.length < width >> 2) {
      this.#columns = new Uint8Array(width >> 2);
    }
  }

  set(x: number, y: number, size: number, value: number): void {
    this.#columns.fill(value, x >> 2, x + size >> 2);
    this.#rows.fill(value, (y & 63) >> 2, (y & 63) + size >> 2);
  }

  leftOf(y: number): number {
    return this.#rows[(y & 63) >> 2];
  }

  above(x: number): number {
    return this.#columns[x >> 2];
  }
}

/** What later blocks of a slice need to know of earlier ones. */
export interface Neighbours {
  /** CtDepth. */
  readonly depths: EdgeMap;
  readonly skipped: EdgeMap;
  /** IntraPredModeY, or DC where that does not count (8.4.2). */
  readonly modes: EdgeMap;
}

/** The variables of 7.3.8 that outlast a coding unit. */
export interface Segment extends Neighbours {
  readonly sps: Sps;
  readonly pps: Pps;
  readonly header: SliceHeader;
  readonly read: ElementReader;
  readonly record: RecordWriter;
  /** The luma position of the current coding tree block. */
  xCtb: number;
  yCtb: number;
  /** Whether the blocks to its left and above it are available (6.4.1). */
  hasLeft: boolean;
  hasAbove: boolean;
  isCuQpDeltaCoded: boolean;
  cuQpDeltaVal: number;
  isCuChromaQpOffsetCoded: boolean;
  /** CuQpOffsetCb and CuQpOffsetCr. */
  cuQpOffsets: readonly [number, number];
  /** StatCoeff, by sbType. */
  statCoeff: number[];
}

/** The coding unit that is being parsed. */
export interface CodingUnit {
  readonly x0: number;
  readonly y0: number;
  readonly log2Size: number;
  /** cu_transquant_bypass_flag. */
  readonly bypass: boolean;
  intra: boolean;
  partMode: number;
  /** IntraPredModeY, by prediction block. */
  lumaModes: readonly number[];
  /** intra_chroma_pred_mode, by prediction block in 4:4:4. */
  chromaChoices: readonly number[];
  /** The transform blocks in its record so far. */
  blocks: number;
}
