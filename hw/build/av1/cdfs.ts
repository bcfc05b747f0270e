/**
 * Packs the CDFs for `hw/asm/av1/entropy/symbol_decoder.ts`.
 *
 * A packed CDF has 32768 less each value, in 2, 4, 8 or 16 words, of which the
 * last is the counter. Those of one size lie together, so that all counters can
 * be reset with one mask for each size.
 *
 * @module
 */
import { COEFFICIENT_CDFS } from "../../../core/av1/tables/coefficient_cdfs.ts";
import { MODE_CDFS } from "../../../core/av1/tables/mode_cdfs.ts";
import { CDFS_SIZE } from "../../host/av1/layout.ts";

type Rows = readonly (readonly number[])[];

/** How many copies a tile has of the defaults that stand for several CDFs (6.8.2). */
const COPIES: Readonly<Record<string, number>> = {
  MV_JOINT: 2,
  MV_CLASS: 2,
  MV_CLASS0_FR: 2,
  MV_FR: 2,
  MV_CLASS0_HP: 4,
  MV_HP: 4,
  MV_SIGN: 4,
  MV_BIT: 4,
  MV_CLASS0_BIT: 4,
  DELTA_LF: 5,
};

/** The words of a packed CDF, given the values that the table lists. */
export function packCdf(row: readonly number[]): number[] {
  const size = [2, 4, 8, 16].find((size) => row.length < size)!;
  return Array.from({ length: size }, (_, i) => 32768 - (row[i] ?? 32768));
}

/** The CDFs that a frame starts with, for one of the four ranges of base_q_idx. */
function defaults(idx: number): [string, Rows][] {
  return [
    ...Object.entries(MODE_CDFS).map(([name, rows]): [string, Rows] => [
      name,
      Array(COPIES[name] ?? 1).fill(rows).flat(),
    ]),
    ...Object.entries(COEFFICIENT_CDFS).map(([name, rows]): [string, Rows] => [
      name,
      rows.slice(idx * rows.length / 4, (idx + 1) * rows.length / 4),
    ]),
  ];
}

/** The four sets of defaults, where each array lies in a set, and where each size ends. */
export function packCdfs(): {
  words: number[];
  offsets: Record<string, number>;
  ends: number[];
} {
  const offsets: Record<string, number> = {};
  const ends: number[] = [];
  const words = [0, 1, 2, 3].flatMap((idx) => {
    const set: number[] = [];
    for (const [i, size] of [16, 8, 4, 2].entries()) {
      for (const [name, rows] of defaults(idx)) {
        if (packCdf(rows[0]).length !== size) continue;
        offsets[name] = 2 * set.length;
        set.push(...rows.flatMap(packCdf));
      }
      while (set.length % 8) set.push(0);
      ends[i] = 2 * set.length;
    }
    if (2 * set.length > CDFS_SIZE) {
      throw new Error(`The CDFs need ${2 * set.length} bytes`);
    }
    return [...set, ...Array(CDFS_SIZE / 2 - set.length).fill(0)];
  });
  return { words, offsets, ends };
}
