/**
 * The bins of residual_block_cabac() (7.3.5.3.3, 9.3.2.3 and 9.3.3.1.3).
 *
 * @module
 */
import {
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../../core/h264/tables/cabac.ts";

/** What the contexts of a residual block depend on. */
export interface ResidualBlockOptions {
  /**
   * ctxBlockCat (Table 9-42): 0 Intra_16x16 DC (16 levels), 1 Intra_16x16 AC
   * (15), 2 luma 4x4 (16), 3 4:2:0 chroma DC (4), 4 chroma AC (15), 5 luma 8x8
   * (64).
   */
  readonly ctxBlockCat: number;
  /** Whether the macroblock is a field macroblock. Default: false. */
  readonly field?: boolean;
  /**
   * ctxIdxInc of coded_block_flag, 0 to 3, which comes from the neighbouring
   * blocks (9.3.3.1.1.9). An 8x8 block has no such flag. Default: 0.
   */
  readonly codedBlockFlagInc?: number;
}

/** Where bins go. */
export interface BinSink {
  decision(ctxIdx: number, bin: number): void;
  bypass(bin: number): void;
}

/** maxNumCoeff, by ctxBlockCat. */
export const MAX_NUM_COEFF: readonly number[] = [16, 15, 16, 4, 15, 64];

// ctxIdxOffset (Table 9-34) plus ctxIdxBlockCatOffset (Table 9-40).
const CODED_BLOCK_FLAG = [85, 89, 93, 97, 101];
const SIGNIFICANT_FRAME = [105, 120, 134, 149, 152, 402];
const SIGNIFICANT_FIELD = [277, 292, 306, 321, 324, 436];
const LAST_FRAME = [166, 181, 195, 210, 213, 417];
const LAST_FIELD = [338, 353, 367, 382, 385, 451];
const ABS_LEVEL = [227, 237, 247, 257, 266, 426];

/** The suffix of a UEGk bin string (9.3.2.3). */
export function putExpGolombBins(
  sink: BinSink,
  value: number,
  k: number,
): void {
  for (; value >= 1 << k; value -= 1 << k++) sink.bypass(1);
  sink.bypass(0);
  while (k-- > 0) sink.bypass(value >> k & 1);
}

/** Puts the bins of a block whose levels are in scanning order. */
export function putResidualBins(
  sink: BinSink,
  levels: ArrayLike<number>,
  options: ResidualBlockOptions,
): void {
  const { ctxBlockCat, field = false, codedBlockFlagInc = 0 } = options;
  let last = levels.length - 1;
  while (last >= 0 && levels[last] === 0) last--;
  if (ctxBlockCat !== 5) {
    const ctxIdx = CODED_BLOCK_FLAG[ctxBlockCat] + codedBlockFlagInc;
    sink.decision(ctxIdx, Number(last >= 0));
  }
  putSignificanceMap(sink, levels, last, ctxBlockCat, field);

  const base = ABS_LEVEL[ctxBlockCat];
  let ones = 0;
  let larger = 0;
  for (let i = last; i >= 0; i--) {
    if (levels[i] === 0) continue;
    const minus1 = Math.abs(levels[i]) - 1;
    const first = base + (larger > 0 ? 0 : Math.min(4, 1 + ones));
    const rest = base + 5 + Math.min(ctxBlockCat === 3 ? 3 : 4, larger);
    for (let binIdx = 0; binIdx <= Math.min(minus1, 13); binIdx++) {
      sink.decision(binIdx === 0 ? first : rest, Number(binIdx < minus1));
    }
    if (minus1 >= 14) putExpGolombBins(sink, minus1 - 14, 0);
    sink.bypass(Number(levels[i] < 0));
    if (minus1 === 0) ones++;
    else larger++;
  }
}

function putSignificanceMap(
  sink: BinSink,
  levels: ArrayLike<number>,
  last: number,
  ctxBlockCat: number,
  field: boolean,
): void {
  const significant =
    (field ? SIGNIFICANT_FIELD : SIGNIFICANT_FRAME)[ctxBlockCat];
  const final = (field ? LAST_FIELD : LAST_FRAME)[ctxBlockCat];
  const increments = field ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME;
  const large = ctxBlockCat === 5;
  // The final position has no flags: if it is reached, it is significant.
  for (let i = 0; i <= Math.min(last, levels.length - 2); i++) {
    const coded = Number(levels[i] !== 0);
    sink.decision(significant + (large ? increments[i] : i), coded);
    if (!coded) continue;
    const inc = large ? LAST_SIGNIFICANT_8X8[i] : i;
    sink.decision(final + inc, Number(i === last));
  }
}
