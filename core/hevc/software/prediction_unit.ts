import { inRange } from "../../errors.ts";
import {
  PU_CANDIDATE,
  PU_LISTS,
  PU_MVD,
  PU_REF_IDX,
  PU_SIZE,
} from "../record.ts";
import { SliceType } from "../syntax.ts";
import type { ElementReader } from "./elements.ts";
import type { CodingUnit, Segment } from "./segment.ts";

const PRED_BI = 2;

/**
 * prediction_unit() (7.3.8.6).
 *
 * @param sides nPbW + nPbH.
 * @returns merge_flag.
 */
export function parsePredictionUnit(
  { read, header, sps, record }: Segment,
  unit: CodingUnit,
  sides: number,
  skipped: boolean,
): boolean {
  const { bytes, view } = record;
  const at = record.add(PU_SIZE);
  if (skipped || read.flag("merge_flag")) {
    if (header.maxNumMergeCand === 1) return true;
    const index = read.truncatedUnary(
      header.maxNumMergeCand - 1,
      (binIdx) => binIdx === 0 ? read.bin("merge_idx") : read.fixedLength(1),
    );
    bytes[at + PU_CANDIDATE] = read.named("merge_idx", index);
    return true;
  }
  // Blocks of 8x4 and 4x8 cannot use both lists.
  const interPredIdc = header.sliceType !== SliceType.B ? 0 : read.named(
    "inter_pred_idc",
    sides !== 12 && read.bin("inter_pred_idc", sps.log2CtbSize - unit.log2Size)
      ? PRED_BI
      : read.bin("inter_pred_idc", 4),
  );
  bytes[at + PU_LISTS] = interPredIdc + 1;
  for (const list of interPredIdc === PRED_BI ? [0, 1] : [interPredIdc]) {
    const cMax = header.numRefIdxActive[list] - 1;
    if (cMax > 0) {
      const index = read.truncatedUnary(
        cMax,
        (binIdx) =>
          binIdx < 2 ? read.bin("ref_idx", binIdx) : read.fixedLength(1),
      );
      bytes[at + PU_REF_IDX + list] = read.named(`ref_idx_l${list}`, index);
    }
    if (!(list === 1 && header.mvdL1Zero && interPredIdc === PRED_BI)) {
      parseMvd(read).forEach((mvd, i) =>
        view.setInt16(at + PU_MVD + 4 * list + 2 * i, mvd, true)
      );
    }
    bytes[at + PU_CANDIDATE] |=
      read.named(`mvp_l${list}_flag`, read.bin("mvp_flag")) << list;
  }
  return false;
}

/** mvd_coding() (7.3.8.9). */
function parseMvd(read: ElementReader): number[] {
  const greater0 = [0, 1].map((i) =>
    read.named("abs_mvd_greater0_flag", read.bin("abs_mvd_greater0_flag"), i)
  );
  const greater1 = greater0.map((flag, i) =>
    flag &&
    read.named("abs_mvd_greater1_flag", read.bin("abs_mvd_greater1_flag"), i)
  );
  return greater0.map((flag, i) => {
    if (!flag) return 0;
    const size = greater1[i]
      ? 2 + read.named("abs_mvd_minus2", read.expGolomb("abs_mvd_minus2", 1), i)
      : 1;
    const mvd = read.named("mvd_sign_flag", read.fixedLength(1), i)
      ? -size
      : size;
    read.trace?.derived("lMvd", mvd);
    return inRange("lMvd", mvd, -(2 ** 15), 2 ** 15 - 1);
  });
}
