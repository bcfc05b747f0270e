import { inRange } from "../errors.ts";
import type { BitReader } from "../h26x/bit_reader.ts";
import type { ShortTermEntry, ShortTermSet } from "./syntax.ts";

/**
 * The most pictures in a reference picture set (A.4.2). The SPS declares a bound
 * of its own, but encoders understate it.
 */
export const MAX_REFERENCES = 15;
const MAX_DELTA = 2 ** 15 - 1;

/**
 * Parses st_ref_pic_set() (7.3.7, 7.4.8).
 *
 * @param earlier The sets of the SPS that come before it.
 */
export function parseShortTermSet(
  bits: BitReader,
  earlier: readonly ShortTermSet[],
  inSliceHeader: boolean,
): ShortTermSet {
  const last = earlier.length - 1;
  if (last < 0 || !bits.flag("inter_ref_pic_set_prediction_flag")) {
    const before = bits.ue("num_negative_pics", 0, MAX_REFERENCES);
    const after = bits.ue("num_positive_pics", 0, MAX_REFERENCES - before);
    return [...parseSide(bits, 0, before), ...parseSide(bits, 1, after)];
  }
  const source =
    earlier[last - (inSliceHeader ? bits.ue("delta_idx_minus1", 0, last) : 0)];
  const sign = bits.flag("delta_rps_sign") ? -1 : 1;
  const deltaRps = sign * (bits.ue("abs_delta_rps_minus1", 0, MAX_DELTA) + 1);
  // The picture that had the source set is a candidate too, after its entries.
  const entries = [...source, { deltaPoc: 0 }].flatMap((entry, j) => {
    const used = bits.at(j).flag("used_by_curr_pic_flag");
    const kept = used || bits.at(j).flag("use_delta_flag");
    const deltaPoc = entry.deltaPoc + deltaRps;
    return kept && deltaPoc !== 0 ? { deltaPoc, used } : [];
  });
  inRange("NumDeltaPocs", entries.length, 0, MAX_REFERENCES);
  // The loops of 7-47 and 7-48 come to this order.
  return entries.sort(({ deltaPoc: a }, { deltaPoc: b }) =>
    Math.sign(a) - Math.sign(b) || Math.abs(a) - Math.abs(b)
  );
}

function parseSide(
  bits: BitReader,
  side: 0 | 1,
  length: number,
): ShortTermEntry[] {
  let distance = 0;
  return Array.from({ length }, (_, i) => {
    distance += bits.at(i).ue(`delta_poc_s${side}_minus1`, 0, MAX_DELTA) + 1;
    const used = bits.at(i).flag(`used_by_curr_pic_s${side}_flag`);
    return { deltaPoc: side ? distance : -distance, used };
  });
}
