/** uncompressed_header (5.9.2). @module */
import { DecodeError } from "../errors.ts";
import {
  ALTREF_FRAME,
  GOLDEN_FRAME,
  INTER_FRAME,
  INTRA_ONLY_FRAME,
  KEY_FRAME,
  LAST_FRAME,
  REFS_PER_FRAME,
  SWITCH_FRAME,
  SWITCHABLE,
} from "./constants.ts";
import { type FilmGrain, readFilmGrain } from "./film_grain.ts";
import {
  type FrameSize,
  readFrameSize,
  readTileInfo,
  type TileInfo,
} from "./frame_size.ts";
import * as tools from "./frame_tools.ts";
import {
  type GlobalMotion,
  NO_MOTION,
  readGlobalMotion,
} from "./global_motion.ts";
import type { HeaderBits } from "./header_bits.ts";
import { isInOperatingPoint, type Obu } from "./obu.ts";
import {
  deriveReferences,
  projectedReferencesOf,
  relativeDistance,
  skipModeFramesOf,
} from "./order_hints.ts";
import { SELECT, type SequenceHeader } from "./sequence_header.ts";

/** What a header reads before it comes to sizes and references. */
interface HeaderStart {
  readonly frameType: number;
  readonly isIntra: boolean;
  readonly isShown: boolean;
  readonly isShowable: boolean;
  readonly isErrorResilient: boolean;
  readonly disableCdfUpdate: boolean;
  readonly allowScreenContentTools: boolean;
  readonly forceIntegerMv: boolean;
  readonly frameId: number;
  readonly overridesSize: boolean;
  readonly orderHint: number;
  /** primary_ref_frame: the reference whose CDFs, segments and deltas it starts from. */
  readonly primary: number | undefined;
  readonly refreshFrameFlags: number;
}

/** Lists by reference begin with INTRA_FRAME, which stands for the frame itself. */
interface Prediction {
  readonly size: FrameSize;
  /** The slot of each reference, or -1 if the slot does not hold the expected frame. */
  readonly refSlots: readonly number[];
  readonly orderHints: readonly number[];
  readonly allowIntrabc: boolean;
  readonly allowHighPrecisionMv: boolean;
  readonly interpolationFilter: number;
  readonly isMotionModeSwitchable: boolean;
  readonly useRefFrameMvs: boolean;
}

export interface FrameHeader extends HeaderStart, Prediction, tools.Deltas {
  readonly sequence: SequenceHeader;
  readonly projectedRefs: readonly number[];
  readonly updatesCdfsAtEnd: boolean;
  readonly tiles: TileInfo;
  readonly quantisation: tools.Quantisation;
  readonly segmentation: tools.Segmentation;
  readonly losslessSegments: number;
  readonly loopFilter: tools.LoopFilter;
  readonly cdef: tools.Cdef | undefined;
  readonly restoration: tools.Restoration | undefined;
  readonly txModeSelect: boolean;
  readonly referenceSelect: boolean;
  /** Present with skip_mode_present. */
  readonly skipModeFrames: readonly number[] | undefined;
  readonly allowWarpedMotion: boolean;
  readonly reducedTxSet: boolean;
  readonly globalMotion: readonly GlobalMotion[];
  readonly filmGrain: FilmGrain | undefined;
}

/**
 * A slot holds a frame. If that was lost, it holds only the order hint that a later
 * header gave for it.
 */
export interface Slot {
  readonly orderHint: number;
  readonly frame?: FrameHeader;
}
export type Slots = readonly (Slot | undefined)[];

const ALL_FRAMES = 255;
const PRIMARY_REF_NONE = 7;

function emptySlotError(slot: number): DecodeError {
  const reason = `A frame refers to slot ${slot}, which holds none`;
  return new DecodeError("missing-reference", reason);
}

function frameIn(slots: Slots, slot: number): FrameHeader {
  const frame = slots[slot]?.frame;
  if (!frame) throw emptySlotError(slot);
  return frame;
}

/** Reads show_existing_frame, and if that is 1, the rest of the header. */
export function readRepeat(
  bits: HeaderBits,
  sequence: SequenceHeader,
  slots: Slots,
): { slot: number; frame: FrameHeader } | undefined {
  if (sequence.isReduced || !bits.flag("show_existing_frame")) return undefined;
  const slot = bits.f("frame_to_show_map_idx", 3);
  const timeLength = sequence.decoderModel?.presentationTimeLength ?? 0;
  bits.f("frame_presentation_time", timeLength);
  const frame = frameIn(slots, slot);
  const id = bits.f("display_frame_id", sequence.frameIdLength);
  if (id !== frame.frameId) throw emptySlotError(slot);
  return { slot, frame };
}

function skipRemovalTimes(
  bits: HeaderBits,
  { decoderModel, operatingPoints }: SequenceHeader,
  obu: Obu,
): void {
  if (!decoderModel || !bits.flag("buffer_removal_time_present_flag")) return;
  const layer = obu.layer ?? { temporalId: 0, spatialId: 0 };
  for (const { idc, hasDecoderModel } of operatingPoints) {
    if (hasDecoderModel && isInOperatingPoint({ ...obu, layer }, idc)) {
      bits.f("buffer_removal_time", decoderModel.bufferRemovalTimeLength);
    }
  }
}

