/** Writes the levels of a transform block: residual_coding() from the last position on. @module */
import type { Sps } from "../../../../core/hevc/syntax.ts";
import { CTX_IDX_MAP } from "../../../../core/hevc/tables/cabac.ts";
import { Scan, SCAN_ORDER } from "../../../../core/hevc/tables/scan.ts";
import { times } from "../../../harness/dice.ts";
import {
  type ElementWriter,
  expGolomb,
  fixedLength,
  truncatedUnary,
} from "./element_writer.ts";

/** A block with at least one level. */
export interface Residual {
  readonly log2Size: number;
  readonly cIdx: number;
  readonly scanIdx: number;
  /** Whether it skips the transform, or bypasses it. */
  readonly untransformed: boolean;
  /** Whether signs may be hidden. The parity of the levels then decides the hidden one. */
  readonly hidesSigns: boolean;
  /** In the order of the scan, up to the last that is not 0. */
  readonly levels: readonly number[];
}

/** The first position of each value of last_sig_coeff_x_prefix. */
const PREFIX_STARTS = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24];
/** sigCtx by the two neighbouring sub-blocks' flags, then by `4 * yP + xP`. */
const SIG_PATTERNS = [
  "2110110010000000",
  "2222111100000000",
  "2100210021002100",
  "2222222222222222",
];

/** The bits of a level beside its sign. */
export function levelBitsOf(sps: Sps, cIdx: number): number {
  return sps.extendedPrecision
    ? Math.max(15, 6 + (cIdx ? sps.bitDepthChroma : sps.bitDepthLuma))
    : 15;
}

export function writeResidual(
  write: ElementWriter,
  sps: Sps,
  block: Residual,
): void {
  const { log2Size, cIdx, scanIdx, levels } = block;
  const subBlocks = SCAN_ORDER[log2Size - 2][scanIdx],
    positions = SCAN_ORDER[2][scanIdx];
  const placeOf = (index: number): number[] =>
    [0, 1].map((axis) =>
      4 * subBlocks[index >> 4][axis] + positions[index & 15][axis]
    );
  const last = levels.length - 1;
  writeLastPosition(write, block, placeOf(last));

  const coded = new Set<number>();
  let lastGreater1Ctx = 1;
  for (let i = last >> 4; i >= 0; i--) {
    const [xS, yS] = subBlocks[i];
    const right = coded.has(16 * yS + xS + 1),
      below = coded.has(16 * (yS + 1) + xS);
    const own = levels.slice(16 * i, 16 * i + 16);
    const flagged = i > 0 && i < last >> 4;
    const ctxInc = Number(right || below) + (cIdx ? 2 : 0);
    if (
      flagged && !write.flag("coded_sub_block_flag", own.some(Boolean), ctxInc)
    ) continue;
    coded.add(16 * yS + xS);
    const lowest = flagged && own.findLastIndex(Boolean) === 0 ? 1 : 0;
    for (let n = Math.min(15, last - 1 - 16 * i); n >= lowest; n--) {
      const [xC, yC] = placeOf(16 * i + n);
      const context = sps.transformSkipContext && block.untransformed
        ? 42 + Math.sign(cIdx)
        : sigContextOf(block, xC, yC, Number(right) + 2 * Number(below)) +
          (cIdx ? 27 : 0);
      write.flag("sig_coeff_flag", own[n] !== 0, context);
    }
    if (!own.some(Boolean)) continue;
    const ctxSet = (cIdx ? 4 : i > 0 ? 2 : 0) + (lastGreater1Ctx === 0 ? 1 : 0);
    lastGreater1Ctx = writeLevels(write, sps, block, own, ctxSet);
  }
}

