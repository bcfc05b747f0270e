/** residual_coding() (7.3.8.11), and the contexts of its elements (9.3.4.2). @module */
import { inRange } from "../../errors.ts";
import * as R from "../record.ts";
import { CTX_IDX_MAP } from "../tables/cabac.ts";
import { type Position, Scan, SCAN_ORDER } from "../tables/scan.ts";
import type { ElementReader } from "./elements.ts";
import { HORIZONTAL, VERTICAL } from "./intra_modes.ts";
import type { CodingUnit, Segment } from "./segment.ts";

/** A square block of one component. */
export interface TransformBlock {
  /** Its luma position. */
  readonly x0: number;
  readonly y0: number;
  /** In its own samples. */
  readonly log2Size: number;
  readonly cIdx: number;
  /** predModeIntra, or 0. */
  readonly mode: number;
}

/** What the sub-blocks of a block share. */
interface Coding extends TransformBlock {
  readonly scanIdx: number;
  /** Whether it has transform_skip_flag or cu_transquant_bypass_flag. */
  readonly untransformed: boolean;
  readonly mayHideSign: boolean;
  /** Whether the last sub-block with levels had one above 1 among its flags. */
  sawGreater1: boolean;
}

/** A coefficient that is not 0: its scan position in the sub-block, and its place. */
type Significant = readonly [n: number, xC: number, yC: number];

/** Parses the levels of a block into the record, and gives its `TB_FLAGS`. */
export function parseResidual(
  segment: Segment,
  unit: CodingUnit,
  block: TransformBlock,
): number {
  const { read, sps, pps } = segment;
  const { log2Size, cIdx, mode } = block;
  const chroma = Number(cIdx > 0);
  read.trace?.block(["Y", "Cb", "Cr"][cIdx], block.x0, block.y0, 1 << log2Size);
  const skip = pps.transformSkipEnabled && !unit.bypass &&
    log2Size <= pps.log2MaxTransformSkipSize &&
    read.flag("transform_skip_flag", chroma);
  const untransformed = skip || unit.bypass;
  const explicit = !unit.intra && sps.explicitRdpcm && untransformed &&
    read.flag("explicit_rdpcm_flag", chroma);
  const vertical = explicit && read.flag("explicit_rdpcm_dir_flag", chroma);
  const implicit = unit.intra && sps.implicitRdpcm && skip &&
    (mode === HORIZONTAL || mode === VERTICAL);
  const followsMode = unit.intra &&
    (log2Size === 2 ||
      log2Size === 3 && (cIdx === 0 || sps.chromaFormatIdc === 3));
  parseSubBlocks(segment, {
    ...block,
    scanIdx: followsMode ? scanOf(mode) : Scan.Diagonal,
    untransformed,
    mayHideSign: pps.signDataHiding && !unit.bypass && !explicit && !implicit,
    sawGreater1: false,
  });
  return (skip ? R.TB_TRANSFORM_SKIP : 0) | (explicit ? R.TB_RDPCM : 0) |
    (vertical ? R.TB_RDPCM_VERTICAL : 0);
}

/** scanIdx (7.4.9.11): the scan runs across the direction of prediction. */
function scanOf(mode: number): number {
  if (Math.abs(mode - HORIZONTAL) <= 4) return Scan.Vertical;
  return Math.abs(mode - VERTICAL) <= 4 ? Scan.Horizontal : Scan.Diagonal;
}

/** LastSignificantCoeffX and LastSignificantCoeffY. */
function parseLastPosition(
  read: ElementReader,
  { log2Size, cIdx, scanIdx }: Coding,
): Position {
  const ctxOffset = cIdx === 0 ? 3 * (log2Size - 2) + (log2Size - 1 >> 2) : 15;
  const ctxShift = cIdx === 0 ? log2Size + 1 >> 2 : log2Size - 2;
  const [x, y] =
    (["last_sig_coeff_x_prefix", "last_sig_coeff_y_prefix"] as const).map((
      name,
    ) =>
      read.named(
        name,
        read.truncatedUnary(2 * log2Size - 1, (binIdx) =>
          read.bin(name, ctxOffset + (binIdx >> ctxShift))),
      )
    ).map((prefix, i) => {
      if (prefix <= 3) return prefix;
      const length = (prefix >> 1) - 1;
      const name = i === 0
        ? "last_sig_coeff_x_suffix"
        : "last_sig_coeff_y_suffix";
      return (2 + (prefix & 1) << length) +
        read.named(name, read.fixedLength(length));
    });
  return scanIdx === Scan.Vertical ? [y, x] : [x, y];
}

