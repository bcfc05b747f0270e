/** Cuts a picture into slices and segments (6.3.1), and draws their headers. @module */
import { NalType } from "../../../../core/hevc/nal.ts";
import {
  type Pps,
  type PredWeightTable,
  type SliceFields,
  SliceType,
  type Sps,
} from "../../../../core/hevc/syntax.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { HeaderModel } from "../model/slice_header.ts";
import { drawDeblocking, shortTermOf } from "./parameter_sets.ts";
import { MAX_SEGMENTS } from "./profiles.ts";
import type { Chooser } from "./recipe.ts";
import type { Member, PictureOutline } from "./structure.ts";

/** A coding tree block. */
export interface Block {
  readonly address: number;
  readonly tile: number;
  /** Its place in its tile. */
  readonly column: number;
  readonly row: number;
}

/** A slice segment, but for its data. */
export interface SegmentOutline {
  readonly header: HeaderModel;
  readonly blocks: readonly Block[];
  /** RefPicList0 and RefPicList1. */
  readonly lists: readonly (readonly Member[])[];
}

/** `earlier` are the pictures before it in its sequence. */
export function drawSegments(
  dice: Chooser,
  pps: Pps,
  picture: PictureOutline,
  earlier: readonly PictureOutline[],
): SegmentOutline[] {
  const common = drawPictureFields(dice, pps.sps, picture, earlier);
  const used = picture.set.filter((member) => member.used);
  const collocated = dice.pick(used);
  const blocks = blocksOf(pps);
  // Each cut may force another at the end of its row or tile.
  const budget = { cuts: dice.conforms ? (MAX_SEGMENTS - 1) / 3 : Infinity };
  const density = Math.min(
    dice.pick([0.08, 0.3, 0.6]),
    budget.cuts / blocks.length,
  );
  return cut(dice, pps, blocks, dice.has("slices") ? density : 0, budget)
    .flatMap(
      (slice) => {
        const sliceAddress = slice[0].address;
        const { lists, ...prediction } = drawPrediction(
          dice,
          pps,
          picture,
          common.temporalMvpEnabled ? collocated : undefined,
        );
        const fields: SliceFields = {
          sliceAddress,
          ...common,
          ...prediction,
          ...drawFilters(dice, pps),
        };
        return cut(
          dice,
          pps,
          slice,
          pps.dependentSliceSegmentsEnabled ? 0.3 : 0,
          budget,
        )
          .map((part, i) => ({
            blocks: part,
            lists,
            header: {
              ...fields,
              pps,
              firstInPicture: part[0] === blocks[0],
              noOutputOfPriorPics: picture.discards &&
                picture.nalType !== NalType.Cra,
              dependent: i > 0,
              segmentAddress: part[0].address,
            },
          }));
      },
    );
}

/** The blocks in tile scan. */
function blocksOf(
  { sps, columnBounds: columns, rowBounds: rows }: Pps,
): Block[] {
  return times(sps.widthInCtbs * sps.heightInCtbs, (address) => {
    const x = address % sps.widthInCtbs,
      y = Math.floor(address / sps.widthInCtbs);
    const i = columns.findLastIndex((bound) => bound <= x),
      j = rows.findLastIndex((bound) => bound <= y);
    return {
      address,
      tile: j * columns.length + i,
      column: x - columns[i],
      row: y - rows[j],
    };
  }).sort((a, b) => a.tile - b.tile);
}

/**
 * A part has whole tiles or lies within one. With wavefronts, one that begins
 * inside a row ends with that row.
 */
function cut(
  dice: Chooser,
  { wavefronts }: Pps,
  blocks: readonly Block[],
  density: number,
  budget: { cuts: number },
): Block[][] {
  const parts: Block[][] = [];
  for (const block of blocks) {
    const part = parts.at(-1), first = part?.[0] ?? block;
    const startsTile = block.column + block.row === 0;
    const must = startsTile && first.column + first.row > 0 ||
      wavefronts && block.column === 0 && first.column > 0;
    const may = startsTile || block.tile === first.tile;
    if (!part || must || dice.chance(density) && may && --budget.cuts >= 0) {
      parts.push([block]);
    } else part.push(block);
  }
  return parts;
}

