/** Deblocking, CDEF, upscaling and restoration (7.14 to 7.17), a sample at a time. @module */
import * as tables from "../../../../core/av1/tables/filters.ts";
import { clamp, times } from "../../../harness/dice.ts";
import {
  type Block,
  blockOf,
  clip1,
  floorLog2,
  round2,
  type Samples,
  sum,
} from "./arithmetic.ts";
import { roundingOf } from "./inter.ts";

export interface EdgeFilter {
  readonly level: number;
  readonly sharpness: number;
  readonly filterSize: number;
  readonly isLuma: boolean;
  readonly bitDepth: number;
}

/** 7.14.6.3. It changes `line`, whose entry 8 is q0. */
function filterNarrow(line: number[], hev: boolean, bitDepth: number): void {
  const middle = 1 << bitDepth - 1;
  const limited = (value: number): number => clamp(value, -middle, middle - 1);
  const [ps1, ps0, qs0, qs1] = line.slice(6, 10).map((v) => v - middle);
  const filter = limited((hev ? limited(ps1 - qs1) : 0) + 3 * (qs0 - ps0));
  const [filter1, filter2] = [4, 3].map((n) => limited(filter + n) >> 3);
  const outer = hev ? 0 : round2(filter1, 1);
  const changed = [ps1 + outer, ps0 + filter2, qs0 - filter1, qs1 - outer];
  line.splice(6, 4, ...changed.map((value) => limited(value) + middle));
}

/** 7.14.6.4. */
function filterWide(line: number[], log2Size: number, isLuma: boolean): void {
  const n = log2Size === 4 ? 6 : isLuma ? 3 : 2, n2 = n === 3 ? 0 : 1;
  const filtered = times(2 * n, (i) =>
    round2(
      sum(2 * n + 1, (j) =>
        line[8 + clamp(i + j - 2 * n, -n - 1, n)] *
        (Math.abs(j - n) <= n2 ? 2 : 1)),
      log2Size,
    ));
  line.splice(8 - n, 2 * n, ...filtered);
}

/** Filters 16 samples across an edge in their middle (7.14.4 and 7.14.6). */
export function deblockLine(
  samples: readonly number[],
  edge: EdgeFilter,
): number[] {
  const { level, sharpness, filterSize, isLuma, bitDepth } = edge;
  const line = [...samples], scale = 1 << bitDepth - 8;
  const shift = sharpness > 4 ? 2 : sharpness > 0 ? 1 : 0;
  const limit = clamp(level >> shift, 1, sharpness ? 9 - sharpness : 63);
  const apart = (i: number, j: number): number =>
    Math.max(
      Math.abs(line[7 - i] - line[7 - j]),
      Math.abs(line[8 + i] - line[8 + j]),
    );
  const reach = filterSize === 4 ? [1] : isLuma ? [1, 2, 3] : [1, 2];
  const step = 2 * Math.abs(line[7] - line[8]) +
    (Math.abs(line[6] - line[9]) >> 1);
  if (
    level === 0 || step > (2 * (level + 2) + limit) * scale ||
    reach.some((i) => apart(i, i - 1) > limit * scale)
  ) return line;
  const isFlat = (places: number[]): boolean =>
    places.every((i) => apart(i, 0) <= scale);
  if (filterSize === 4 || !isFlat(reach)) {
    filterNarrow(line, apart(1, 0) > (level >> 4) * scale, bitDepth);
  } else {filterWide(
      line,
      filterSize === 16 && isFlat([4, 5, 6]) ? 4 : 3,
      isLuma,
    );}
  return line;
}

/** yDir and var (7.15.2). */
export function cdefDirection(
  samples: Samples,
  bitDepth: number,
): [number, number] {
  const costs = times(8, (dir) => {
    const partial = Array(15).fill(0), counts = Array(15).fill(0);
    blockOf(8, 8, (j, i) => {
      // deno-fmt-ignore
      const line = [
        i + j, i + (j >> 1), i, 3 + i - (j >> 1), 7 + i - j, 3 - (i >> 1) + j, j, (i >> 1) + j,
      ][dir];
      partial[line] += (samples(j, i) >> bitDepth - 8) - 128;
      return counts[line]++;
    });
    return sum(15, (k) => partial[k] ** 2 * tables.DIV_TABLE[counts[k]]);
  });
  const yDir = costs.indexOf(Math.max(...costs));
  return [yDir, costs[yDir] - costs[yDir + 4 & 7] >> 10];
}

export interface CdefFilter {
  readonly dir: number;
  readonly priStr: number;
  readonly secStr: number;
  readonly damping: number;
  readonly bitDepth: number;
}

