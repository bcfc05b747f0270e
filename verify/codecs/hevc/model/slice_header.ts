/** Writes slice_segment_header() (7.3.6). @module */
import { NalType } from "../../../../core/hevc/nal.ts";
import { type SliceHeader, SliceType } from "../../../../core/hevc/syntax.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import { writeDeblocking, writeShortTermSet } from "./parameter_sets.ts";

/** A header without the fields that are known only once it and its slice data are written. */
export type HeaderModel = Omit<
  SliceHeader,
  "entryPointOffsets" | "headerBytes"
>;

function writeIndex(bits: BitWriter, value: number, count: number): void {
  bits.u(Math.ceil(Math.log2(count)), value);
}

/** Gives the header's part of the RBSP. */
export function writeSliceHeader(
  header: HeaderModel,
  nalType: number,
  entryPointOffsets: readonly number[],
  dice: Dice,
): Uint8Array {
  const bits = new BitWriter();
  const { pps, pps: { sps } } = header;
  bits.flag(header.firstInPicture);
  if (nalType >= NalType.BlaWLp) bits.flag(header.noOutputOfPriorPics);
  bits.ue(pps.id);
  if (!header.firstInPicture) {
    if (pps.dependentSliceSegmentsEnabled) bits.flag(header.dependent);
    writeIndex(bits, header.segmentAddress, sps.widthInCtbs * sps.heightInCtbs);
  }
  if (!header.dependent) writeSliceFields(bits, header, nalType, dice);
  if (pps.tilesEnabled || pps.wavefronts) bits.ue(entryPointOffsets.length);
  if (entryPointOffsets.length > 0) {
    const length = dice.edgy(
      32 - Math.clz32(Math.max(...entryPointOffsets)),
      32,
    );
    bits.ue(length - 1);
    for (const offset of entryPointOffsets) bits.u(length, offset - 1);
  }
  if (pps.sliceHeaderExtensionPresent) {
    // Zeros bring emulation prevention bytes into the header.
    const bytes = times(dice.below(8), () => dice.pick([0, 0, 0, 1, 3, 255]));
    bits.ue(bytes.length);
    for (const byte of bytes) bits.u(8, byte);
  }
  return bits.finish();
}

function writeSliceFields(
  bits: BitWriter,
  header: HeaderModel,
  nalType: number,
  dice: Dice,
): void {
  const { pps, pps: { sps } } = header;
  bits.u(pps.numExtraSliceHeaderBits, 0);
  bits.ue(header.sliceType);
  if (pps.outputFlagPresent) bits.flag(header.picOutput);
  if (nalType !== NalType.IdrWRadl && nalType !== NalType.IdrNLp) {
    writeReferences(bits, header, dice);
  }
  if (sps.saoEnabled) {
    bits.flag(header.saoLuma);
    if (sps.chromaFormatIdc !== 0) bits.flag(header.saoChroma);
  }
  if (header.sliceType !== SliceType.I) writeInterFields(bits, header);
  bits.se(header.sliceQp - pps.initQp);
  if (pps.sliceChromaQpOffsetsPresent) {
    bits.se(header.cbQpOffset);
    bits.se(header.crQpOffset);
  }
  if (pps.chromaQpOffsetList.length > 0) {
    bits.flag(header.cuChromaQpOffsetEnabled);
  }
  const overrides = (["deblockingDisabled", "betaOffset", "tcOffset"] as const)
    .some((key) => header[key] !== pps[key]);
  if (pps.deblockingOverrideEnabled && bits.flag(overrides)) {
    writeDeblocking(bits, header);
  }
  if (
    pps.loopFilterAcrossSlices &&
    (header.saoLuma || header.saoChroma || !header.deblockingDisabled)
  ) {
    bits.flag(header.loopFilterAcrossSlices);
  }
}

