/**
 * Where the blocks of one image go, and how they become samples. Both entropy
 * paths draw on it.
 *
 * @module
 */
import type { Records } from "../../../core/jpeg/entropy.ts";
import type { Output } from "../../../core/jpeg/output.ts";
import { PLACES } from "../../../core/jpeg/record.ts";
import type { Scan } from "../../../core/jpeg/scan_header.ts";
import { MASK_BYTES, RECORD, RECORD_BYTES, STEPS } from "./layout.ts";
import type { JpegInstance } from "./module.ts";
import type { RecordStore, Surface } from "./surface.ts";

/** A component's blocks: where the first lies, and the steps to the others. */
export interface Grid {
  readonly origin: number;
  readonly across: number;
  readonly down: number;
}

/** The blocks of a plane. */
export interface PlaneGrid extends Grid {
  readonly stride: number;
}

export class BlockWriter implements Records {
  readonly planes: readonly PlaneGrid[];
  /** Where an entropy path puts blocks: the planes, or a progression's records. */
  readonly grids: readonly Grid[];
  readonly store: RecordStore | undefined;
  readonly #instance: JpegInstance;
  readonly #output: Output;
  readonly #levels: Int16Array;
  /** The components that have had a scan. */
  readonly #scanned = new Set<number>();

  /** Memory must not grow while it is in use. A field has every second row. */
  constructor(
    instance: JpegInstance,
    { components, store }: Surface,
    output: Output,
    field: number,
  ) {
    this.#instance = instance;
    this.#output = output;
    this.#levels = new Int16Array(instance.bytes.buffer);
    this.store = store;
    this.planes = components.map((rows, i) => {
      const { blockSize } = output.planes[i];
      const stride = rows.stride * output.fields;
      const origin = rows.at + field * rows.stride;
      return { origin, across: blockSize, down: blockSize * stride, stride };
    });
    this.grids = store?.components.map(({ at, across }) => (
      { origin: at, across: RECORD_BYTES, down: across * RECORD_BYTES }
    )) ?? this.planes;
  }

  /** A component keeps the quantisation table of its first scan (B.2.2). */
  beginScan(scan: Scan): void {
    for (const { component: { index }, steps } of scan.components) {
      if (this.#scanned.has(index)) continue;
      this.#scanned.add(index);
      const first = stepsOf(index) / 2;
      for (let k = 0; k < 64; k++) this.#levels[first + PLACES[k]] = steps[k];
    }
  }

  open(component: number, x: number, y: number): Int16Array {
    const at = this.store ? locate(this.grids[component], x, y) : RECORD;
    const record = this.#levels.subarray(at / 2, at / 2 + 64);
    return this.store ? record : record.fill(0);
  }

  close(component: number, x: number, y: number): void {
    if (!this.store) this.#reconstruct(RECORD, 1, component, x, y);
  }

  /** Reconstructs a progression, and leaves its records empty for the next. */
  finish(): void {
    if (!this.store) return;
    for (const component of this.#scanned) {
      const { blockSize, rows, stride } = this.#output.planes[component];
      for (let y = 0; y < rows / this.#output.fields / blockSize; y++) {
        const records = locate(this.grids[component], 0, y);
        this.#reconstruct(records, stride / blockSize, component, 0, y);
      }
    }
    const { masks, count } = this.store;
    this.#instance.bytes.fill(0, masks, masks + count * MASK_BYTES);
  }

  #reconstruct(
    records: number,
    count: number,
    component: number,
    x: number,
    y: number,
  ): void {
    const plane = this.planes[component];
    this.#instance.exports.reconstructRecords(
      records,
      count,
      stepsOf(component),
      locate(plane, x, y),
      plane.stride,
      plane.across,
    );
  }
}

/** The address of a component's quantisation steps. */
export function stepsOf(component: number): number {
  return STEPS + component * RECORD_BYTES;
}

/** The address of the block in column `x` and row `y`. */
export function locate(grid: Grid, x: number, y: number): number {
  return grid.origin + x * grid.across + y * grid.down;
}