/** One sample of 7.15.3. `samples` gives NaN where none is available. */
export function cdefSample(
  samples: Samples,
  x0: number,
  y0: number,
  { dir, priStr, secStr, damping, bitDepth }: CdefFilter,
): number {
  const x = samples(x0, y0), seen = [x];
  let total = 0;
  const tap = (
    direction: number,
    k: number,
    weight: number,
    threshold: number,
  ) => {
    const [dy, dx] = tables.CDEF_DIRECTIONS.slice(4 * (direction & 7) + 2 * k);
    for (const sign of [-1, 1]) {
      const p = samples(x0 + sign * dx, y0 + sign * dy), size = Math.abs(p - x);
      if (Number.isNaN(p)) continue;
      seen.push(p);
      if (!threshold) continue;
      const shift = Math.max(0, damping - floorLog2(threshold));
      total += weight * Math.sign(p - x) *
        clamp(threshold - (size >> shift), 0, size);
    }
  };
  for (const k of [0, 1]) {
    tap(dir, k, priStr >> bitDepth - 8 & 1 ? 3 : 4 - 2 * k, priStr);
    tap(dir - 2, k, 2 - k, secStr);
    tap(dir + 2, k, 2 - k, secStr);
  }
  const value = x + (8 + total - Number(total < 0) >> 4);
  return clamp(value, Math.min(...seen), Math.max(...seen));
}

/** One row of 7.16. `row` has every decoded sample. */
export function upscale(
  row: readonly number[],
  narrow: number,
  wide: number,
  bitDepth: number,
): number[] {
  const stepX = Math.trunc(((narrow << 14) + (wide >> 1)) / wide);
  const err = wide * stepX - (narrow << 14);
  const initial = Math.trunc((-(wide - narrow << 13) + (wide >> 1)) / wide) +
      128 - Math.trunc(err / 2) & 16383;
  return times(wide, (x) => {
    const srcX = -16384 + initial + x * stepX, taps = 8 * ((srcX & 16383) >> 8);
    const total = sum(
      8,
      (k) =>
        row[clamp((srcX >> 14) + k - 3, 0, row.length - 1)] *
        tables.UPSCALE_FILTER[taps + k],
    );
    return clip1(round2(total, 7), bitDepth);
  });
}

/** 7.17.4. `coded` has the three vertical taps, and then the three horizontal ones. */
export function wiener(
  source: Samples,
  w: number,
  h: number,
  coded: readonly number[],
  bitDepth: number,
): Block {
  const { round0, round1 } = roundingOf(bitDepth, false);
  const [down, across] = [coded.slice(0, 3), coded.slice(3)]
    .map(([a, b, c]) => [a, b, c, 128 - 2 * (a + b + c), c, b, a]);
  const offset = 1 << bitDepth + 6 - round0, limit = 4 * offset - 1;
  const intermediate = blockOf(w, h + 6, (c, r) => {
    const s = sum(7, (t) => across[t] * source(c + t - 3, r - 3));
    return clamp(round2(s, round0), -offset, limit - offset);
  });
  return blockOf(
    w,
    h,
    (c, r) =>
      clip1(
        round2(sum(7, (t) => down[t] * intermediate[r + t][c]), round1),
        bitDepth,
      ),
  );
}

/** 7.17.3. */
function boxFilter(
  source: Samples,
  w: number,
  h: number,
  [r, eps]: readonly number[],
  bitDepth: number,
): Block {
  if (r === 0) return blockOf(w, h, (x, y) => source(x, y) << 4);
  const side = 2 * r + 1, n = side * side, n2e = n * n * eps;
  const s = Math.floor((2 ** 20 + (n2e >> 1)) / n2e);
  const oneOverN = Math.floor((4096 + (n >> 1)) / n);
  const boxes = times(h + 2, (i) =>
    times(w + 2, (j) => {
      const c = (k: number): number =>
        source(j - 1 + k % side - r, i - 1 + Math.floor(k / side) - r);
      const a = round2(sum(n, (k) => c(k) ** 2), 2 * (bitDepth - 8));
      const b = sum(n, c), d = round2(b, bitDepth - 8);
      const z = round2(Math.max(0, a * n - d * d) * s, 20);
      const a2 = z >= 255
        ? 256
        : z === 0
        ? 1
        : Math.floor(((z << 8) + (z >> 1)) / (z + 1));
      return [a2, round2((256 - a2) * b * oneOverN, 12)];
    }));
  return blockOf(w, h, (j, i) => {
    const [a, b] = [0, 1].map((part) =>
      sum(9, (k) => {
        const [dx, dy] = [k % 3 - 1, Math.floor(k / 3) - 1];
        const weight = r === 2 ? (i + dy & 1) * (dx ? 5 : 6) : dx && dy ? 3 : 4;
        return weight * boxes[i + dy + 1][j + dx + 1][part];
      })
    );
    return round2(a * source(j, i) + b, r === 2 && i & 1 ? 8 : 9);
  });
}

/** 7.17.2. */
export function selfGuided(
  source: Samples,
  w: number,
  h: number,
  [set, w0, w1]: readonly number[],
  bitDepth: number,
): Block {
  const [flt0, flt1] = [0, 2].map((at) =>
    boxFilter(source, w, h, tables.SGR_PARAMS.slice(4 * set + at), bitDepth)
  );
  return blockOf(w, h, (j, i) => {
    const v = w1 * (source(j, i) << 4) + w0 * flt0[i][j] +
      (128 - w0 - w1) * flt1[i][j];
    return clip1(round2(v, 11), bitDepth);
  });
}