/** What all slices of a picture agree on. */
function drawPictureFields(
  dice: Chooser,
  sps: Sps,
  picture: PictureOutline,
  earlier: readonly PictureOutline[],
): Pick<
  SliceFields,
  "picOutput" | "pocLsb" | "shortTerm" | "longTerm" | "temporalMvpEnabled"
> {
  const lsbOf = ({ poc }: PictureOutline): number =>
    poc & (1 << sps.log2MaxPocLsb) - 1;
  const cycleOf = ({ poc }: PictureOutline): number => poc >> sps.log2MaxPocLsb;
  const shortTerm = shortTermOf(picture);
  const isIdr = picture.nalType === NalType.IdrWRadl ||
    picture.nalType === NalType.IdrNLp;
  return {
    picOutput: picture.outputFlag,
    pocLsb: lsbOf(picture),
    shortTerm: !isIdr &&
        sps.shortTermSets.find((set) =>
          JSON.stringify(set) === JSON.stringify(shortTerm)
        ) || shortTerm,
    longTerm: picture.set.filter((member) => member.longTerm).map(
      ({ picture: other, used }) => {
        const ambiguous = [...earlier, picture].some((third) =>
          third !== other && lsbOf(third) === lsbOf(other)
        );
        const entry = { pocLsb: lsbOf(other), used };
        return dice.chance(0.3) || ambiguous
          ? { ...entry, msbCycle: cycleOf(picture) - cycleOf(other) }
          : entry;
      },
    ),
    temporalMvpEnabled: dice.uses("temporalMvp") && !isIdr,
  };
}

type Filters = Pick<
  SliceFields,
  | "saoLuma"
  | "saoChroma"
  | "sliceQp"
  | "cbQpOffset"
  | "crQpOffset"
  | "cuChromaQpOffsetEnabled"
  | "deblockingDisabled"
  | "betaOffset"
  | "tcOffset"
  | "loopFilterAcrossSlices"
>;

function drawFilters(dice: Chooser, pps: Pps): Filters {
  const { sps } = pps;
  const saoLuma = dice.uses("sao"),
    saoChroma = dice.uses("sao") && sps.chromaFormatIdc !== 0;
  const { deblockingDisabled, betaOffset, tcOffset } =
    pps.deblockingOverrideEnabled && dice.chance(0.6)
      ? drawDeblocking(dice)
      : pps;
  const offset = (ofPps: number): number =>
    pps.sliceChromaQpOffsetsPresent
      ? clamp(dice.edgy(-12, 12), -12 - ofPps, 12 - ofPps)
      : 0;
  return {
    saoLuma,
    saoChroma,
    sliceQp: dice.uses("extremeQps", 0.6)
      ? dice.edgy(6 * (8 - sps.bitDepthLuma), 51)
      : dice.between(12, 40),
    cbQpOffset: offset(pps.cbQpOffset),
    crQpOffset: offset(pps.crQpOffset),
    cuChromaQpOffsetEnabled: dice.chance(0.8) &&
      pps.chromaQpOffsetList.length > 0,
    deblockingDisabled,
    betaOffset,
    tcOffset,
    loopFilterAcrossSlices: pps.loopFilterAcrossSlices &&
      (!dice.uses("sliceEdges", 0.4) ||
        !saoLuma && !saoChroma && deblockingDisabled),
  };
}

type Prediction =
  & Pick<
    SliceFields,
    | "sliceType"
    | "numRefIdxActive"
    | "listEntries"
    | "mvdL1Zero"
    | "initType"
    | "collocatedList"
    | "collocatedRefIdx"
    | "weights"
    | "maxNumMergeCand"
  >
  & Pick<SegmentOutline, "lists">;

