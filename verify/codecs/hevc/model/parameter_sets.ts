/**
 * Writes parameter sets (7.3.2). Where the syntax has several ways to say a thing,
 * dice choose among them.
 *
 * @module
 */
import { DEFAULT_SCALING_LISTS } from "../../../../core/hevc/scaling_lists.ts";
import type {
  Pps,
  ScalingList,
  ScalingLists,
  ShortTermSet,
  Sps,
} from "../../../../core/hevc/syntax.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { type Dice, times } from "../../../harness/dice.ts";

/** The VPS that goes with an SPS. */
export function writeVps(sps: Sps): Uint8Array {
  const bits = new BitWriter();
  bits.u(4, sps.vpsId);
  bits.code("11000000");
  writeLayers(bits, sps, 0xffff);
  writeOrdering(bits, sps, false);
  bits.u(6, 0);
  bits.ue(0);
  bits.code("00");
  return bits.finish();
}

export function writeSps(sps: Sps, dice: Dice): Uint8Array {
  const bits = new BitWriter();
  const { chromaFormatIdc, crop, pcm, longTermCandidates, scalingLists } = sps;
  bits.u(4, sps.vpsId);
  writeLayers(bits, sps);
  bits.ue(sps.id);
  bits.ue(chromaFormatIdc);
  if (chromaFormatIdc === 3) bits.flag(false);
  bits.ue(sps.width);
  bits.ue(sps.height);
  if (bits.flag(Object.values(crop).some(Boolean))) {
    const across = [1, 2, 2, 1][chromaFormatIdc],
      down = [1, 2, 1, 1][chromaFormatIdc];
    for (
      const offset of [
        crop.left / across,
        crop.right / across,
        crop.top / down,
        crop.bottom / down,
      ]
    ) {
      bits.ue(offset);
    }
  }
  bits.ue(sps.bitDepthLuma - 8);
  bits.ue(sps.bitDepthChroma - 8);
  bits.ue(sps.log2MaxPocLsb - 4);
  writeOrdering(bits, sps, dice.chance(0.5));
  bits.ue(sps.log2MinCbSize - 3);
  bits.ue(sps.log2CtbSize - sps.log2MinCbSize);
  bits.ue(sps.log2MinTbSize - 2);
  bits.ue(sps.log2MaxTbSize - sps.log2MinTbSize);
  bits.ue(sps.maxTransformDepthInter);
  bits.ue(sps.maxTransformDepthIntra);
  if (
    bits.flag(scalingLists !== undefined) &&
    bits.flag(scalingLists !== DEFAULT_SCALING_LISTS)
  ) {
    writeScalingLists(bits, scalingLists!);
  }
  bits.flag(sps.ampEnabled);
  bits.flag(sps.saoEnabled);
  bits.flag(pcm !== undefined);
  if (pcm) {
    bits.u(4, pcm.bitDepthLuma - 1);
    bits.u(4, pcm.bitDepthChroma - 1);
    bits.ue(pcm.log2MinSize - 3);
    bits.ue(pcm.log2MaxSize - pcm.log2MinSize);
    bits.flag(pcm.loopFilterDisabled);
  }
  bits.ue(sps.shortTermSets.length);
  sps.shortTermSets.forEach((set, i) =>
    writeShortTermSet(bits, set, sps.shortTermSets.slice(0, i), false, dice)
  );
  if (bits.flag(longTermCandidates !== undefined)) {
    bits.ue(longTermCandidates!.length);
  }
  for (const { pocLsb, used } of longTermCandidates ?? []) {
    bits.u(sps.log2MaxPocLsb, pocLsb);
    bits.flag(used);
  }
  bits.flag(sps.temporalMvpEnabled);
  bits.flag(sps.strongIntraSmoothing);
  // There is no VUI.
  bits.flag(false);
  if (writeExtensionFlags(bits, sps)) {
    for (
      const flag of [
        sps.transformSkipRotation,
        sps.transformSkipContext,
        sps.implicitRdpcm,
        sps.explicitRdpcm,
        sps.extendedPrecision,
        sps.intraSmoothingDisabled,
        sps.highPrecisionOffsets,
        sps.persistentRiceAdaptation,
        sps.cabacBypassAlignment,
      ]
    ) bits.flag(flag);
  }
  return bits.finish();
}

