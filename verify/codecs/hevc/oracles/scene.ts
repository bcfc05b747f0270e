/**
 * Makes up the input of reconstruction: pictures of PCM units, of which one unit of
 * the last is predicted and has a residual.
 *
 * @module
 */
import type {
  PredWeightTable,
  ScalingLists,
  SliceHeader,
} from "../../../../core/hevc/syntax.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import type { Samples } from "./inter.ts";

/** Y, Cb and Cr. */
export type Picture = Samples[];

/** A square of luma samples. */
export interface Square {
  readonly x: number;
  readonly y: number;
  readonly size: number;
}

export interface Scene {
  readonly header: SliceHeader;
  /** The log2 of the subsampling, and the depth, of each component. */
  readonly components: readonly {
    readonly shiftX: number;
    readonly shiftY: number;
    readonly depth: number;
  }[];
  /** The coding units of each coding tree block, in decoding order. */
  readonly units: readonly (readonly Square[])[];
  readonly subject: Square;
  /** Two references, and the picture that has the subject. */
  readonly pictures: readonly Picture[];
}

/** The leaves of a quadtree over a square, in z-scan order. */
export function split(
  square: Square,
  isLeaf: (square: Square) => boolean,
): Square[] {
  if (isLeaf(square)) return [square];
  const size = square.size / 2;
  return times(4, (i) => ({
    x: square.x + size * (i & 1),
    y: square.y + size * (i >> 1),
    size,
  })).flatMap((quarter) => split(quarter, isLeaf));
}

/** The signs of the half-sample taps: with them, interpolation reaches its extremes. */
const TAP_SIGNS = [0, 1, 0, 1, 1, 0, 1, 0];

function makeSamples(
  dice: Dice,
  width: number,
  height: number,
  depth: number,
): Samples {
  const most = 2 ** depth - 1, flip = dice.below(2);
  const level = dice.edgy(0, most - 2 ** (depth - 5));
  const sample = dice.pick([
    () => dice.edgy(0, most),
    () => most * dice.below(2),
    () => level + dice.below(2 ** (depth - 5)),
    (x: number, y: number) =>
      most * (TAP_SIGNS[x & 7] ^ TAP_SIGNS[y & 7] ^ flip),
  ]);
  return times(height, (y) => times(width, (x) => sample(x, y)));
}

function makeWeights(dice: Dice, depths: number[]): PredWeightTable {
  const denominators = [dice.edgy(0, 7), dice.edgy(0, 7)];
  const entry = () => {
    const changes = dice.chance(0.7);
    return {
      weight: times(3, (c) =>
        2 ** denominators[Math.min(c, 1)] +
        (changes ? dice.edgy(-128, 127) >> dice.below(6) : 0)),
      offset: depths.map((depth) =>
        changes ? dice.edgy(-(2 ** (depth - 1)), 2 ** (depth - 1) - 1) : 0
      ),
    };
  };
  return {
    lumaLog2WeightDenom: denominators[0],
    chromaLog2WeightDenom: denominators[1],
    lists: [times(2, entry), times(2, entry)],
  } as unknown as PredWeightTable;
}

function makeScalingLists(dice: Dice): ScalingLists {
  return times(4, (sizeId) =>
    times(6, () => ({
      values: Uint8Array.from(times(sizeId ? 64 : 16, () => dice.edgy(1, 255))),
      dc: dice.edgy(1, 255),
    })));
}

/** The fields that reconstruction reads. Those of parsing and filtering are absent. */
function makeHeader(dice: Dice, deep: boolean): SliceHeader {
  const [luma, chroma] = !deep
    ? [8, 8]
    : dice.chance(0.5)
    ? [10, 10]
    : [dice.edgy(9, 16), dice.edgy(8, 16)];
  const chromaFormatIdc = dice.pick([1, 1, 0, 2, 3]);
  const log2CtbSize = dice.pick([6, 6, 5, 4]);
  const [width, height] = times(2, () => 8 * dice.between(1, 14));
  const rare = (): boolean => dice.chance(0.15);
  const sps = {
    width,
    height,
    chromaFormatIdc,
    bitDepthLuma: luma,
    bitDepthChroma: chromaFormatIdc ? chroma : luma,
    log2CtbSize,
    widthInCtbs: Math.ceil(width / 2 ** log2CtbSize),
    heightInCtbs: Math.ceil(height / 2 ** log2CtbSize),
    pcm: { bitDepthLuma: luma, bitDepthChroma: chroma },
    strongIntraSmoothing: !rare(),
    intraSmoothingDisabled: rare(),
    extendedPrecision: rare(),
    transformSkipRotation: dice.chance(0.5),
    implicitRdpcm: dice.chance(0.5),
  };
  const pps = {
    sps,
    columnBounds: [0, sps.widthInCtbs],
    rowBounds: [0, sps.heightInCtbs],
    log2MinCuQpDeltaSize: log2CtbSize,
    cbQpOffset: dice.edgy(-12, 12),
    crQpOffset: dice.edgy(-12, 12),
    chromaQpOffsetList: [],
    scalingLists: dice.chance(0.3) ? makeScalingLists(dice) : undefined,
    crossComponentPrediction: chromaFormatIdc === 3 && dice.chance(0.4),
  };
  return {
    pps,
    segmentAddress: 0,
    sliceAddress: 0,
    sliceQp: dice.edgy(6 * (8 - luma), 51),
    cbQpOffset: 0,
    crQpOffset: 0,
    weights: dice.chance(0.3)
      ? makeWeights(dice, [luma, chroma, chroma])
      : undefined,
  } as unknown as SliceHeader;
}

export function makeScene(dice: Dice, deep: boolean): Scene {
  const header = makeHeader(dice, deep), { sps } = header.pps;
  const { width, height, chromaFormatIdc, widthInCtbs } = sps;
  const components = times(chromaFormatIdc ? 3 : 1, (c) => ({
    shiftX: Number(c > 0 && chromaFormatIdc < 3),
    shiftY: Number(c > 0 && chromaFormatIdc < 2),
    depth: c > 0 ? sps.bitDepthChroma : sps.bitDepthLuma,
  }));
  const size = 2 ** sps.log2CtbSize, most = 8 << dice.edgy(0, 3);
  const units = times(widthInCtbs * sps.heightInCtbs, (address) =>
    split(
      {
        x: address % widthInCtbs * size,
        y: Math.floor(address / widthInCtbs) * size,
        size,
      },
      ({ x, y, size }) =>
        size === 8 || size <= most && x + size <= width && y + size <= height,
    ).filter(({ x, y }) => x < width && y < height));
  const largest = Math.max(...units.flat().map(({ size }) => size));
  const subject = dice.pick(
    units.flat().filter(({ size }) => size === largest),
  );
  const pictures = times(
    3,
    () =>
      components.map(({ shiftX, shiftY, depth }) =>
        makeSamples(dice, width >> shiftX, height >> shiftY, depth)
      ),
  );
  return { header, components, units, subject, pictures };
}
