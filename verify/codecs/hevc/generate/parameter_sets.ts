/** Draws parameter sets. @module */
import { colorSpaceOf, UNSPECIFIED } from "../../../../core/color_space.ts";
import { DEFAULT_SCALING_LISTS } from "../../../../core/hevc/scaling_lists.ts";
import type {
  Pps,
  ScalingList,
  ScalingLists,
  ShortTermSet,
  Sps,
} from "../../../../core/hevc/syntax.ts";
import { times } from "../../../harness/dice.ts";
import {
  declare,
  declareLoosely,
  MAX_TILES,
  MIN_TILE_HEIGHT,
  MIN_TILE_WIDTH,
} from "./profiles.ts";
import {
  type Chooser,
  CHROMA_TOOLS,
  RANGE_TOOLS,
  type Recipe,
} from "./recipe.ts";
import { needsOf, type PictureOutline } from "./structure.ts";

/** The short-term part of a picture's set, in the order of 7.4.8. */
export function shortTermOf({ poc, set }: PictureOutline): ShortTermSet {
  const entries = set.flatMap(({ picture, used, longTerm }) =>
    longTerm ? [] : { deltaPoc: picture.poc - poc, used }
  );
  return [
    ...entries.filter(({ deltaPoc }) => deltaPoc < 0),
    ...entries.filter(({ deltaPoc }) => deltaPoc > 0).reverse(),
  ];
}

export function drawSps(
  dice: Chooser,
  recipe: Recipe,
  pictures: readonly PictureOutline[],
): Sps {
  const { profile, size } = recipe;
  const extended = RANGE_TOOLS.some((tool) => dice.has(tool));
  const chromaFormatIdc =
    [1, 0, 2, 3][1 + CHROMA_TOOLS.findIndex((tool) => dice.has(tool))];
  const deep = dice.pick([9, 10, 10, 10]),
    veryDeep = dice.pick([11, 12, 12, 12]);
  const deepest = dice.edgy(13, 16);
  const depth = dice.has("deepestSamples")
    ? deepest
    : dice.has("veryDeepSamples")
    ? veryDeep
    : dice.has("deepSamples")
    ? deep
    : 8;
  const otherDepth = dice.between(8, depth), swapped = dice.chance(0.5);
  const unequal = dice.has("unequalDepths") && chromaFormatIdc !== 0;
  const [bitDepthLuma, bitDepthChroma] = !unequal
    ? [depth, depth]
    : swapped
    ? [otherDepth, depth]
    : [depth, otherDepth];

  const log2CtbSize = Math.min(
    dice.between(5, 6),
    dice.has("smallCtbs") ? 4 : 6,
  );
  const log2MinCbSize = Math.min(
    dice.between(4, log2CtbSize),
    dice.has("largeMinBlocks") ? 6 : 3,
  );
  const log2MinTbSize = dice.chance(0.7)
    ? 2
    : dice.between(2, log2MinCbSize - 1);
  const largest = Math.min(log2CtbSize, 5);
  const [width, height] = [recipe.columns, recipe.rows]
    .map((count) => Math.ceil(8 * count / 2 ** log2MinCbSize) << log2MinCbSize);
  const cut = (): number => 2 * dice.below(2) * Number(dice.has("cropping"));
  const pcmSize = dice.between(Math.min(log2MinCbSize, 5), largest);
  const pcm = {
    bitDepthLuma: dice.edgy(1, bitDepthLuma),
    bitDepthChroma: dice.edgy(1, bitDepthChroma),
    log2MinSize: pcmSize,
    log2MaxSize: dice.between(pcmSize, largest),
    loopFilterDisabled: dice.chance(0.5),
  };

  const needs = needsOf(pictures);
  const log2MaxPocLsb = Math.max(
    Math.ceil(Math.log2(2 * needs.span + 1)),
    dice.pick([4, 4, 4, 8, 16]),
  );
  const maxNumReorderPics = needs.reorder + dice.pick([0, 0, 1]);
  const longTerm = pictures.flatMap(({ set }) => set).filter((member) =>
    member.longTerm && dice.chance(0.3)
  )
    .slice(0, 32).map(({ picture, used }) => ({
      pocLsb: picture.poc & (1 << log2MaxPocLsb) - 1,
      used,
    }));
  return {
    id: dice.below(16),
    vpsId: dice.below(16),
    maxSubLayers: 1 + Math.max(...pictures.map(({ temporalId }) => temporalId)),
    profile: profile
      ? declare(profile)
      : declareLoosely(extended ? 4 : depth > 8 ? 2 : 1),
    chromaFormatIdc,
    width,
    height,
    crop: size
      ? {
        left: 0,
        right: width - size.width,
        top: 0,
        bottom: height - size.height,
      }
      : { left: cut(), right: cut(), top: cut(), bottom: 2 * cut() },
    bitDepthLuma,
    bitDepthChroma,
    log2MaxPocLsb,
    // The buffer and the latency leave room, so that only reordering decides the output.
    maxDecPicBuffering: needs.references + maxNumReorderPics + 1,
    maxNumReorderPics,
    maxLatencyPictures: dice.chance(0.7)
      ? Infinity
      : Math.max(needs.latency + 1, maxNumReorderPics),
    log2MinCbSize,
    log2CtbSize,
    log2MinTbSize,
    log2MaxTbSize: dice.chance(0.7)
      ? largest
      : dice.between(log2MinTbSize, largest),
    maxTransformDepthInter: dice.edgy(0, log2CtbSize - log2MinTbSize),
    maxTransformDepthIntra: dice.edgy(0, log2CtbSize - log2MinTbSize),
    widthInCtbs: Math.ceil(width / 2 ** log2CtbSize),
    heightInCtbs: Math.ceil(height / 2 ** log2CtbSize),
    scalingLists: !dice.has("scalingLists")
      ? undefined
      : dice.chance(0.3)
      ? DEFAULT_SCALING_LISTS
      : drawScalingLists(dice),
    ampEnabled: dice.has("amp"),
    saoEnabled: dice.has("sao"),
    pcm: dice.has("pcm") ? pcm : undefined,
    shortTermSets: pictures.filter(() => dice.chance(0.5)).map(shortTermOf),
    longTermCandidates: dice.has("longTerm") ? longTerm : undefined,
    temporalMvpEnabled: dice.has("temporalMvp"),
    strongIntraSmoothing: dice.has("strongIntraSmoothing"),
    vui: {
      colorSpace: colorSpaceOf(UNSPECIFIED, UNSPECIFIED, UNSPECIFIED, null),
    },
    transformSkipRotation: dice.has("transformSkipRotation"),
    transformSkipContext: dice.has("transformSkipContext"),
    implicitRdpcm: dice.has("implicitRdpcm"),
    explicitRdpcm: dice.has("explicitRdpcm"),
    extendedPrecision: dice.has("extendedPrecision"),
    intraSmoothingDisabled: dice.has("intraSmoothingDisabled"),
    highPrecisionOffsets: dice.has("highPrecisionOffsets"),
    persistentRiceAdaptation: dice.has("persistentRiceAdaptation"),
    cabacBypassAlignment: dice.has("cabacBypassAlignment"),
    unsupported: undefined,
  };
}

