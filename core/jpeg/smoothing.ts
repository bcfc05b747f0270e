/**
 * Estimates the low frequencies that a progression leaves out, from the DC
 * levels around each block (K.8). The window of 5x5 blocks, its weights and its
 * edges are those of libjpeg-turbo 2.1, so that the samples are too.
 *
 * @module
 */
import type { Records } from "./entropy.ts";
import { blocksOf, type Component, type FrameHeader } from "./frame_header.ts";
import { type Progression, UNCODED } from "./progression.ts";
import { PLACES } from "./record.ts";

/** In 256ths, row by row. */
type Weights = readonly number[];

/** The coefficients that may be estimated: K from 0 up to this. */
const ESTIMATED = 10;

/** By K, beside AC levels that have been coded in part. DC stays as it is. */
// deno-fmt-ignore
const WITH_AC: readonly (Weights | undefined)[] = [
  undefined,
  [0, 0, 0, 0, 0,   0, 0, 0, 0, 0,   -7, 50, 0, -50, 7,   0, 0, 0, 0, 0,   0, 0, 0, 0, 0],
  [0, 0, -7, 0, 0,   0, 0, 50, 0, 0,   0, 0, 0, 0, 0,   0, 0, -50, 0, 0,   0, 0, 7, 0, 0],
  [0, 0, -1, 0, 0,   0, 0, 13, 0, 0,   0, 0, -24, 0, 0,   0, 0, 13, 0, 0,   0, 0, -1, 0, 0],
  [0, -1, 0, 1, 0,   -1, 10, 0, -10, 1,   0, 0, 0, 0, 0,   1, -10, 0, 10, -1,   0, 1, 0, -1, 0],
  [0, 0, 0, 0, 0,   0, 0, 0, 0, 0,   -1, 13, -24, 13, -1,   0, 0, 0, 0, 0,   0, 0, 0, 0, 0],
];

/** By K, where there is nothing but DC. */
// deno-fmt-ignore
const WITHOUT_AC: readonly Weights[] = [
  [-2, -6, -8, -6, -2,   -6, 6, 42, 6, -6,   -8, 42, 152, 42, -8,   -6, 6, 42, 6, -6,   -2, -6, -8, -6, -2],
  [-1, -1, 0, 1, 1,   -3, 13, 0, -13, 3,   -3, 38, 0, -38, 3,   -3, 13, 0, -13, 3,   -1, -1, 0, 1, 1],
  [-1, -3, -3, -3, -1,   -1, 13, 38, 13, -1,   0, 0, 0, 0, 0,   1, -13, -38, -13, 1,   1, 3, 3, 3, 1],
  [0, 0, 1, 0, 0,   0, 2, 7, 2, 0,   0, -5, -14, -5, 0,   0, 2, 7, 2, 0,   0, 0, 1, 0, 0],
  [-1, 0, 0, 0, 1,   0, 9, 0, -9, 0,   0, 0, 0, 0, 0,   0, -9, 0, 9, 0,   1, 0, 0, 0, -1],
  [0, 0, 0, 0, 0,   0, 2, -5, 2, 0,   1, 7, -14, 7, 1,   0, 2, -5, 2, 0,   0, 0, 0, 0, 0],
  [0, 0, 0, 0, 0,   0, 1, 0, -1, 0,   0, 2, 0, -2, 0,   0, 1, 0, -1, 0,   0, 0, 0, 0, 0],
  [0, 0, 0, 0, 0,   0, 1, -3, 1, 0,   0, 0, 0, 0, 0,   0, -1, 3, -1, 0,   0, 0, 0, 0, 0],
  [0, 0, 0, 0, 0,   0, 1, 0, -1, 0,   0, -3, 0, 3, 0,   0, 1, 0, -1, 0,   0, 0, 0, 0, 0],
  [0, 0, 0, 0, 0,   0, 1, 2, 1, 0,   0, 0, 0, 0, 0,   0, -1, -2, -1, 0,   0, 0, 0, 0, 0],
];

/** Fills in the records of a progression that has DC for every component. */
export function smooth(
  frame: FrameHeader,
  progression: Progression,
  records: Records,
): void {
  const divides = progression.steps
    .every((steps) => !steps.subarray(0, ESTIMATED).includes(0));
  if (!divides) return;
  for (const component of frame.components) {
    const precision = progression.precision[component.index];
    const ac = precision.subarray(1, ESTIMATED);
    if (ac.every((al) => al === 0)) continue;
    const kernels = ac.every((al) => al === UNCODED) ? WITHOUT_AC : WITH_AC;
    const steps = progression.steps[component.index];
    forEachWindow(frame, component, records, (record, window) => {
      for (let k = 0; k < kernels.length; k++) {
        const weights = kernels[k], al = k === 0 ? UNCODED : precision[k];
        if (!weights || al === 0 || k > 0 && record[PLACES[k]] !== 0) continue;
        let sum = 0;
        for (let i = 0; i < window.length; i++) sum += weights[i] * window[i];
        const level = Math.round(Math.abs(sum) * steps[0] / (256 * steps[k]));
        // The bits that have been coded are zeros.
        const most = al === UNCODED ? Infinity : (1 << al) - 1;
        record[PLACES[k]] = Math.sign(sum) * Math.min(level, most);
      }
    });
  }
}

/** Gives each block's record, and the DC levels around it as they were coded. */
function forEachWindow(
  frame: FrameHeader,
  component: Component,
  records: Records,
  visit: (record: Int16Array, window: Int32Array) => void,
): void {
  const { index, v } = component;
  const { across, down } = blocksOf(frame, component);
  // At an edge the last block repeats, but a plane of two wraps around.
  const columns = Array.from(
    { length: across + 4 },
    (_, i) =>
      across === 2 && i > 3 ? 0 : Math.min(Math.max(i - 2, 0), across - 1),
  );
  const recent: Int16Array[] = [];
  const window = new Int32Array(25);
  for (let y = -2; y < down; y++) {
    if (y + 2 < down) {
      recent[(y + 2) % 5] = Int16Array
        .from(columns, (x) => records.open(index, x, y + 2)[0]);
    }
    if (y < 0) continue;
    const rows = rowsAround(y, v, down).map((row) => recent[row % 5]);
    for (let x = 0; x < across; x++) {
      for (let row = 0, i = 0; row < 5; row++) {
        for (let dx = 0; dx < 5; dx++) window[i++] = rows[row][x + dx];
      }
      visit(records.open(index, x, y), window);
    }
  }
}

/** The window reaches two rows out only within its MCU, or two MCUs from an edge. */
function rowsAround(y: number, v: number, down: number): number[] {
  const mcu = Math.floor(y / v), lastMcu = Math.floor((down - 1) / v);
  const above = Math.max(y - 1, 0), below = Math.min(y + 1, down - 1);
  const reachesUp = y - 2 >= mcu * v || mcu > 1;
  const reachesDown = y + 2 < Math.min((mcu + 1) * v, down) ||
    mcu + 1 < lastMcu;
  return [
    reachesUp ? y - 2 : above,
    above,
    y,
    below,
    reachesDown ? y + 2 : below,
  ];
}