export function writePps(pps: Pps, dice: Dice): Uint8Array {
  const bits = new BitWriter();
  const { sps, chromaQpOffsetList } = pps;
  bits.ue(pps.id);
  bits.ue(sps.id);
  bits.flag(pps.dependentSliceSegmentsEnabled);
  bits.flag(pps.outputFlagPresent);
  bits.u(3, pps.numExtraSliceHeaderBits);
  bits.flag(pps.signDataHiding);
  bits.flag(pps.cabacInitPresent);
  for (const count of pps.numRefIdxDefaultActive) bits.ue(count - 1);
  bits.se(pps.initQp - 26);
  bits.flag(pps.constrainedIntraPred);
  bits.flag(pps.transformSkipEnabled);
  if (bits.flag(pps.cuQpDeltaEnabled)) {
    bits.ue(sps.log2CtbSize - pps.log2MinCuQpDeltaSize);
  }
  bits.se(pps.cbQpOffset);
  bits.se(pps.crQpOffset);
  bits.flag(pps.sliceChromaQpOffsetsPresent);
  bits.flag(pps.weightedPred);
  bits.flag(pps.weightedBipred);
  bits.flag(pps.transquantBypassEnabled);
  bits.flag(pps.tilesEnabled);
  bits.flag(pps.wavefronts);
  if (pps.tilesEnabled) writeTiles(bits, pps, dice);
  bits.flag(pps.loopFilterAcrossSlices);
  if (
    bits.flag(
      pps.deblockingOverrideEnabled || pps.deblockingDisabled ||
        pps.betaOffset !== 0 || pps.tcOffset !== 0,
    )
  ) {
    bits.flag(pps.deblockingOverrideEnabled);
    writeDeblocking(bits, pps);
  }
  if (bits.flag(pps.scalingLists !== sps.scalingLists)) {
    writeScalingLists(bits, pps.scalingLists!);
  }
  bits.flag(pps.listsModificationPresent);
  bits.ue(pps.log2ParallelMergeLevel - 2);
  bits.flag(pps.sliceHeaderExtensionPresent);
  if (writeExtensionFlags(bits, sps)) {
    if (pps.transformSkipEnabled) bits.ue(pps.log2MaxTransformSkipSize - 2);
    bits.flag(pps.crossComponentPrediction);
    if (bits.flag(chromaQpOffsetList.length > 0)) {
      bits.ue(sps.log2CtbSize - pps.log2MinCuChromaQpOffsetSize);
      bits.ue(chromaQpOffsetList.length - 1);
      for (const offset of chromaQpOffsetList.flat()) bits.se(offset);
    }
    bits.ue(pps.log2SaoOffsetScaleLuma);
    bits.ue(pps.log2SaoOffsetScaleChroma);
  }
  return bits.finish();
}

/** The switch and offsets of deblocking, in a PPS or a slice header. */
export function writeDeblocking(
  bits: BitWriter,
  control: Pick<Pps, "deblockingDisabled" | "betaOffset" | "tcOffset">,
): void {
  if (bits.flag(control.deblockingDisabled)) return;
  bits.se(control.betaOffset / 2);
  bits.se(control.tcOffset / 2);
}

/** st_ref_pic_set() (7.3.7), mostly predicted from an earlier set if one will do. */
export function writeShortTermSet(
  bits: BitWriter,
  set: ShortTermSet,
  earlier: readonly ShortTermSet[],
  inSliceHeader: boolean,
  dice: Dice,
): void {
  const sources = inSliceHeader ? earlier.toReversed() : earlier.slice(-1);
  const ways = sources.flatMap((source, distance) => {
    const deltas = [...source.map(({ deltaPoc }) => deltaPoc), 0];
    return deltas.map((delta) => (set[0]?.deltaPoc ?? 1) - delta)
      .filter((shift) =>
        shift !== 0 &&
        set.every(({ deltaPoc }) => deltas.includes(deltaPoc - shift))
      )
      .map((shift) => ({ distance, deltas, shift }));
  });
  if (earlier.length > 0 && bits.flag(ways.length > 0 && dice.chance(0.8))) {
    const { distance, deltas, shift } = dice.pick(ways);
    if (inSliceHeader) bits.ue(distance);
    bits.flag(shift < 0);
    bits.ue(Math.abs(shift) - 1);
    for (const delta of deltas) {
      const entry = set.find(({ deltaPoc }) => deltaPoc === delta + shift);
      if (!bits.flag(entry?.used ?? false)) bits.flag(entry !== undefined);
    }
    return;
  }
  const sides = [-1, 1].map((sign) =>
    set.filter(({ deltaPoc }) => Math.sign(deltaPoc) === sign)
  );
  for (const side of sides) bits.ue(side.length);
  for (const side of sides) {
    side.forEach(({ deltaPoc, used }, i) => {
      bits.ue(Math.abs(deltaPoc - (side[i - 1]?.deltaPoc ?? 0)) - 1);
      bits.flag(used);
    });
  }
}