export function drawPps(dice: Chooser, sps: Sps): Pps {
  const groupSize = (enabled: boolean): number =>
    enabled
      ? dice.between(sps.log2MinCbSize, sps.log2CtbSize)
      : sps.log2CtbSize;
  const chromaOffset = (): number =>
    dice.has("chromaQpOffsets") ? dice.edgy(-12, 12) : 0;
  const saoScale = (depth: number): number =>
    dice.has("saoOffsetScale") ? dice.between(0, Math.max(0, depth - 10)) : 0;
  const cuQpDeltaEnabled = dice.uses("qpDelta");
  const transformSkipEnabled = dice.uses("transformSkip");
  const hasOffsetList = dice.uses("chromaQpOffsetLists") &&
    sps.chromaFormatIdc !== 0;
  const [minWidth, minHeight] = [MIN_TILE_WIDTH, MIN_TILE_HEIGHT].map((side) =>
    side >> sps.log2CtbSize
  );
  const tiled = dice.uses("tiles") &&
    (!dice.conforms ||
      sps.widthInCtbs >= minWidth && sps.heightInCtbs >= minHeight);
  const columnBounds = drawTileBounds(dice, tiled, sps.widthInCtbs, minWidth);
  const rowBounds = drawTileBounds(dice, tiled, sps.heightInCtbs, minHeight);
  const tilesEnabled = columnBounds.length + rowBounds.length > 4;
  return {
    id: dice.edgy(0, 63),
    sps,
    dependentSliceSegmentsEnabled: dice.uses("dependentSegments"),
    outputFlagPresent: dice.has("hiddenPictures"),
    numExtraSliceHeaderBits: dice.uses("ignoredSyntax") ? dice.below(3) : 0,
    signDataHiding: dice.uses("signHiding"),
    cabacInitPresent: dice.chance(0.5),
    numRefIdxDefaultActive: [dice.between(1, 3), dice.between(1, 3)],
    initQp: dice.edgy(6 * (8 - sps.bitDepthLuma), 51),
    constrainedIntraPred: dice.uses("constrainedIntra"),
    transformSkipEnabled,
    cuQpDeltaEnabled,
    log2MinCuQpDeltaSize: groupSize(cuQpDeltaEnabled),
    cbQpOffset: chromaOffset(),
    crQpOffset: chromaOffset(),
    sliceChromaQpOffsetsPresent: dice.uses("chromaQpOffsets", 0.6),
    weightedPred: dice.uses("weights"),
    weightedBipred: dice.uses("weights"),
    transquantBypassEnabled: dice.uses("lossless"),
    tilesEnabled,
    // The first edition of the profiles does not allow both.
    wavefronts: dice.uses("wavefronts") && !(dice.conforms && tilesEnabled),
    columnBounds,
    rowBounds,
    loopFilterAcrossTiles: dice.chance(0.5) || !tilesEnabled,
    loopFilterAcrossSlices: dice.chance(0.8),
    deblockingOverrideEnabled: dice.uses("sliceDeblocking") &&
      dice.has("deblocking"),
    ...drawDeblocking(dice),
    scalingLists: dice.uses("scalingLists", 0.4)
      ? drawScalingLists(dice)
      : sps.scalingLists,
    listsModificationPresent: dice.uses("listModification"),
    log2ParallelMergeLevel: dice.has("parallelMerge")
      ? dice.between(2, sps.log2CtbSize)
      : 2,
    sliceHeaderExtensionPresent: dice.uses("ignoredSyntax"),
    log2MaxTransformSkipSize:
      transformSkipEnabled && dice.has("largeTransformSkip")
        ? dice.between(2, sps.log2MaxTbSize)
        : 2,
    crossComponentPrediction: dice.uses("crossComponentPrediction") &&
      sps.chromaFormatIdc === 3,
    log2MinCuChromaQpOffsetSize: groupSize(hasOffsetList),
    chromaQpOffsetList: times(
      hasOffsetList
        ? dice.pick(dice.has("shortOffsetLists") ? [2, 3, 4, 5] : [1, 6])
        : 0,
      () => [dice.edgy(-12, 12), dice.edgy(-12, 12)],
    ),
    log2SaoOffsetScaleLuma: saoScale(sps.bitDepthLuma),
    log2SaoOffsetScaleChroma: saoScale(sps.bitDepthChroma),
    unsupported: undefined,
  };
}

