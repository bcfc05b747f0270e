/** Pictures before the loop filters, with all that those depend on. @module */
import { clamp, type Dice, times } from "../../../harness/dice.ts";

/** A plane of samples, by row and column. */
export interface SamplePlane {
  readonly rows: number[][];
  readonly bitDepth: number;
  /** The log2 of SubWidthC and SubHeightC, or 0. */
  readonly shiftX: number;
  readonly shiftY: number;
}

export interface Sao {
  readonly type: number;
  /** sao_band_position or SaoEoClass. */
  readonly kind: number;
  /** SaoOffsetVal[1] to SaoOffsetVal[4]. */
  readonly offsets: readonly number[];
}

export interface Slice {
  /** Greater for a later slice. */
  readonly number: number;
  readonly filtersAcross: boolean;
  readonly betaOffset: number;
  readonly tcOffset: number;
  /** cQpPicOffset of Cb and Cr. */
  readonly qpOffsets: readonly number[];
}

export interface Ctb {
  readonly slice: Slice;
  readonly tile: number;
  /** A concealed block has no offsets, and is no neighbour for them. */
  readonly concealed: boolean;
  readonly sao: readonly Sao[];
}

/** An 8x8 block of luma. */
export interface Block {
  readonly qp: number;
  /** PCM or lossless, so that the filters leave it as it is. */
  readonly unfiltered: boolean;
  /** bS of the two segments of its left edge, and of its top edge. */
  readonly left: readonly number[];
  readonly top: readonly number[];
}

export interface FilteredPicture {
  readonly log2CtbSize: number;
  readonly chromaFormat: number;
  readonly filtersAcrossTiles: boolean;
  readonly planes: readonly SamplePlane[];
  /** Both by row and column. */
  readonly ctbs: readonly (readonly Ctb[])[];
  readonly blocks: readonly (readonly Block[])[];
}

/** Flat blocks with steps between them, and noise. Both vary in size, as each filter has its own thresholds. */
function makeSamples(
  dice: Dice,
  width: number,
  height: number,
  bitDepth: number,
): number[][] {
  const greatest = 2 ** bitDepth - 1;
  const base = dice.edgy(0, greatest);
  const step = dice.magnitude(greatest), noise = dice.magnitude(step) - 1;
  const blocks = times(height + 7 >> 3, () =>
    times(width + 7 >> 3, () => ({
      level: base + dice.between(-step, step),
      slopeX: dice.chance(0.3) ? dice.between(-step, step) / 8 : 0,
      slopeY: dice.chance(0.3) ? dice.between(-step, step) / 8 : 0,
      noise: dice.pick([0, noise >> 2, noise]),
    })));
  return times(height, (y) =>
    times(width, (x) => {
      const { level, slopeX, slopeY, noise } = blocks[y >> 3][x >> 3];
      const smooth = Math.round(level + slopeX * (x & 7) + slopeY * (y & 7));
      return clamp(smooth + dice.between(-noise, noise), 0, greatest);
    }));
}

function makeSao(dice: Dice, { bitDepth, rows }: SamplePlane): Sao {
  const type = dice.pick([0, 1, 2, 2]);
  const most = (1 << Math.min(bitDepth, 10) - 5) - 1;
  const scale = dice.edgy(0, Math.max(0, bitDepth - 10));
  const usedBand = dice.pick(dice.pick(rows)) >> bitDepth - 5;
  return {
    type,
    kind: type === 1 ? usedBand - dice.below(4) & 31 : dice.below(4),
    offsets: times(
      4,
      (i) =>
        (type === 1 ? dice.sign() : i < 2 ? 1 : -1) * dice.edgy(0, most) <<
        scale,
    ),
  };
}

function makeCtbs(
  dice: Dice,
  planes: readonly SamplePlane[],
  columns: number,
  rows: number,
): Ctb[][] {
  const [tileX, tileY] = [dice.below(2 * columns), dice.below(2 * rows)];
  const tileAt = (x: number, y: number): number =>
    Number(x >= tileX) + 2 * Number(y >= tileY);
  const places = times(
    columns * rows,
    (i) => ({ x: i % columns, y: Math.floor(i / columns) }),
  )
    .sort((a, b) => tileAt(a.x, a.y) - tileAt(b.x, b.y));
  const ctbs = times(rows, (): Ctb[] => []);
  const sliceChance = dice.pick([0, 0.1, 0.5]);
  let slice: Slice | undefined;
  for (const { x, y } of places) {
    if (!slice || dice.chance(sliceChance)) {
      slice = {
        number: (slice?.number ?? 0) + 1,
        filtersAcross: dice.chance(0.5),
        betaOffset: 2 * dice.edgy(-6, 6),
        tcOffset: 2 * dice.edgy(-6, 6),
        qpOffsets: times(2, () => dice.edgy(-12, 12)),
      };
    }
    const concealed = dice.chance(0.03);
    const sao = planes.map((plane) =>
      concealed
        ? { type: 0, kind: 0, offsets: [0, 0, 0, 0] }
        : makeSao(dice, plane)
    );
    ctbs[y][x] = { slice, tile: tileAt(x, y), concealed, sao };
  }
  return ctbs;
}

/** A picture of up to three areas of 64x64 each way. Only a `deep` one has more than 8 bits. */
export function makePicture(dice: Dice, deep: boolean): FilteredPicture {
  const [columns, rows] = times(2, () => 1 + dice.below(19));
  const log2CtbSize = dice.between(4, 6),
    chromaFormat = dice.pick([1, 1, 0, 2, 3]);
  const depths = times(
    2,
    () => deep ? dice.pick([10, 12, 16, dice.between(8, 16)]) : 8,
  );
  const planes = times(chromaFormat ? 3 : 1, (component): SamplePlane => {
    const shiftX = Number(component > 0 && chromaFormat < 3);
    const shiftY = Number(component > 0 && chromaFormat < 2);
    const bitDepth = depths[Math.min(component, 1)];
    const samples = makeSamples(
      dice,
      8 * columns >> shiftX,
      8 * rows >> shiftY,
      bitDepth,
    );
    return { rows: samples, bitDepth, shiftX, shiftY };
  });
  const edgeChance = dice.pick([0.9, 0.5, 0.05]),
    unfilteredChance = dice.pick([0, 0, 0.02, 0.3]);
  const edge = (inside: boolean): number[] => {
    if (!inside || !dice.chance(edgeChance)) return [0, 0];
    return dice.pick([[2, 2], [2, 2], [1, 1], [0, 1], [1, 0]]);
  };
  const leastQp = dice.pick([40, 20, -6 * (depths[0] - 8)]);
  const blocks = times(rows, (y) =>
    times(columns, (x) => ({
      qp: dice.edgy(leastQp, 51),
      unfiltered: dice.chance(unfilteredChance),
      left: edge(x > 0),
      top: edge(y > 0),
    })));
  const inCtbs = (count: number): number =>
    Math.ceil(count / 2 ** (log2CtbSize - 3));
  const ctbs = makeCtbs(dice, planes, inCtbs(columns), inCtbs(rows));
  return {
    log2CtbSize,
    chromaFormat,
    filtersAcrossTiles: dice.chance(0.5),
    planes,
    ctbs,
    blocks,
  };
}