function writeReferences(
  bits: BitWriter,
  header: HeaderModel,
  dice: Dice,
): void {
  const { shortTerm, longTerm, pps: { sps } } = header;
  const { shortTermSets: sets, longTermCandidates: candidates } = sps;
  bits.u(sps.log2MaxPocLsb, header.pocLsb);
  if (bits.flag(sets.includes(shortTerm))) {
    writeIndex(bits, sets.indexOf(shortTerm), sets.length);
  } else writeShortTermSet(bits, shortTerm, sets, true, dice);
  if (candidates) {
    const indices = longTerm.map(({ pocLsb, used }) =>
      candidates.findIndex((candidate) =>
        candidate.pocLsb === pocLsb && candidate.used === used
      )
    );
    const fromSps = Math.min([...indices, -1].indexOf(-1), candidates.length);
    if (candidates.length > 0) bits.ue(fromSps);
    bits.ue(longTerm.length - fromSps);
    let cycle = 0;
    longTerm.forEach(({ pocLsb, used, msbCycle }, i) => {
      if (i < fromSps) writeIndex(bits, indices[i], candidates.length);
      else {
        bits.u(sps.log2MaxPocLsb, pocLsb);
        bits.flag(used);
      }
      if (i === fromSps) cycle = 0;
      if (bits.flag(msbCycle !== undefined)) bits.ue(msbCycle! - cycle);
      cycle = msbCycle ?? cycle;
    });
  }
  if (sps.temporalMvpEnabled) bits.flag(header.temporalMvpEnabled);
}

function writeInterFields(bits: BitWriter, header: HeaderModel): void {
  const { pps, numRefIdxActive, collocatedList } = header;
  const isB = header.sliceType === SliceType.B;
  const lists = isB ? [0, 1] : [0];
  if (
    bits.flag(
      lists.some((list) =>
        numRefIdxActive[list] !== pps.numRefIdxDefaultActive[list]
      ),
    )
  ) {
    for (const list of lists) bits.ue(numRefIdxActive[list] - 1);
  }
  const total =
    [...header.shortTerm, ...header.longTerm].filter(({ used }) => used).length;
  for (const list of pps.listsModificationPresent && total > 1 ? lists : []) {
    bits.flag(header.listEntries[list] !== undefined);
    for (const entry of header.listEntries[list] ?? []) {
      writeIndex(bits, entry, total);
    }
  }
  if (isB) bits.flag(header.mvdL1Zero);
  if (pps.cabacInitPresent) bits.flag(header.initType !== (isB ? 2 : 1));
  if (header.temporalMvpEnabled) {
    if (isB) bits.flag(collocatedList === 0);
    if (numRefIdxActive[collocatedList] > 1) bits.ue(header.collocatedRefIdx);
  }
  if (header.weights) writeWeights(bits, header);
  bits.ue(5 - header.maxNumMergeCand);
}

/** pred_weight_table() (7.3.6.3). */
function writeWeights(
  bits: BitWriter,
  { weights, pps: { sps } }: HeaderModel,
): void {
  const { lumaLog2WeightDenom: luma, chromaLog2WeightDenom: chroma, lists } =
    weights!;
  const hasChroma = sps.chromaFormatIdc !== 0;
  const unit = (depth: number): number =>
    sps.highPrecisionOffsets ? 1 : 2 ** (depth - 8);
  const half = 2 ** (sps.bitDepthChroma - 1) / unit(sps.bitDepthChroma);
  bits.ue(luma);
  if (hasChroma) bits.se(chroma - luma);
  for (const list of lists) {
    const lumaFlags = list.map(({ weight, offset }) =>
      bits.flag(weight[0] !== 1 << luma || offset[0] !== 0)
    );
    const chromaFlags = list.map(({ weight, offset }) =>
      hasChroma &&
      bits.flag(
        [1, 2].some((c) => weight[c] !== 1 << chroma || offset[c] !== 0),
      )
    );
    list.forEach(({ weight, offset }, i) => {
      if (lumaFlags[i]) {
        bits.se(weight[0] - (1 << luma));
        bits.se(offset[0] / unit(sps.bitDepthLuma));
      }
      for (const c of chromaFlags[i] ? [1, 2] : []) {
        bits.se(weight[c] - (1 << chroma));
        bits.se(
          offset[c] / unit(sps.bitDepthChroma) - half +
            (half * weight[c] >> chroma),
        );
      }
    });
  }
}