export function drawDeblocking(
  dice: Chooser,
): Pick<Pps, "deblockingDisabled" | "betaOffset" | "tcOffset"> {
  const enabled = dice.uses("deblocking");
  const offset = (): number => 2 * dice.edgy(-6, 6);
  const [betaOffset, tcOffset] = dice.chance(0.6) && enabled
    ? [offset(), offset()]
    : [0, 0];
  return { deblockingDisabled: !enabled, betaOffset, tcOffset };
}

/** The bounds of tile columns or rows, in coding tree blocks. A profile's are `least` apart. */
function drawTileBounds(
  dice: Chooser,
  tiled: boolean,
  size: number,
  least: number,
): number[] {
  const bounds = [0];
  for (let i = 1; i < size; i++) {
    const fits = Math.min(i - bounds.at(-1)!, size - i) >= least &&
      bounds.length < MAX_TILES;
    const wanted = dice.chance(dice.conforms ? 0.7 : 0.35) && tiled;
    if (wanted && (fits || !dice.conforms)) bounds.push(i);
  }
  return [...bounds, size];
}

function drawScalingLists(dice: Chooser): ScalingLists {
  const [least, most] = dice.pick([[1, 255], [8, 40], [8, 40]]);
  const lists: ScalingList[][] = [[], [], [], []];
  lists.forEach((row, sizeId) => {
    const step = sizeId === 3 ? 3 : 1;
    for (let matrixId = 0; matrixId < 6; matrixId++) {
      if (matrixId % step !== 0) row.push(lists[2][matrixId]);
      else if (dice.chance(0.2)) {
        row.push(DEFAULT_SCALING_LISTS[sizeId][matrixId]);
      } else if (dice.chance(0.3) && matrixId > 0) {
        row.push(row[step * dice.below(matrixId / step)]);
      } else {
        const values = Uint8Array.from(
          times(sizeId === 0 ? 16 : 64, () => dice.between(least, most)),
        );
        row.push({ values, dc: sizeId > 1 ? dice.edgy(least, most) : 8 });
      }
    }
  });
  return lists;
}
