/** Drives the packed entropy path. @module */
import type { EntropyDecoder, Outcome } from "../../../core/jpeg/entropy.ts";
import type { Scan, ScanKind } from "../../../core/jpeg/scan_header.ts";
import { type BlockWriter, locate, stepsOf } from "./block_writer.ts";
import type { HuffmanTables } from "./huffman_tables.ts";
import * as layout from "./layout.ts";
import type { JpegInstance } from "./module.ts";

const KINDS: Record<ScanKind, number> = {
  "sequential": layout.SEQUENTIAL,
  "dc-first": layout.DC_FIRST,
  "dc-refinement": layout.DC_REFINEMENT,
  "ac-first": layout.AC_FIRST,
  "ac-refinement": layout.AC_REFINEMENT,
};

export class PackedDecoder implements EntropyDecoder {
  readonly #instance: JpegInstance;
  readonly #tables: HuffmanTables;
  readonly #writer: BlockWriter;
  readonly #input: number;

  /** `input` has room for any segment, with `INPUT_LEAD` and `SLACK`. */
  constructor(
    instance: JpegInstance,
    tables: HuffmanTables,
    writer: BlockWriter,
    input: number,
  ) {
    this.#instance = instance;
    this.#tables = tables;
    this.#writer = writer;
    this.#input = input;
  }

  beginScan(scan: Scan): void {
    const { words } = this.#instance, { grids, planes, store } = this.#writer;
    const set = (at: number, value: number): number => words[at >> 2] = value;
    let slot = layout.SLOTS;
    for (const { component: { index }, h, v, dc, ac } of scan.components) {
      const grid = grids[index];
      const dcTable = dc ? this.#tables.addressOf(dc) : 0;
      const acTable = ac ? this.#tables.addressOf(ac) : 0;
      for (let i = 0; i < h * v; i++, slot += layout.SLOT_BYTES) {
        set(slot + layout.SLOT_DC, dcTable);
        set(slot + layout.SLOT_AC, acTable);
        set(slot + layout.SLOT_STEPS, stepsOf(index));
        set(slot + layout.SLOT_PREDICTION, layout.PREDICTIONS + 4 * index);
        set(slot + layout.SLOT_ORIGIN, locate(grid, i % h, Math.floor(i / h)));
        set(slot + layout.SLOT_ACROSS, h * grid.across);
        set(slot + layout.SLOT_DOWN, v * grid.down);
        set(slot + layout.SLOT_STRIDE, planes[index].stride);
        set(slot + layout.SLOT_BLOCK_SIZE, planes[index].across);
      }
    }
    set(layout.SCAN_SLOTS_END, slot);
    set(layout.SCAN_KIND, KINDS[scan.kind]);
    set(layout.SCAN_SS, scan.ss);
    set(layout.SCAN_SE, scan.se);
    set(layout.SCAN_AL, scan.al);
    set(layout.SCAN_MCUS_ACROSS, scan.mcusAcross);
    set(layout.STORE_RECORDS, store?.records ?? 0);
    set(layout.STORE_MASKS, store?.masks ?? 0);
  }

  decodeInterval(segment: Uint8Array, first: number, count: number): Outcome {
    const { bytes, words, exports } = this.#instance;
    bytes.set(segment, this.#input + layout.INPUT_LEAD);
    return {
      mcus: exports.decodeInterval(this.#input, segment.length, first, count),
      fault: words[layout.OUTCOME_FAULT >> 2],
      bitsLeft: words[layout.OUTCOME_BITS_LEFT >> 2],
      padding: words[layout.OUTCOME_PADDING >> 2],
    };
  }
}