function parseSubBlocks(segment: Segment, coding: Coding): void {
  const { read, sps } = segment;
  const { log2Size, cIdx, scanIdx } = coding;
  const [lastX, lastY] = parseLastPosition(read, coding);
  const subBlocks = SCAN_ORDER[log2Size - 2][scanIdx],
    positions = SCAN_ORDER[2][scanIdx];
  const lastSubBlock = subBlocks.findIndex(([x, y]) =>
    x === lastX >> 2 && y === lastY >> 2
  );
  const lastScanPos = positions.findIndex(([x, y]) =>
    x === (lastX & 3) && y === (lastY & 3)
  );
  const hasOneContext = sps.transformSkipContext && coding.untransformed;
  /** coded_sub_block_flag: bit xS of entry yS. */
  const coded = [0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let i = lastSubBlock; i >= 0; i--) {
    const [xS, yS] = subBlocks[i];
    const prevCsbf = (coded[yS] >> xS + 1 & 1) + 2 * (coded[yS + 1] >> xS & 1);
    const flagged = i < lastSubBlock && i > 0;
    const ctxInc = Math.min(prevCsbf, 1) + (cIdx > 0 ? 2 : 0);
    if (
      flagged &&
      !read.named(
        "coded_sub_block_flag",
        read.bin("coded_sub_block_flag", ctxInc),
        xS,
        yS,
      )
    ) continue;
    coded[yS] |= 1 << xS;
    const significant: Significant[] = i === lastSubBlock
      ? [[lastScanPos, lastX, lastY]]
      : [];
    for (let n = i === lastSubBlock ? lastScanPos - 1 : 15; n >= 0; n--) {
      const xC = 4 * xS + positions[n][0], yC = 4 * yS + positions[n][1];
      const inferred = n === 0 && flagged && significant.length === 0;
      const context = hasOneContext
        ? (cIdx === 0 ? 42 : 43)
        : sigContextOf(coding, xC, yC, prevCsbf);
      if (
        inferred ||
        read.named(
          "sig_coeff_flag",
          read.bin("sig_coeff_flag", context),
          xC,
          yC,
        )
      ) {
        significant.push([n, xC, yC]);
      }
    }
    if (significant.length > 0) parseLevels(segment, coding, i, significant);
  }
}

/** ctxInc of sig_coeff_flag (9.3.4.2.5). */
function sigContextOf(
  { log2Size, cIdx, scanIdx }: Coding,
  xC: number,
  yC: number,
  prevCsbf: number,
): number {
  const base = cIdx === 0 ? 0 : 27;
  if (log2Size === 2) return base + CTX_IDX_MAP[4 * yC + xC];
  if (xC + yC === 0) return base;
  const xP = xC & 3, yP = yC & 3;
  const sigCtx = prevCsbf === 0
    ? (xP + yP === 0 ? 2 : xP + yP < 3 ? 1 : 0)
    : prevCsbf === 3
    ? 2
    : Math.max(0, 2 - (prevCsbf === 1 ? yP : xP));
  if (cIdx > 0) return base + sigCtx + (log2Size === 3 ? 9 : 12);
  const bySize = log2Size > 3 ? 21 : scanIdx === Scan.Diagonal ? 9 : 15;
  return sigCtx + (xC > 3 || yC > 3 ? 3 : 0) + bySize;
}

