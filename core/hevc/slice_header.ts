import { DecodeError, inRange } from "../errors.ts";
import type { BitReader } from "../h26x/bit_reader.ts";
import { isIdr, isIrap } from "./nal.ts";
import { parseDeblockingControl } from "./pps.ts";
import { MAX_REFERENCES, parseShortTermSet } from "./short_term_sets.ts";
import {
  type LongTermEntry,
  type Pps,
  type SliceFields,
  type SliceHeader,
  SliceType,
  type Sps,
} from "./syntax.ts";
import { parseWeights } from "./weights.ts";

type ReferenceFields = Pick<
  SliceFields,
  "pocLsb" | "shortTerm" | "longTerm" | "temporalMvpEnabled"
>;
type InterFields = Pick<
  SliceFields,
  | "numRefIdxActive"
  | "listEntries"
  | "mvdL1Zero"
  | "initType"
  | "collocatedList"
  | "collocatedRefIdx"
  | "weights"
  | "maxNumMergeCand"
>;

const IDR_FIELDS: ReferenceFields = {
  pocLsb: 0,
  shortTerm: [],
  longTerm: [],
  temporalMvpEnabled: false,
};
const INTRA_FIELDS: InterFields = {
  numRefIdxActive: [0, 0],
  listEntries: [],
  mvdL1Zero: false,
  initType: 0,
  collocatedList: 0,
  collocatedRefIdx: 0,
  weights: undefined,
  maxNumMergeCand: 1,
};

/**
 * Parses slice_segment_header() (7.3.6.1).
 *
 * @param activate Gives the PPS with an id.
 * @param previous The header of the segment before, which a dependent one continues.
 * @throws {DecodeError} If a field is out of range or the data ends early.
 */
export function parseSliceHeader(
  bits: BitReader,
  nalType: number,
  activate: (id: number) => Pps,
  previous: SliceHeader | undefined,
): SliceHeader {
  const firstInPicture = bits.flag("first_slice_segment_in_pic_flag");
  const noOutputOfPriorPics = isIrap(nalType) &&
    bits.flag("no_output_of_prior_pics_flag");
  const pps = activate(bits.ue("slice_pic_parameter_set_id", 0, 63));
  const dependent = !firstInPicture && pps.dependentSliceSegmentsEnabled &&
    bits.flag("dependent_slice_segment_flag");
  const segmentAddress = firstInPicture ? 0 : index(
    bits,
    "slice_segment_address",
    pps.sps.widthInCtbs * pps.sps.heightInCtbs,
  );
  if (dependent && previous?.pps !== pps) {
    throw new DecodeError(
      "missing-slice",
      "A dependent slice segment comes without its slice",
    );
  }
  const slice = dependent
    ? previous!
    : parseSliceFields(bits, nalType, pps, segmentAddress);
  const entryPointOffsets = pps.tilesEnabled || pps.wavefronts
    ? parseEntryPoints(bits, pps)
    : [];
  if (pps.sliceHeaderExtensionPresent) {
    const length = bits.ue("slice_segment_header_extension_length", 0, 256);
    bits.skip("slice_segment_header_extension_data_byte", length, 8);
  }
  inRange(
    "alignment_bit_equal_to_one",
    bits.u("alignment_bit_equal_to_one", 1),
    1,
    1,
  );
  while (bits.position % 8 !== 0) bits.u("alignment_bit_equal_to_zero", 1, 0);
  return {
    ...slice,
    pps,
    firstInPicture,
    noOutputOfPriorPics,
    dependent,
    segmentAddress,
    entryPointOffsets,
    headerBytes: bits.position / 8,
  };
}

/** NumPicTotalCurr (7-43): the pictures that the lists are made from. */
export function usedCountOf({ shortTerm, longTerm }: ReferenceFields): number {
  return [...shortTerm, ...longTerm].filter(({ used }) => used).length;
}

/** An index below `count`, in Ceil(Log2(count)) bits. */
function index(bits: BitReader, name: string, count: number): number {
  return bits.u(name, count > 1 ? 32 - Math.clz32(count - 1) : 0, count - 1);
}

function parseSliceFields(
  bits: BitReader,
  nalType: number,
  pps: Pps,
  sliceAddress: number,
): SliceFields {
  const { sps } = pps;
  bits.skip("slice_reserved_flag", pps.numExtraSliceHeaderBits);
  const sliceType = bits.ue(
    "slice_type",
    isIrap(nalType) ? SliceType.I : 0,
    SliceType.I,
  ) as SliceType;
  const picOutput = !pps.outputFlagPresent || bits.flag("pic_output_flag");
  const references = isIdr(nalType)
    ? IDR_FIELDS
    : parseReferenceFields(bits, sps);
  const saoLuma = sps.saoEnabled && bits.flag("slice_sao_luma_flag");
  const saoChroma = sps.saoEnabled && sps.chromaFormatIdc !== 0 &&
    bits.flag("slice_sao_chroma_flag");
  const inter = sliceType === SliceType.I
    ? INTRA_FIELDS
    : parseInterFields(bits, pps, sliceType === SliceType.B, references);
  const sliceQp = pps.initQp +
    bits.se(
      "slice_qp_delta",
      -6 * (sps.bitDepthLuma - 8) - pps.initQp,
      51 - pps.initQp,
    );
  const chromaOffset = (name: string): number =>
    pps.sliceChromaQpOffsetsPresent ? bits.se(name, -12, 12) : 0;
  const cbQpOffset = chromaOffset("slice_cb_qp_offset");
  const crQpOffset = chromaOffset("slice_cr_qp_offset");
  const cuChromaQpOffsetEnabled = pps.chromaQpOffsetList.length > 0 &&
    bits.flag("cu_chroma_qp_offset_enabled_flag");
  const { deblockingDisabled, betaOffset, tcOffset } =
    pps.deblockingOverrideEnabled &&
      bits.flag("deblocking_filter_override_flag")
      ? parseDeblockingControl(bits, "slice")
      : pps;
  const filtered = saoLuma || saoChroma || !deblockingDisabled;
  return {
    sliceAddress,
    sliceType,
    picOutput,
    ...references,
    saoLuma,
    saoChroma,
    ...inter,
    sliceQp,
    cbQpOffset,
    crQpOffset,
    cuChromaQpOffsetEnabled,
    deblockingDisabled,
    betaOffset,
    tcOffset,
    loopFilterAcrossSlices: pps.loopFilterAcrossSlices &&
      (!filtered || bits.flag("slice_loop_filter_across_slices_enabled_flag")),
  };
}

