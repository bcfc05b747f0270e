/** The loop filter, sample by sample (8.8.2 to 8.8.5). @module */
import { clamp, times } from "../../../harness/dice.ts";
import { type Block, chromaTxSize, type Frame, SIDES } from "../model/frame.ts";
import { each, type Plane, round2 } from "./plane.ts";

const BLOCK_16X16 = 6;

/** 8.8.5. `size` is 0, 1 or 2, for 4, 8 or 16 samples. */
function filterSample(
  plane: Plane,
  [x, y, dx, dy]: readonly number[],
  size: number,
  level: number,
  sharpness: number,
): void {
  const scale = plane.bitDepth - 8, half = 128 << scale;
  const shift = sharpness > 4 ? 2 : sharpness > 0 ? 1 : 0;
  const limit = clamp(level >> shift, 1, sharpness > 0 ? 9 - sharpness : 63);
  const at = (i: number): number => plane.at(x + i * dx, y + i * dy);
  const set = (i: number, value: number): void =>
    plane.set(x + i * dx, y + i * dy, value);
  /** Whether on both sides the samples at these distances differ by at most `most`. */
  const near = (a: number, b: number, most: number): boolean =>
    Math.abs(at(a) - at(b)) <= most << scale &&
    Math.abs(at(~a) - at(~b)) <= most << scale;
  const step = Math.abs(at(-1) - at(0)) * 2 + (Math.abs(at(-2) - at(1)) >> 1);
  if (step > 2 * (level + 2) + limit << scale) return;
  if (![1, 2, 3].every((i) => near(i, i - 1, limit))) return;

  if (size === 0 || ![1, 2, 3].every((i) => near(i, 0, 1))) {
    const hev = !near(1, 0, level >> 4);
    const limited = (value: number): number => clamp(value, -half, half - 1);
    const filter = limited(
      (hev ? limited(at(-2) - at(1)) : 0) + 3 * (at(0) - at(-1)),
    );
    const filter1 = limited(filter + 4) >> 3,
      filter2 = limited(filter + 3) >> 3;
    const outer = hev ? 0 : round2(filter1, 1);
    [outer, filter2, -filter1, -outer].forEach((change, i) =>
      set(i - 2, plane.clip(at(i - 2) + change))
    );
    return;
  }
  const log2Size = size === 2 && [4, 5, 6, 7].every((i) => near(i, 0, 1))
    ? 4
    : 3;
  const n = (1 << log2Size - 1) - 1;
  times(2 * n, (k) => {
    let sum = at(k - n);
    for (let j = -n; j <= n; j++) sum += at(clamp(k - n + j, -n - 1, n));
    return round2(sum, log2Size);
  }).forEach((value, k) => set(k - n, value));
}

/** One pass over one plane of the superblock at `row` and `col`. */
function filterPass(
  frame: Frame,
  index: number,
  pass: number,
  row: number,
  col: number,
): void {
  const { miCols, miRows, header } = frame;
  const [subX, subY] = index ? header.subsampling : [0, 0];
  const sub = pass ? subY : subX;
  each(64 >> (pass ? subX : subY), 16 >> sub, (i, edge) => {
    const x = 8 * col + ((pass ? i : 4 * edge) << subX);
    const y = 8 * row + ((pass ? 4 * edge : i) << subY);
    const position = pass ? y : x;
    if (x >= 8 * miCols || y >= 8 * miRows || position === 0) return;
    const block: Block =
      frame.blocks[y >> 3 + subY << subY][x >> 3 + subX << subX];
    const txSize = index ? chromaTxSize(block, header) : block.txSize;
    const side =
      SIDES[sub ? Math.max(BLOCK_16X16, block.size) : block.size][pass];
    const isBlockEdge = position % Math.max(8, side) === 0;
    const isTxEdge = edge % (1 << txSize) === 0 &&
      !(pass && subX && miCols & 1 && edge & 1 && x + 8 >= 8 * miCols);
    const hasInnerEdges = block.references.length === 0 || !block.skip;
    if (!isBlockEdge && !(isTxEdge && hasInnerEdges) || block.level === 0) {
      return;
    }
    let size = txSize === 0 && edge % 8 === 0 ? 1 : Math.min(2, txSize);
    if (sub && position >> 3 === (pass ? miRows : miCols) - 1) {
      size = Math.min(size, 1);
    }
    const place = [x >> subX, y >> subY, 1 - pass, pass];
    filterSample(
      frame.planes[index],
      place,
      size,
      block.level,
      header.sharpness,
    );
  });
}

export function filterFrame(frame: Frame): void {
  each(
    frame.miCols,
    frame.miRows,
    (col, row) =>
      each(2, 3, (pass, plane) => filterPass(frame, plane, pass, row, col)),
    8,
  );
}
