/** The wedge masks (7.11.3.11), as windows into the six master masks. @module */
import { BLOCK_SIZES } from "../../../core/av1/constants.ts";
import {
  MI_HEIGHT_LOG2,
  MI_WIDTH_LOG2,
  WEDGE_BITS,
} from "../../../core/av1/tables/blocks.ts";
import {
  WEDGE_CODEBOOK,
  WEDGE_MASTER_OBLIQUE_EVEN,
  WEDGE_MASTER_OBLIQUE_ODD,
  WEDGE_MASTER_VERTICAL,
} from "../../../core/av1/tables/inter.ts";
import { times } from "../tables.ts";

function oblique63(i: number, j: number): number {
  const line = i & 1 ? WEDGE_MASTER_OBLIQUE_ODD : WEDGE_MASTER_OBLIQUE_EVEN;
  const shift = 16 - (i + 1 >> 1);
  return line[Math.min(Math.max(j - shift, 0), 63)];
}

/** MasterMask, from WEDGE_HORIZONTAL to WEDGE_OBLIQUE153. */
const MASTERS: readonly ((i: number, j: number) => number)[] = [
  (i) => WEDGE_MASTER_VERTICAL[i],
  (_, j) => WEDGE_MASTER_VERTICAL[j],
  (i, j) => oblique63(j, i),
  oblique63,
  (i, j) => 64 - oblique63(i, 63 - j),
  (i, j) => 64 - oblique63(j, 63 - i),
];

/** The column, row and direction of a mask, and flipSign. */
function windowOf(size: number, wedge: number): number[] {
  if (WEDGE_BITS[size] === 0) return [0, 0, 0, 0];
  const [w, h] = [4 << MI_WIDTH_LOG2[size], 4 << MI_HEIGHT_LOG2[size]];
  const shape = h > w ? 0 : h < w ? 1 : 2;
  const [dir, x, y] = WEDGE_CODEBOOK.slice(3 * (16 * shape + wedge));
  const [xoff, yoff] = [32 - (x * w >> 3), 32 - (y * h >> 3)];
  let sum = 0;
  for (let i = 0; i < w; i++) sum += MASTERS[dir](yoff, xoff + i);
  for (let i = 1; i < h; i++) sum += MASTERS[dir](yoff + i, xoff);
  const avg = Math.floor((sum + (w + h - 1 >> 1)) / (w + h - 1));
  return [xoff, yoff, dir, Number(avg < 32)];
}

export function packWedges(): Record<string, number[]> {
  return {
    WEDGE_MASTERS: MASTERS.flatMap((master) =>
      times(64 * 64, (i) => master(i >> 6, i & 63))
    ),
    WEDGE_WINDOWS: times(BLOCK_SIZES * 16, (i) => windowOf(i >> 4, i & 15))
      .flat(),
  };
}