function readHeaderStart(
  bits: HeaderBits,
  sequence: SequenceHeader,
  obu: Obu,
): HeaderStart {
  const { isReduced } = sequence;
  const choose = (forced: number, name: string): boolean =>
    forced === SELECT ? bits.flag(name) : forced === 1;
  const frameType = isReduced ? KEY_FRAME : bits.f("frame_type", 2);
  const isIntra = frameType === KEY_FRAME || frameType === INTRA_ONLY_FRAME;
  const isShown = isReduced || bits.flag("show_frame");
  const timeLength = sequence.decoderModel?.presentationTimeLength ?? 0;
  if (isShown) bits.f("frame_presentation_time", timeLength);
  const isShowable = isShown
    ? frameType !== KEY_FRAME
    : bits.flag("showable_frame");
  const resets = frameType === SWITCH_FRAME ||
    frameType === KEY_FRAME && isShown;
  const isErrorResilient = resets || bits.flag("error_resilient_mode");
  const disableCdfUpdate = bits.flag("disable_cdf_update");
  const allowScreenContentTools = choose(
    sequence.forceScreenContentTools,
    "allow_screen_content_tools",
  );
  const forceIntegerMv = allowScreenContentTools &&
      choose(sequence.forceIntegerMv, "force_integer_mv") || isIntra;
  const frameId = bits.f("current_frame_id", sequence.frameIdLength);
  const overridesSize = frameType === SWITCH_FRAME ||
    !isReduced && bits.flag("frame_size_override_flag");
  const orderHint = bits.f("order_hint", sequence.orderHintBits);
  const primary = isIntra || isErrorResilient
    ? PRIMARY_REF_NONE
    : bits.f("primary_ref_frame", 3);
  skipRemovalTimes(bits, sequence, obu);
  return {
    frameType,
    isIntra,
    isShown,
    isShowable,
    isErrorResilient,
    disableCdfUpdate,
    allowScreenContentTools,
    forceIntegerMv,
    frameId,
    overridesSize,
    orderHint,
    primary: primary === PRIMARY_REF_NONE ? undefined : LAST_FRAME + primary,
    refreshFrameFlags: resets ? ALL_FRAMES : bits.f("refresh_frame_flags", 8),
  };
}

/** Reads ref_frame_idx, and gives the slot of each reference, and whether it has the right frame. */
function readReferences(
  bits: HeaderBits,
  sequence: SequenceHeader,
  { orderHint, frameId }: HeaderStart,
  slots: Slots,
): { slot: number; isThere: boolean }[] {
  const { orderHintBits, frameIdLength, deltaFrameIdLength } = sequence;
  const derived = orderHintBits && bits.flag("frame_refs_short_signaling")
    ? deriveReferences(
      slots.map((slot) =>
        relativeDistance(orderHintBits, slot?.orderHint ?? 0, orderHint)
      ),
      bits.f("last_frame_idx", 3),
      bits.f("gold_frame_idx", 3),
    )
    : undefined;
  const references = Array.from({ length: REFS_PER_FRAME }, (_, i) => {
    const slot = derived?.[i] ?? bits.f("ref_frame_idx", 3);
    const delta = bits.f("delta_frame_id_minus_1", deltaFrameIdLength) + 1;
    if (!slots[slot]) throw emptySlotError(slot);
    const expected = frameId - delta & (1 << frameIdLength) - 1;
    return { slot, isThere: slots[slot].frame?.frameId === expected };
  });
  if (references.some(({ isThere }) => isThere)) return references;
  throw emptySlotError(references[0].slot);
}

function readPrediction(
  bits: HeaderBits,
  sequence: SequenceHeader,
  start: HeaderStart,
  slots: Slots,
): Prediction {
  const { isIntra, isErrorResilient, overridesSize, primary } = start;
  const references = isIntra
    ? []
    : readReferences(bits, sequence, start, slots);
  const needed = (i: number): FrameHeader => {
    if (!references[i].isThere) throw emptySlotError(references[i].slot);
    return frameIn(slots, references[i].slot);
  };
  if (primary) needed(primary - LAST_FRAME);
  const found = overridesSize && !isErrorResilient
    ? references.findIndex(() => bits.flag("found_ref"))
    : -1;
  const like = found < 0 ? undefined : needed(found).size;
  const size = readFrameSize(bits, sequence, overridesSize, like);
  const flag = (name: string): boolean => !isIntra && bits.flag(name);
  return {
    size,
    refSlots: [-1, ...references.map((ref) => ref.isThere ? ref.slot : -1)],
    orderHints: [
      start.orderHint,
      ...references.map(({ slot }) => slots[slot]!.orderHint),
    ],
    allowIntrabc: isIntra && start.allowScreenContentTools &&
      size.width === size.upscaledWidth && bits.flag("allow_intrabc"),
    allowHighPrecisionMv: !start.forceIntegerMv &&
      flag("allow_high_precision_mv"),
    interpolationFilter: isIntra || flag("is_filter_switchable")
      ? SWITCHABLE
      : bits.f("interpolation_filter", 2),
    isMotionModeSwitchable: flag("is_motion_mode_switchable"),
    useRefFrameMvs: !isErrorResilient && sequence.enableRefFrameMvs &&
      flag("use_ref_frame_mvs"),
  };
}