/** From max_sub_layers_minus1 to the end of profile_tier_level(). */
function writeLayers(
  bits: BitWriter,
  { maxSubLayers, profile }: Sps,
  reserved?: number,
): void {
  bits.u(3, maxSubLayers - 1);
  bits.flag(maxSubLayers === 1);
  if (reserved !== undefined) bits.u(16, reserved);
  const writeProfile = (): void => {
    bits.u(2, profile.profileSpace);
    bits.flag(profile.highTier);
    bits.u(5, profile.profileIdc);
    bits.u(32, profile.compatibility);
    for (const byte of profile.constraints) bits.u(8, byte);
  };
  writeProfile();
  bits.u(8, profile.levelIdc);
  if (maxSubLayers === 1) return;
  // The lowest sub-layer repeats the profile, and each has a level.
  times(8, (i) => bits.u(2, i >= maxSubLayers - 1 ? 0 : i === 0 ? 3 : 1));
  writeProfile();
  times(maxSubLayers - 1, () => bits.u(8, profile.levelIdc));
}

function writeOrdering(bits: BitWriter, sps: Sps, forEachLayer: boolean): void {
  times(bits.flag(forEachLayer) ? sps.maxSubLayers : 1, () => {
    bits.ue(sps.maxDecPicBuffering - 1);
    bits.ue(sps.maxNumReorderPics);
    bits.ue(
      sps.maxLatencyPictures === Infinity
        ? 0
        : sps.maxLatencyPictures - sps.maxNumReorderPics + 1,
    );
  });
}

/** Says whether a range extension follows, as it does in all of its profiles. */
function writeExtensionFlags(bits: BitWriter, { profile }: Sps): boolean {
  if (bits.flag(profile.profileIdc > 3)) bits.code("10000000");
  return profile.profileIdc > 3;
}

function writeTiles(bits: BitWriter, pps: Pps, dice: Dice): void {
  const both = [pps.columnBounds, pps.rowBounds];
  for (const bounds of both) bits.ue(bounds.length - 2);
  const uniform = both.every((bounds) =>
    bounds.every((bound, i) =>
      bound === Math.floor(i * bounds.at(-1)! / (bounds.length - 1))
    )
  );
  if (!bits.flag(uniform && dice.chance(0.8))) {
    for (const bounds of both) {
      times(bounds.length - 2, (i) => bits.ue(bounds[i + 1] - bounds[i] - 1));
    }
  }
  bits.flag(pps.loopFilterAcrossTiles);
}

/** scaling_list_data() (7.3.4). A list that is the same object as another is predicted. */
function writeScalingLists(bits: BitWriter, lists: ScalingLists): void {
  lists.forEach((row, sizeId) => {
    const step = sizeId === 3 ? 3 : 1;
    const coded = row.filter((_, matrixId) => matrixId % step === 0);
    coded.forEach((list, i) => {
      const distance = i - coded.indexOf(list);
      if (
        bits.flag(
          distance === 0 && list !== DEFAULT_SCALING_LISTS[sizeId][i * step],
        )
      ) {
        writeScalingList(bits, list, sizeId);
      } else bits.ue(distance);
    });
  });
}

function writeScalingList(
  bits: BitWriter,
  { values, dc }: ScalingList,
  sizeId: number,
): void {
  if (sizeId > 1) bits.se(dc - 8);
  values.forEach((value, i) =>
    bits.se(value - (values[i - 1] ?? (sizeId > 1 ? dc : 8)) << 24 >> 24)
  );
}
