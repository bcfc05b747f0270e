/**
 * The bins of residual_block_cabac() (7.3.5.3.3, 9.3.2.3 and 9.3.3.1.3).
 *
 * @module
 */
import {
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../../../../core/h264/tables/cabac.ts";

/** What the contexts of a residual block depend on. */
export interface ResidualBlockOptions {
  /**
   * ctxBlockCat (Table 9-42): 0 Intra_16x16 DC (16 levels), 1 Intra_16x16 AC
   * (15), 2 luma 4x4 (16), 3 chroma DC (4, or 8 in 4:2:2), 4 chroma AC (15), 5
   * luma 8x8 (64). In 4:4:4, 6 to 9 are 0, 1, 2 and 5 for Cb, and 10 to 13 for Cr.
   */
  readonly ctxBlockCat: number;
  /** ChromaArrayType, 0 to 3. Default: 1, which is 4:2:0. */
  readonly chromaArrayType?: number;
  /** Whether the macroblock is a field macroblock. Default: false. */
  readonly field?: boolean;
  /**
   * ctxIdxInc of coded_block_flag, 0 to 3, which comes from the neighbouring
   * blocks (9.3.3.1.1.9). An 8x8 block has that flag only in 4:4:4.
   * Default: 0.
   */
  readonly codedBlockFlagInc?: number;
}

/** Where bins go. */
export interface BinSink {
  decision(ctxIdx: number, bin: number): void;
  bypass(bin: number): void;
}

/** The categories that a ChromaArrayType has. */
export function categoriesOf(chromaArrayType: number): number[] {
  if (chromaArrayType === 3) return [0, 1, 2, 5, 6, 7, 8, 9, 10, 11, 12, 13];
  return chromaArrayType === 0 ? [0, 1, 2, 5] : [0, 1, 2, 3, 4, 5];
}

/** maxNumCoeff (Table 9-42). */
export function maxNumCoeff(options: ResidualBlockOptions): number {
  const { ctxBlockCat, chromaArrayType = 1 } = options;
  const chromaDc = 4 * chromaArrayType;
  const sizes = [16, 15, 16, chromaDc, 15, 64, 16, 15, 16, 64, 16, 15, 16, 64];
  return sizes[ctxBlockCat];
}

/** Whether a block has a coded_block_flag, and so may be empty. */
export function hasCodedBlockFlag(options: ResidualBlockOptions): boolean {
  return options.ctxBlockCat !== 5 || options.chromaArrayType === 3;
}

/**
 * Table 9-34: ctxIdxOffset of coded_block_flag, significant_coeff_flag in frames
 * and fields, last_significant_coeff_flag in both, and coeff_abs_level_minus1.
 */
// deno-fmt-ignore
const OFFSETS = [
  { categories: [0, 1, 2, 3, 4], offsets: [85, 105, 277, 166, 338, 227] },
  { categories: [5], offsets: [1012, 402, 436, 417, 451, 426] },
  { categories: [6, 7, 8], offsets: [460, 484, 776, 572, 864, 952] },
  { categories: [9], offsets: [1012, 660, 675, 690, 699, 708] },
  { categories: [10, 11, 12], offsets: [472, 528, 820, 616, 908, 982] },
  { categories: [13], offsets: [1012, 718, 733, 748, 757, 766] },
];
// Table 9-40: ctxIdxBlockCatOffset.
const CODED_OFFSET = [0, 4, 8, 12, 16, 0, 0, 4, 8, 4, 0, 4, 8, 8];
const SIGNIFICANT_OFFSET = [0, 15, 29, 44, 47, 0, 0, 15, 29, 0, 0, 15, 29, 0];
const LEVEL_OFFSET = [0, 10, 20, 30, 39, 0, 0, 10, 20, 0, 0, 10, 20, 0];

/** The first context of each syntax element of a block. */
interface Contexts {
  readonly coded: number;
  readonly significant: number;
  readonly final: number;
  readonly level: number;
}

function contextsOf(ctxBlockCat: number, field: boolean): Contexts {
  const { offsets } = OFFSETS.find(({ categories }) =>
    categories.includes(ctxBlockCat)
  )!;
  return {
    coded: offsets[0] + CODED_OFFSET[ctxBlockCat],
    significant: offsets[field ? 2 : 1] + SIGNIFICANT_OFFSET[ctxBlockCat],
    final: offsets[field ? 4 : 3] + SIGNIFICANT_OFFSET[ctxBlockCat],
    level: offsets[5] + LEVEL_OFFSET[ctxBlockCat],
  };
}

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
  const contexts = contextsOf(ctxBlockCat, field);
  if (hasCodedBlockFlag(options)) {
    sink.decision(contexts.coded + codedBlockFlagInc, Number(last >= 0));
  }
  putSignificanceMap(sink, levels, last, contexts, field);

  const base = contexts.level;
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
  { significant, final }: Contexts,
  field: boolean,
): void {
  const increments = field ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME;
  const large = levels.length === 64;
  // The final position has no flags: if it is reached, it is significant.
  for (let i = 0; i <= Math.min(last, levels.length - 2); i++) {
    const coded = Number(levels[i] !== 0);
    // The places of chroma DC in 4:2:2 share their contexts (9-22).
    const inc = levels.length === 8 ? Math.min(i >> 1, 2) : i;
    sink.decision(significant + (large ? increments[i] : inc), coded);
    if (!coded) continue;
    const finalInc = large ? LAST_SIGNIFICANT_8X8[i] : inc;
    sink.decision(final + finalInc, Number(i === last));
  }
}
