/**
 * Motion vector prediction (8.4.1.1 and 8.4.1.3). The generator needs it to
 * turn the vectors that it wants into differences.
 *
 * @module
 */
import {
  type Area,
  type Macroblock,
  quadrantAt,
  rasterAt,
  tile,
  WHOLE,
} from "../model/macroblock.ts";
import { locate } from "../model/neighbours.ts";
import type { Slice } from "../model/syntax.ts";
import type { Motion, MotionField, Vector } from "./frames.ts";

export const ZERO: Vector = [0, 0];

/** The motion of a block in one list. */
export interface BlockMotion {
  readonly refIdx: number;
  readonly vector: Vector;
}

export const NO_MOTION: BlockMotion = { refIdx: -1, vector: ZERO };

/** The motion of an intra macroblock. */
export function createMotion(field: boolean): Motion {
  return {
    field,
    refIdx: new Array(8).fill(-1),
    references: new Array(8).fill(undefined),
    distances: new Array(8).fill(0),
    vectors: new Array(32).fill(ZERO),
  };
}

export function motionAt(
  motion: Motion,
  list: number,
  x: number,
  y: number,
): BlockMotion {
  return {
    refIdx: motion.refIdx[4 * list + quadrantAt(x, y)],
    vector: motion.vectors[16 * list + rasterAt(x, y)],
  };
}

/** Builds up the motion of one macroblock, part by part. */
export class Predictor {
  readonly motion: Motion;
  readonly #slice: Slice;
  readonly #picture: MotionField;
  readonly #mb: Macroblock;
  /** A bit for each 4x4 block that precedes the next part in decoding order. */
  #done = 0;

  constructor(slice: Slice, picture: MotionField, mb: Macroblock) {
    this.motion = createMotion(mb.field);
    this.#slice = slice;
    this.#picture = picture;
    this.#mb = mb;
  }

  /** Sets the motion of the next part, by list. */
  assign(area: Area, lists: readonly BlockMotion[]): void {
    for (const { x, y } of tile(area, 4, 4)) {
      lists.forEach(({ refIdx, vector }, list) => {
        this.motion.refIdx[4 * list + quadrantAt(x, y)] = refIdx;
        this.motion.vectors[16 * list + rasterAt(x, y)] = vector;
      });
      this.#done |= 1 << rasterAt(x, y);
    }
  }

  /** Partitions A, B and C (8.4.1.3.2); undefined where not available. */
  neighbours(list: number, { x, y, width }: Area): (BlockMotion | undefined)[] {
    return [
      this.#at(list, x - 1, y),
      this.#at(list, x, y - 1),
      this.#at(list, x + width, y - 1) ?? this.#at(list, x - 1, y - 1),
    ];
  }

  /** mvpLX (8.4.1.3). */
  predict(list: number, area: Area, refIdx: number): Vector {
    const found = this.neighbours(list, area);
    const [a, b, c] = found.map((neighbour) => neighbour ?? NO_MOTION);
    const { x, y, width, height } = area;
    if (width + height === 24) {
      const favourite = width === 16 ? (y === 0 ? b : a) : (x === 0 ? a : c);
      if (favourite.refIdx === refIdx) return favourite.vector;
    }
    if (!found[1] && !found[2]) return a.vector;
    const matches = [a, b, c].filter((neighbour) =>
      neighbour.refIdx === refIdx
    );
    if (matches.length === 1) return matches[0].vector;
    const median = (i: number): number =>
      [a, b, c].map(({ vector }) => vector[i]).sort((p, q) => p - q)[1];
    return [median(0), median(1)];
  }

  /** The vector of P_Skip (8.4.1.1). */
  predictSkip(): Vector {
    const still = this.neighbours(0, WHOLE).slice(0, 2).some((n) =>
      !n || n.refIdx === 0 && n.vector[0] === 0 && n.vector[1] === 0
    );
    return still ? ZERO : this.predict(0, WHOLE, 0);
  }

  #at(list: number, x: number, y: number): BlockMotion | undefined {
    const at = locate(this.#slice, this.#mb, x, y);
    if (!at) return undefined;
    const own = at.mb === this.#mb;
    if (own && !(this.#done >> rasterAt(x, y) & 1)) return undefined;
    const motion = own ? this.motion : this.#picture[at.mb.address];
    const found = motionAt(motion, list, at.x, at.y);
    const { refIdx, vector: [mvX, mvY] } = found;
    if (refIdx < 0 || motion.field === this.#mb.field) return found;
    return motion.field
      ? { refIdx: refIdx >> 1, vector: [mvX, mvY * 2] }
      : { refIdx: refIdx * 2, vector: [mvX, Math.trunc(mvY / 2)] };
  }
}