function writeLastPosition(
  write: ElementWriter,
  { log2Size, cIdx, scanIdx }: Residual,
  place: number[],
): void {
  if (scanIdx === Scan.Vertical) place.reverse();
  const prefixes = place.map((value) =>
    PREFIX_STARTS.findLastIndex((start) => start <= value)
  );
  const offset = cIdx ? 15 : [0, 3, 6, 10][log2Size - 2];
  const shift = cIdx ? log2Size - 2 : Number(log2Size > 2);
  const ctxIncs = times(9, (binIdx) => offset + (binIdx >> shift));
  (["last_sig_coeff_x_prefix", "last_sig_coeff_y_prefix"] as const).forEach((
    name,
    axis,
  ) =>
    write.code(
      name,
      prefixes[axis],
      truncatedUnary(prefixes[axis], 2 * log2Size - 1),
      ctxIncs,
    )
  );
  prefixes.forEach((prefix, axis) => {
    if (prefix < 4) return;
    const suffix = place[axis] - PREFIX_STARTS[prefix];
    write.bypass(
      `last_sig_coeff_${"xy"[axis]}_suffix`,
      suffix,
      fixedLength(suffix, prefix - 2 >> 1),
    );
  });
}

function sigContextOf(
  { log2Size, cIdx, scanIdx }: Residual,
  xC: number,
  yC: number,
  pattern: number,
): number {
  if (log2Size === 2) return CTX_IDX_MAP[4 * yC + xC];
  if (xC === 0 && yC === 0) return 0;
  const near = Number(SIG_PATTERNS[pattern][4 * (yC % 4) + xC % 4]);
  const outer = cIdx === 0 && Math.max(xC, yC) >= 4 ? 3 : 0;
  if (log2Size > 3) return near + outer + (cIdx ? 12 : 21);
  return near + outer + (cIdx || scanIdx === Scan.Diagonal ? 9 : 15);
}

/** The levels of a sub-block. Gives greater1Ctx as it stands behind them. */
function writeLevels(
  write: ElementWriter,
  sps: Sps,
  block: Residual,
  own: readonly number[],
  ctxSet: number,
): number {
  const levels = own.filter(Boolean).reverse();
  const sizes = levels.map(Math.abs);
  let greater1Ctx = 1;
  for (const size of sizes.slice(0, 8)) {
    write.flag(
      "coeff_abs_level_greater1_flag",
      size > 1,
      4 * ctxSet + greater1Ctx,
    );
    greater1Ctx = size > 1 ? 0 : greater1Ctx && Math.min(3, greater1Ctx + 1);
  }
  const first = sizes.slice(0, 8).findIndex((size) => size > 1);
  if (first >= 0) {
    write.flag("coeff_abs_level_greater2_flag", sizes[first] > 2, ctxSet);
  }
  const remainders = sizes.map((size, k) =>
    size - (k === first ? 3 : k < 8 ? 2 : 1)
  );
  if (sps.cabacBypassAlignment && remainders.some((value) => value >= 0)) {
    write.alignBypass();
  }
  const hidden = block.hidesSigns &&
    own.findLastIndex(Boolean) - own.findIndex(Boolean) > 3;
  for (const level of hidden ? levels.slice(0, -1) : levels) {
    write.bypass("coeff_sign_flag", Number(level < 0), level < 0 ? "1" : "0");
  }

  const { statCoeff } = write;
  const persists = sps.persistentRiceAdaptation;
  const type = (block.cIdx ? 0 : 2) + Number(block.untransformed);
  const range = levelBitsOf(sps, block.cIdx);
  let rice = persists ? Math.floor(statCoeff[type] / 4) : 0, adapts = persists;
  remainders.forEach((value, k) => {
    if (value < 0) return;
    const bins = value < 4 << rice
      ? truncatedUnary(value >> rice, 4) + fixedLength(value % 2 ** rice, rice)
      : "1111" +
        expGolomb(
          value - (4 << rice),
          rice + 1,
          sps.extendedPrecision ? 28 - range : Infinity,
          range,
        );
    write.bypass("coeff_abs_level_remaining", value, bins);
    if (adapts && value >= 3 << rice) statCoeff[type]++;
    else if (adapts && 2 * value < 1 << rice && statCoeff[type] > 0) {
      statCoeff[type]--;
    }
    adapts = false;
    if (sizes[k] > 3 << rice) {
      rice = Math.min(rice + 1, persists ? Infinity : 4);
    }
  });
  return greater1Ctx;
}