/** Draws the lists again until they have the `collocated` picture, which all slices share. */
function drawPrediction(
  dice: Chooser,
  pps: Pps,
  picture: PictureOutline,
  collocated: Member | undefined,
): Prediction {
  const used = picture.set.filter((member) => member.used);
  const isB = dice.uses("bSlices", 0.65);
  if (used.length === 0 || !isB && !dice.uses("pSlices")) {
    return {
      sliceType: SliceType.I,
      numRefIdxActive: [0, 0],
      listEntries: [],
      mvdL1Zero: false,
      initType: 0,
      collocatedList: 0,
      collocatedRefIdx: 0,
      weights: undefined,
      maxNumMergeCand: 1,
      lists: [[], []],
    };
  }
  const longTerm = used.filter((member) => member.longTerm);
  const before = used.filter((member) =>
    !member.longTerm && member.picture.poc < picture.poc
  );
  const after = used.filter((member) =>
    !member.longTerm && member.picture.poc > picture.poc
  ).reverse();
  const orders = [[...before, ...after, ...longTerm], [
    ...after,
    ...before,
    ...longTerm,
  ]];
  for (;;) {
    const count = (): number =>
      dice.chance(0.1) ? dice.edgy(1, 15) : dice.between(1, used.length + 1);
    const [l0, l1] = dice.chance(0.3)
      ? pps.numRefIdxDefaultActive
      : [count(), count()];
    const numRefIdxActive = [l0, isB ? l1 : 0] as const;
    const listEntries = numRefIdxActive.map((length) =>
      pps.listsModificationPresent && used.length > 1 && length > 0 &&
        dice.chance(0.6)
        ? times(length, () => dice.below(used.length))
        : undefined
    );
    const lists = orders.map((order, list) =>
      times(
        numRefIdxActive[list],
        (i) => order[listEntries[list]?.[i] ?? i % order.length],
      )
    );
    const collocatedList = collocated && isB && dice.chance(0.5) ? 1 : 0;
    const collocatedRefIdx = collocated
      ? lists[collocatedList].lastIndexOf(collocated)
      : 0;
    if (collocatedRefIdx < 0) continue;
    return {
      sliceType: isB ? SliceType.B : SliceType.P,
      numRefIdxActive,
      listEntries,
      mvdL1Zero: isB && dice.chance(0.25),
      initType: pps.cabacInitPresent ? dice.between(1, 2) : isB ? 2 : 1,
      collocatedList,
      collocatedRefIdx,
      weights: (isB ? pps.weightedBipred : pps.weightedPred)
        ? drawWeights(dice, pps.sps, numRefIdxActive)
        : undefined,
      maxNumMergeCand: dice.chance(0.5) ? 5 : dice.between(1, 5),
      lists,
    };
  }
}

function drawWeights(
  dice: Chooser,
  sps: Sps,
  counts: readonly number[],
): PredWeightTable {
  const hasChroma = sps.chromaFormatIdc !== 0;
  const luma = dice.below(8), chroma = hasChroma ? dice.below(8) : luma;
  const wild = dice.uses("extremeWeights", 0.6);
  // 7.4.7.3 allows so many flags, of which those for chroma count twice.
  let room = 24;
  const draw = (
    weighted: boolean,
    denom: number,
    depth: number,
  ): [number, number] => {
    if (!weighted) return [1 << denom, 0];
    const unit = sps.highPrecisionOffsets ? 1 : 1 << depth - 8,
      half = (1 << depth - 1) / unit;
    const delta = wild
      ? dice.edgy(-128, 127)
      : dice.between(-1 << denom >> 1, 1 << denom >> 1);
    // Further from 1, a chroma weight would put delta_chroma_offset out of its range.
    const weight = clamp((1 << denom) + delta, -1 << denom, 3 << denom);
    return [
      weight,
      unit *
      (wild ? dice.edgy(-half, half - 1) : dice.between(-24, 24)),
    ];
  };
  const [l0, l1] = counts.map((count) =>
    times(count, () => {
      const hasLumaWeight = dice.chance(0.7) && (room -= 1) >= 0;
      const hasChromaWeight = hasChroma && dice.chance(0.7) && (room -= 2) >= 0;
      const y = draw(hasLumaWeight, luma, sps.bitDepthLuma);
      if (hasLumaWeight && wild) y[0] = (1 << luma) + dice.edgy(-128, 127);
      const [cb, cr] = times(2, () =>
        draw(hasChromaWeight, chroma, sps.bitDepthChroma));
      return {
        weight: [y[0], cb[0], cr[0]] as const,
        offset: [y[1], cb[1], cr[1]] as const,
      };
    })
  );
  return {
    lumaLog2WeightDenom: luma,
    chromaLog2WeightDenom: chroma,
    lists: [l0, l1],
  };
}