function projectedRefsOf(
  { orderHintBits }: SequenceHeader,
  { size, refSlots, orderHints }: Prediction,
  slots: Slots,
): number[] {
  const frameOf = (ref: number): FrameHeader | undefined =>
    slots[refSlots[ref]]?.frame;
  return projectedReferencesOf(
    orderHints.map((h) => relativeDistance(orderHintBits, h, orderHints[0])),
    frameOf(LAST_FRAME)?.orderHints[ALTREF_FRAME] !== orderHints[GOLDEN_FRAME],
    (ref) => {
      const frame = frameOf(ref);
      return frame?.isIntra === false && frame.size.miCols === size.miCols &&
        frame.size.miRows === size.miRows;
    },
  );
}

/**
 * Reads the header of a frame with data of its own, after `readRepeat`.
 *
 * @returns The header, and the slots without the frames that its ref_order_hint shows
 * to be stale.
 * @throws {DecodeError} If it cannot be read, or needs a frame that is not there.
 */
export function readFrameHeader(
  bits: HeaderBits,
  sequence: SequenceHeader,
  obu: Obu,
  slots: Slots,
): { frame: FrameHeader; slots: Slots } {
  const { color, orderHintBits } = sequence;
  const start = readHeaderStart(bits, sequence, obu);
  const { isIntra, isErrorResilient, primary } = start;
  if (
    (!isIntra || start.refreshFrameFlags !== ALL_FRAMES) &&
    isErrorResilient && orderHintBits
  ) {
    slots = slots.map((slot) => {
      const orderHint = bits.f("ref_order_hint", orderHintBits);
      return slot?.orderHint === orderHint ? slot : { orderHint };
    });
  }
  const prediction = readPrediction(bits, sequence, start, slots);
  const { size, allowIntrabc, orderHints, allowHighPrecisionMv } = prediction;
  const previous = primary
    ? frameIn(slots, prediction.refSlots[primary])
    : undefined;
  const updatesCdfsAtEnd = !sequence.isReduced && !start.disableCdfUpdate &&
    !bits.flag("disable_frame_end_update_cdf");
  const tiles = readTileInfo(bits, sequence, size);
  const quantisation = tools.readQuantisation(bits, color);
  const segmentation = tools.readSegmentation(bits, previous?.segmentation);
  const deltas = tools.readDeltas(bits, quantisation.baseQIdx, allowIntrabc);
  const losslessSegments = tools.losslessSegmentsOf(quantisation, segmentation);
  const isLossless = losslessSegments === 255;
  const isFiltered = !isLossless && !allowIntrabc;
  const lastFilter = previous?.loopFilter ?? tools.NO_LOOP_FILTER;
  const loopFilter = isFiltered
    ? tools.readLoopFilter(bits, color, lastFilter)
    : tools.NO_LOOP_FILTER;
  const cdef = isFiltered && sequence.enableCdef
    ? tools.readCdef(bits, color)
    : undefined;
  const restoration = sequence.enableRestoration &&
      (isFiltered || size.width !== size.upscaledWidth)
    ? tools.readRestoration(bits, sequence)
    : undefined;
  const txModeSelect = !isLossless && bits.flag("tx_mode_select");
  const referenceSelect = !isIntra && bits.flag("reference_select");
  const pair = referenceSelect
    ? skipModeFramesOf(orderHintBits, start.orderHint, orderHints.slice(1))
    : undefined;
  const grainOf = (slot: number): FilmGrain | undefined =>
    frameIn(slots, slot).filmGrain;
  const frame: FrameHeader = {
    sequence,
    ...start,
    ...prediction,
    ...deltas,
    projectedRefs: prediction.useRefFrameMvs
      ? projectedRefsOf(sequence, prediction, slots)
      : [],
    updatesCdfsAtEnd,
    tiles,
    quantisation,
    segmentation,
    losslessSegments,
    loopFilter,
    cdef,
    restoration,
    txModeSelect,
    referenceSelect,
    skipModeFrames: pair && bits.flag("skip_mode_present") ? pair : undefined,
    allowWarpedMotion: !isIntra && !isErrorResilient &&
      sequence.enableWarpedMotion && bits.flag("allow_warped_motion"),
    reducedTxSet: bits.flag("reduced_tx_set"),
    globalMotion: orderHints.map((_, ref) =>
      ref < LAST_FRAME ? NO_MOTION : readGlobalMotion(
        bits,
        previous?.globalMotion[ref] ?? NO_MOTION,
        allowHighPrecisionMv,
      )
    ),
    filmGrain: sequence.hasFilmGrain &&
        (start.isShown || start.isShowable) && bits.flag("apply_grain")
      ? readFilmGrain(
        bits,
        color,
        start.frameType === INTER_FRAME ? grainOf : undefined,
      )
      : undefined,
  };
  return { frame, slots };
}