function parseReferenceFields(bits: BitReader, sps: Sps): ReferenceFields {
  const sets = sps.shortTermSets;
  const pocLsb = bits.u("slice_pic_order_cnt_lsb", sps.log2MaxPocLsb);
  const shortTerm =
    bits.u("short_term_ref_pic_set_sps_flag", 1, Math.min(sets.length, 1))
      ? sets[index(bits, "short_term_ref_pic_set_idx", sets.length)]
      : parseShortTermSet(bits, sets, true);
  return {
    pocLsb,
    shortTerm,
    longTerm: parseLongTermSet(bits, sps, MAX_REFERENCES - shortTerm.length),
    temporalMvpEnabled: sps.temporalMvpEnabled &&
      bits.flag("slice_temporal_mvp_enabled_flag"),
  };
}

function parseLongTermSet(
  bits: BitReader,
  sps: Sps,
  room: number,
): LongTermEntry[] {
  const candidates = sps.longTermCandidates;
  if (!candidates) return [];
  const fromSps = candidates.length > 0
    ? bits.ue("num_long_term_sps", 0, Math.min(candidates.length, room))
    : 0;
  const length = fromSps + bits.ue("num_long_term_pics", 0, room - fromSps);
  let msbCycle = 0;
  return Array.from({ length }, (_, i) => {
    const entry = i < fromSps
      ? candidates[
        candidates.length > 1
          ? index(bits.at(i), "lt_idx_sps", candidates.length)
          : 0
      ]
      : {
        pocLsb: bits.at(i).u("poc_lsb_lt", sps.log2MaxPocLsb),
        used: bits.at(i).flag("used_by_curr_pic_lt_flag"),
      };
    // The cycles add up within each of the two groups (7-40).
    if (i === fromSps) msbCycle = 0;
    if (!bits.at(i).flag("delta_poc_msb_present_flag")) return entry;
    msbCycle += bits.at(i).ue(
      "delta_poc_msb_cycle_lt",
      0,
      2 ** (32 - sps.log2MaxPocLsb),
    );
    return { ...entry, msbCycle };
  });
}

function parseInterFields(
  bits: BitReader,
  pps: Pps,
  isB: boolean,
  references: ReferenceFields,
): InterFields {
  const total = inRange(
    "NumPicTotalCurr",
    usedCountOf(references),
    1,
    MAX_REFERENCES,
  );
  const overridden = bits.flag("num_ref_idx_active_override_flag");
  const countOf = (list: number): number =>
    overridden
      ? bits.ue(`num_ref_idx_l${list}_active_minus1`, 0, 14) + 1
      : pps.numRefIdxDefaultActive[list];
  const numRefIdxActive = [countOf(0), isB ? countOf(1) : 0] as const;
  // ref_pic_lists_modification() (7.3.6.2).
  const listEntries = numRefIdxActive.map((length, list) =>
    pps.listsModificationPresent && total > 1 && length > 0 &&
      bits.flag(`ref_pic_list_modification_flag_l${list}`)
      ? Array.from(
        { length },
        (_, i) => index(bits.at(i), `list_entry_l${list}`, total),
      )
      : undefined
  );
  const mvdL1Zero = isB && bits.flag("mvd_l1_zero_flag");
  const swapped = pps.cabacInitPresent && bits.flag("cabac_init_flag");
  const { temporalMvpEnabled } = references;
  const collocatedList =
    temporalMvpEnabled && isB && !bits.flag("collocated_from_l0_flag") ? 1 : 0;
  const lastIndex = numRefIdxActive[collocatedList] - 1;
  return {
    numRefIdxActive,
    listEntries,
    mvdL1Zero,
    initType: isB === swapped ? 1 : 2,
    collocatedList,
    collocatedRefIdx: temporalMvpEnabled && lastIndex > 0
      ? bits.ue("collocated_ref_idx", 0, lastIndex)
      : 0,
    weights: (isB ? pps.weightedBipred : pps.weightedPred)
      ? parseWeights(bits, pps.sps, numRefIdxActive)
      : undefined,
    maxNumMergeCand: 5 - bits.ue("five_minus_max_num_merge_cand", 0, 4),
  };
}

function parseEntryPoints(bits: BitReader, pps: Pps): number[] {
  const rows = pps.wavefronts ? pps.sps.heightInCtbs : pps.rowBounds.length - 1;
  const count = bits.ue(
    "num_entry_point_offsets",
    0,
    rows * (pps.columnBounds.length - 1) - 1,
  );
  const size = count > 0 ? bits.ue("offset_len_minus1", 0, 31) + 1 : 0;
  const offsets: number[] = [];
  for (let i = 0; i < count; i++) {
    offsets.push(bits.at(i).u("entry_point_offset_minus1", size) + 1);
  }
  return offsets;
}
