/** Chooses the header of a frame at random, and writes it (RFC 6386, 19.2). @module */
import type {
  FrameHeader,
  Persistent,
} from "../../../../core/vp8/frame_header.ts";
import { TOKEN_UPDATE_PROBABILITIES } from "../../../../core/vp8/tables/coefficients.ts";
import { VECTOR_UPDATE_PROBABILITIES } from "../../../../core/vp8/tables/vectors.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import type { BoolEncoder } from "../../vpx/bool_encoder.ts";

/** Writes a random header, and gives the values that then hold. */
export function writeHeader(
  bools: BoolEncoder,
  dice: Dice,
  key: boolean,
  before: Persistent,
  filtered: boolean,
): FrameHeader {
  const flag = (chance = 0.5): boolean => {
    const value = dice.chance(chance);
    bools.flag(value);
    return value;
  };
  const literal = (
    bits: number,
    value = dice.edgy(0, 2 ** bits - 1),
  ): number => {
    bools.literal(value, bits);
    return value;
  };
  const odds = (): number => literal(8, dice.edgy(1, 255));
  const signedOr = (bits: number) => (old: number): number =>
    flag()
      ? literal(bits, dice.magnitude(2 ** bits) - 1) * (flag() ? -1 : 1)
      : old;
  const zeros = (count: number): number[] => times(count, () => 0);

  if (key) literal(2, 0);
  const segmentationEnabled = flag(0.6);
  const updatesMap = segmentationEnabled && flag();
  const segments = segmentationEnabled && flag()
    ? {
      absolute: flag(),
      quantisers: zeros(4).map(signedOr(7)),
      filterLevels: zeros(4).map(signedOr(6)),
    }
    : before.segments;
  const segmentProbabilities = updatesMap
    ? times(3, () => flag() ? odds() : 255)
    : undefined;
  const simpleFilter = flag(0.25);
  const filterLevel = literal(6, filtered ? dice.edgy(0, 63) : 0);
  const sharpness = literal(3);
  const filterDeltasEnabled = flag();
  const updatesDeltas = filterDeltasEnabled && flag();
  const [referenceDeltas, modeDeltas] = [
    before.referenceDeltas,
    before.modeDeltas,
  ]
    .map((deltas) => updatesDeltas ? deltas.map(signedOr(6)) : deltas);
  const partitionCount = 2 ** literal(2);
  const quantiser = literal(7);
  const quantiserDeltas = zeros(5).map(signedOr(4));
  // Some frames change no reference, so that they can be skipped.
  const changes = Number(!dice.fork(1).chance(0.25));
  const refreshGolden = key || flag(0.3 * changes),
    refreshAltref = key || flag(0.3 * changes);
  const buffers = {
    refreshGolden,
    refreshAltref,
    copyToGolden: refreshGolden ? 0 : literal(2, dice.below(3) * changes),
    copyToAltref: refreshAltref ? 0 : literal(2, dice.below(3) * changes),
    goldenSignBias: !key && flag(),
    altrefSignBias: !key && flag(),
    refreshProbabilities: flag(),
    refreshLast: key || flag(0.8 * changes),
  };

  const rate = dice.pick([0, 0.02, 0.5]);
  const update =
    (table: readonly number[], read: () => number) =>
    (old: number, i: number): number => {
      const updates = dice.chance(rate);
      bools.bool(updates, table[i]);
      return updates ? read() : old;
    };
  const old = before.probabilities;
  const tokens = old.tokens.map(
    update(TOKEN_UPDATE_PROBABILITIES, () => literal(8)),
  );
  const skipProbability = flag(0.8) ? odds() : undefined;
  const referenceProbabilities = times(key ? 0 : 3, odds);
  const lumaModes = !key && flag() ? times(4, odds) : old.lumaModes;
  const chromaModes = !key && flag() ? times(3, odds) : old.chromaModes;
  const vectors = key ? old.vectors : old.vectors.map(
    update(VECTOR_UPDATE_PROBABILITIES, () => literal(7) << 1 || 1),
  );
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
    ...buffers,
  };
}
