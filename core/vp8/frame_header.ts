/** The header at the start of the first partition (RFC 6386, 9.2 to 9.11, 19.2). @module */
import type { BoolDecoder } from "../vpx/bool_decoder.ts";
import {
  DEFAULT_TOKEN_PROBABILITIES,
  TOKEN_UPDATE_PROBABILITIES,
} from "./tables/coefficients.ts";
import {
  DEFAULT_VECTOR_PROBABILITIES,
  VECTOR_UPDATE_PROBABILITIES,
} from "./tables/vectors.ts";

/** The probabilities that a frame may update for the frames after it. */
export interface Probabilities {
  readonly tokens: Uint8Array;
  readonly vectors: Uint8Array;
  readonly lumaModes: readonly number[];
  readonly chromaModes: readonly number[];
}

/** The values of the four segments (9.3). */
export interface SegmentValues {
  /** Whether they replace those of the frame, rather than add to them. */
  readonly absolute: boolean;
  readonly quantisers: readonly number[];
  readonly filterLevels: readonly number[];
}

/** What lasts from one header to the next, until a key frame. */
export interface Persistent {
  readonly segments: SegmentValues;
  /** Added to the filter level, for intra, last, golden and altref. */
  readonly referenceDeltas: readonly number[];
  /** The same for B_PRED, a zero vector, another whole vector, and SPLITMV. */
  readonly modeDeltas: readonly number[];
  readonly probabilities: Probabilities;
}

/** The header's fields, with the values that hold for this frame. */
export interface FrameHeader extends Persistent, BufferUpdates {
  readonly segmentationEnabled: boolean;
  /** Present if the frame has a new segment map. */
  readonly segmentProbabilities?: readonly number[];
  readonly simpleFilter: boolean;
  readonly filterLevel: number;
  readonly sharpness: number;
  readonly filterDeltasEnabled: boolean;
  readonly partitionCount: number;
  /** y_ac_qi. */
  readonly quantiser: number;
  /** Those of Y DC, Y2 DC, Y2 AC, chroma DC and chroma AC. */
  readonly quantiserDeltas: readonly number[];
  /** Absent if no macroblock can be marked as having no coefficients. */
  readonly skipProbability?: number;
  /** prob_intra, prob_last and prob_gf; none in a key frame. */
  readonly referenceProbabilities: readonly number[];
}

/** What becomes of the three references and the probabilities (9.7, 9.8). */
interface BufferUpdates {
  readonly refreshGolden: boolean;
  readonly refreshAltref: boolean;
  /** 0 for no copy, 1 for one of the last frame, 2 for one of the other. */
  readonly copyToGolden: number;
  readonly copyToAltref: number;
  readonly goldenSignBias: boolean;
  readonly altrefSignBias: boolean;
  readonly refreshProbabilities: boolean;
  readonly refreshLast: boolean;
}

const ZEROS = [0, 0, 0, 0];

/** What a key frame starts from. */
export const INITIAL: Persistent = {
  segments: { absolute: false, quantisers: ZEROS, filterLevels: ZEROS },
  referenceDeltas: ZEROS,
  modeDeltas: ZEROS,
  probabilities: {
    tokens: Uint8Array.from(DEFAULT_TOKEN_PROBABILITIES),
    vectors: Uint8Array.from(DEFAULT_VECTOR_PROBABILITIES),
    lumaModes: [112, 86, 140, 37],
    chromaModes: [162, 101, 204],
  },
};

/** Reads a header. Any bits are a valid header, and `before` is left as it is. */
export function parseFrameHeader(
  bools: BoolDecoder,
  key: boolean,
  before: Persistent,
): FrameHeader {
  // color_space has one defined value, and clamping_type only allows a shortcut.
  if (key) bools.literal(2);
  const segmentationEnabled = bools.flag();
  const updatesMap = segmentationEnabled && bools.flag();
  const segments = segmentationEnabled && bools.flag()
    ? {
      absolute: bools.flag(),
      quantisers: updateSigned(bools, ZEROS, 7),
      filterLevels: updateSigned(bools, ZEROS, 6),
    }
    : before.segments;
  const segmentProbabilities = updatesMap
    ? [255, 255, 255].map((none) => bools.flag() ? bools.literal(8) : none)
    : undefined;

  const simpleFilter = bools.flag();
  const filterLevel = bools.literal(6);
  const sharpness = bools.literal(3);
  const filterDeltasEnabled = bools.flag();
  let { referenceDeltas, modeDeltas } = before;
  if (filterDeltasEnabled && bools.flag()) {
    referenceDeltas = updateSigned(bools, referenceDeltas, 6);
    modeDeltas = updateSigned(bools, modeDeltas, 6);
  }

  const partitionCount = 1 << bools.literal(2);
  const quantiser = bools.literal(7);
  const quantiserDeltas = updateSigned(bools, [0, 0, 0, 0, 0], 4);
  const updates = parseBufferUpdates(bools, key);

  let { tokens, vectors, lumaModes, chromaModes } = before.probabilities;
  tokens = tokens.slice();
  for (let i = 0; i < tokens.length; i++) {
    if (bools.bool(TOKEN_UPDATE_PROBABILITIES[i])) tokens[i] = bools.literal(8);
  }
  const skipProbability = bools.flag() ? bools.literal(8) : undefined;
  const referenceProbabilities = readBytes(bools, key ? 0 : 3);
  if (!key) {
    if (bools.flag()) lumaModes = readBytes(bools, 4);
    if (bools.flag()) chromaModes = readBytes(bools, 3);
    vectors = vectors.map((old, i) =>
      bools.bool(VECTOR_UPDATE_PROBABILITIES[i])
        ? 2 * bools.literal(7) || 1
        : old
    );
  }
  return {
    segmentationEnabled,
    segments,
    segmentProbabilities,
    simpleFilter,
    filterLevel,
    sharpness,
    filterDeltasEnabled,
    referenceDeltas,
    modeDeltas,
    partitionCount,
    quantiser,
    quantiserDeltas,
    skipProbability,
    referenceProbabilities,
    probabilities: { tokens, vectors, lumaModes, chromaModes },
    ...updates,
  };
}

function parseBufferUpdates(bools: BoolDecoder, key: boolean): BufferUpdates {
  const refreshGolden = key || bools.flag();
  const refreshAltref = key || bools.flag();
  return {
    refreshGolden,
    refreshAltref,
    copyToGolden: refreshGolden ? 0 : bools.literal(2),
    copyToAltref: refreshAltref ? 0 : bools.literal(2),
    goldenSignBias: !key && bools.flag(),
    altrefSignBias: !key && bools.flag(),
    refreshProbabilities: bools.flag(),
    refreshLast: key || bools.flag(),
  };
}

/** For each value a flag and, if that is set, a magnitude and a sign. */
function updateSigned(
  bools: BoolDecoder,
  values: readonly number[],
  bits: number,
): number[] {
  return values.map((old) => {
    if (!bools.flag()) return old;
    const magnitude = bools.literal(bits);
    return bools.flag() ? -magnitude : magnitude;
  });
}

function readBytes(bools: BoolDecoder, count: number): number[] {
  return Array.from({ length: count }, () => bools.literal(8));
}
