/** The state of a picture while its slice data is drawn and written. @module */
import type { Pps, Sps } from "../../../../core/hevc/syntax.ts";
import type { ElementWriter } from "../model/element_writer.ts";
import type { HeaderModel } from "../model/slice_header.ts";
import type { Chooser } from "./recipe.ts";

/** A coding unit, or a quarter of one that is split for intra prediction. */
export interface Cell {
  /** Its slice and tile. Cells of other regions are not available (6.4.1). */
  readonly region: string;
  readonly depth: number;
  readonly skipped: boolean;
  /** IntraPredModeY. */
  readonly mode?: number;
  /** part_mode, if it is read for an inter unit. */
  partMode?: number;
  /** QpY, which the quarters share. */
  readonly qp: { value: number };
}

/** How a picture tends to look. Smooth ones reach the strong filters. */
export interface Style {
  /** Probabilities. */
  readonly split: number;
  readonly intra: number;
  readonly skip: number;
  readonly coded: number;
  /** The size of a residual, in steps of 8-bit samples. */
  readonly amplitude: number;
  /** The most quarter samples in a vector difference. */
  readonly motion: number;
}

export class Canvas {
  readonly dice: Chooser;
  readonly sps: Sps;
  readonly pps: Pps;
  readonly style: Style;
  header!: HeaderModel;
  write!: ElementWriter;
  region = "";
  /** QpY of the last unit, and qPY_PRED of its quantisation group (8.6.1). */
  qp = 0;
  predictedQp = 0;
  hasQpDelta = false;
  hasChromaQpOffset = false;
  readonly #cells: (Cell | undefined)[];

  constructor(dice: Chooser, pps: Pps) {
    this.dice = dice;
    this.pps = pps;
    this.sps = pps.sps;
    this.#cells = new Array(pps.sps.width * pps.sps.height / 16);
    this.style = {
      split: dice.pick([0.15, 0.45, 0.45, 0.75]),
      intra: dice.pick([0.03, 0.15, 0.5]),
      skip: dice.pick([0.1, 0.3, 0.6]),
      coded: dice.pick([0.2, 0.5, 0.8]),
      amplitude: dice.pick([1, 3, 10, 40]),
      motion: dice.pick([2, 6, 40, 300]),
    };
  }

  /** The cell at a luma position, if it is available. */
  at(x: number, y: number): Cell | undefined {
    const cell = x < 0 || y < 0 || x >= this.sps.width
      ? undefined
      : this.cellAt(x, y);
    return cell?.region === this.region ? cell : undefined;
  }

  /** The cell at a luma position, once it is drawn. */
  cellAt(x: number, y: number): Cell | undefined {
    return this.#cells[(y >> 2) * (this.sps.width >> 2) + (x >> 2)];
  }

  /** The available cells to the left of a position and above it. */
  around(x: number, y: number): Cell[] {
    return [this.at(x - 1, y), this.at(x, y - 1)].filter((cell) =>
      cell !== undefined
    );
  }

  fill(x: number, y: number, size: number, cell: Cell): void {
    for (let row = y >> 2; row < y + size >> 2; row++) {
      const start = row * (this.sps.width >> 2) + (x >> 2);
      this.#cells.fill(cell, start, start + size / 4);
    }
  }
}