/** The levels of sub-block `i`, whose coefficients are given in the order of parsing. */
function parseLevels(
  segment: Segment,
  coding: Coding,
  i: number,
  significant: readonly Significant[],
): void {
  const { read, sps, record } = segment;
  const { cIdx, log2Size } = coding;
  const ctxSet = (i === 0 || cIdx > 0 ? 0 : 2) + Number(coding.sawGreater1) +
    (cIdx > 0 ? 4 : 0);
  let greater1Ctx = 1;
  const baseLevels = significant.map(([n], k) => {
    if (k >= 8) return 1;
    const name = "coeff_abs_level_greater1_flag";
    const flag = read.named(
      name,
      read.bin(name, 4 * ctxSet + Math.min(3, greater1Ctx)),
      n,
    );
    greater1Ctx = flag || greater1Ctx === 0 ? 0 : greater1Ctx + 1;
    return 1 + flag;
  });
  const firstGreater1 = baseLevels.indexOf(2);
  coding.sawGreater1 = firstGreater1 >= 0;
  if (coding.sawGreater1) {
    const name = "coeff_abs_level_greater2_flag";
    baseLevels[firstGreater1] += read.named(
      name,
      read.bin(name, ctxSet),
      significant[firstGreater1][0],
    );
  }
  // A level goes on if it has reached the most that its flags can say.
  const goesOn = (base: number, k: number): boolean =>
    base === (k >= 8 ? 1 : k === firstGreater1 ? 3 : 2);
  if (sps.cabacBypassAlignment && baseLevels.some(goesOn)) {
    read.engine.alignBypass();
  }
  const last = significant.length - 1;
  const signHidden = coding.mayHideSign &&
    significant[0][0] - significant[last][0] > 3;
  const signs = significant.map(([n], k) =>
    signHidden && k === last
      ? 0
      : read.named("coeff_sign_flag", read.fixedLength(1), n)
  );

  const depth = cIdx === 0 ? sps.bitDepthLuma : sps.bitDepthChroma;
  const range = sps.extendedPrecision ? Math.max(15, depth + 6) : 15;
  const sbType = (cIdx === 0 ? 2 : 0) + Number(coding.untransformed);
  let adapts = sps.persistentRiceAdaptation;
  let riceParam = adapts ? segment.statCoeff[sbType] >> 2 : 0;
  let sumAbsLevel = 0;
  significant.forEach(([n, xC, yC], k) => {
    let size = baseLevels[k];
    if (goesOn(size, k)) {
      const remaining = parseRemaining(segment, riceParam, range);
      size += read.named("coeff_abs_level_remaining", remaining, n);
      if (adapts) {
        segment.statCoeff[sbType] = adapted(
          segment.statCoeff[sbType],
          remaining,
        );
      }
      adapts = false;
      if (
        size > 3 << riceParam && (riceParam < 4 || sps.persistentRiceAdaptation)
      ) riceParam++;
    }
    sumAbsLevel += size;
    const negative = signHidden && k === last ? sumAbsLevel % 2 : signs[k];
    const level = inRange(
      "TransCoeffLevel",
      negative ? -size : size,
      -(1 << range),
      (1 << range) - 1,
    );
    const at = record.add(
      sps.extendedPrecision ? R.WIDE_LEVEL_SIZE : R.LEVEL_SIZE,
    );
    record.view.setUint16(at + R.LEVEL_POSITION, (xC << log2Size) + yC, true);
    if (sps.extendedPrecision) {
      record.view.setInt32(at + R.WIDE_LEVEL_VALUE, level, true);
    } else record.view.setInt16(at + R.LEVEL_VALUE, level, true);
  });
}

/** coeff_abs_level_remaining (9.3.3.11). */
function parseRemaining(
  { read, sps }: Segment,
  riceParam: number,
  range: number,
): number {
  const prefix = read.truncatedUnary(4);
  const suffix = prefix < 4
    ? read.fixedLength(riceParam)
    : sps.extendedPrecision
    ? read.limitedExpGolomb(riceParam + 1, range)
    : read.expGolomb("coeff_abs_level_remaining", riceParam + 1);
  return (prefix << riceParam) + suffix;
}

/** StatCoeff, after the first coeff_abs_level_remaining of a sub-block. */
function adapted(statCoeff: number, remaining: number): number {
  if (remaining >= 3 << (statCoeff >> 2)) return statCoeff + 1;
  return 2 * remaining < 1 << (statCoeff >> 2) && statCoeff > 0
    ? statCoeff - 1
    : statCoeff;
}
