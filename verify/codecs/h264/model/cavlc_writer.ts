import { SliceType } from "../../../../core/h264/backend.ts";
import {
  MB_B_DIRECT,
  MB_I_PCM,
  MB_P_16X16,
  MB_SI,
} from "../../../../core/h264/record.ts";
import {
  CBP_WITH_CHROMA,
  CBP_WITHOUT_CHROMA,
} from "../../../../core/h264/tables/coded_block_pattern.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { writeCavlcBlock } from "./cavlc_block.ts";
import type { Block, ElementWriter, WrittenSlice } from "./element_writer.ts";
import {
  type Area,
  blockIn,
  codedLevels,
  cornerIn,
  countLevels,
  isIntra,
  isSkipped,
  type Macroblock,
  pcmBytes,
  quadrantAt,
  rasterAt,
} from "./macroblock.ts";
import { locate } from "./neighbours.ts";
import {
  chromaArrayType,
  hasSubsampledChroma,
  planeSize,
} from "./sample_format.ts";
import { codedType } from "./slice_header.ts";
import type { Slice, Tally } from "./syntax.ts";

/** The mb_type of I_NxN, by slice type (7.4.5). */
const FIRST_INTRA_TYPE = [5, 23, 0, 5, 1];

/** ctxBlockCat (Table 9-42). */
const CHROMA_DC = 3;

/** Slice data in Exp-Golomb codes and CAVLC (9.1 and 9.2). */
export class CavlcWriter implements ElementWriter {
  readonly #slice: Slice;
  readonly #bits: BitWriter;
  readonly #tally: Tally | undefined;
  readonly #chroma: boolean;
  /** Partitions B and C, from their first syntax element on. */
  readonly #partitions: (BitWriter | undefined)[] = [undefined, undefined];
  #skipRun = 0;

  constructor(slice: Slice, bits: BitWriter, tally?: Tally) {
    this.#slice = slice;
    this.#bits = bits;
    this.#tally = tally;
    this.#chroma = hasSubsampledChroma(slice.pps.sps);
  }

  skip(mb: Macroblock): void {
    if (!isSkipped(mb)) this.#bits.ue(this.#skipRun);
    this.#skipRun = isSkipped(mb) ? this.#skipRun + 1 : 0;
  }

  fieldDecodingFlag(mb: Macroblock): void {
    this.#bits.flag(mb.field);
  }

  mbType(mb: Macroblock): void {
    const type = codedType(this.#slice);
    const base = type === SliceType.B ? MB_B_DIRECT : MB_P_16X16;
    const offset = isIntra(mb) ? FIRST_INTRA_TYPE[type] : -base;
    this.#bits.ue(mb.type === MB_SI ? 0 : mb.type + offset);
    if (mb.type !== MB_I_PCM) return;
    const bits = this.#levelBits(mb);
    bits.align();
    for (const byte of pcmBytes(this.#slice.pps.sps, mb)) bits.u(8, byte);
  }

  subMbType(subType: number): void {
    this.#bits.ue(subType);
  }

  transformSize8x8Flag(mb: Macroblock): void {
    this.#bits.flag(mb.transform8x8);
  }

  intraPredMode(remainder: number): void {
    if (!this.#bits.flag(remainder < 0)) this.#bits.u(3, remainder);
  }

  intraChromaPredMode(mb: Macroblock): void {
    this.#bits.ue(mb.chromaPredMode);
  }

  refIdx(mb: Macroblock, list: number, { x, y }: Area, max: number): void {
    const refIdx = mb.refIdx[4 * list + quadrantAt(x, y)];
    if (max === 1) this.#bits.flag(refIdx === 0);
    else this.#bits.ue(refIdx);
  }

  mvd(mb: Macroblock, list: number, { x, y }: Area): void {
    const at = 32 * list + 2 * rasterAt(x, y);
    this.#bits.se(mb.mvd[at]);
    this.#bits.se(mb.mvd[at + 1]);
  }

  codedBlockPattern(mb: Macroblock): void {
    const table = this.#chroma ? CBP_WITH_CHROMA : CBP_WITHOUT_CHROMA;
    const column = isIntra(mb) ? 0 : 1;
    const codeNum = table.findIndex((row) => row[column] === mb.cbp);
    this.#bits.ue(codeNum);
    const format = this.#chroma ? "with chroma" : "luma alone";
    this.#tally?.(`coded_block_pattern ${format}`, 2 * codeNum + column);
  }

  qpDelta(mb: Macroblock): void {
    this.#bits.se(mb.qpDelta);
  }

  residualBlock(mb: Macroblock, block: Block): void {
    const nC = block.category === CHROMA_DC
      ? -chromaArrayType(this.#slice.pps.sps)
      : this.#predictCount(mb, block);
    writeCavlcBlock(this.#levelBits(mb), block.levels, nC, this.#tally);
  }

  /** CAVLC has no end_of_slice_flag: the RBSP just ends. */
  moreData(): void {}

  finish(): WrittenSlice {
    if (this.#skipRun > 0) this.#bits.ue(this.#skipRun);
    return {
      bitPosition: this.#bits.position,
      rbsp: this.#bits.finish(),
      partitions: this.#partitions.map((bits) => bits?.finish()),
    };
  }

  /** Where the syntax of category 3 or 4 goes (7.3.2.9). */
  #levelBits(mb: Macroblock): BitWriter {
    const { sliceId, pps, redundantPicCnt = 0 } = this.#slice;
    if (sliceId === undefined) return this.#bits;
    const bits = this.#partitions[isIntra(mb) ? 0 : 1] ??= new BitWriter();
    if (bits.position > 0) return bits;
    bits.ue(sliceId);
    if (pps.redundantPicCntPresent) bits.ue(redundantPicCnt);
    return bits;
  }

  /** nC (9.2.1). */
  #predictCount(mb: Macroblock, { plane, index }: Block): number {
    const { sps } = this.#slice.pps, size = planeSize(sps, plane);
    const [x, y] = cornerIn(size, index);
    // With partitions, an intra block must not depend on the levels in partition C.
    const isolated = isIntra(mb) && this.#slice.pps.constrainedIntraPred &&
      this.#slice.sliceId !== undefined;
    const [a, b] = [
      locate(this.#slice, mb, x - 1, y, size),
      locate(this.#slice, mb, x, y - 1, size),
    ].map((at) => {
      if (!at) return undefined;
      if (isolated && !isIntra(at.mb)) return 0;
      if (at.mb.type === MB_I_PCM) return 16;
      const other = blockIn(size, at.x, at.y);
      return countLevels(codedLevels(sps, at.mb, plane, other, false));
    });
    return a !== undefined && b !== undefined ? a + b + 1 >> 1 : a ?? b ?? 0;
  }
}
