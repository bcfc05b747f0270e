import { inRange } from "../../errors.ts";
import {
  CBP_WITH_CHROMA,
  CBP_WITHOUT_CHROMA,
} from "../tables/coded_block_pattern.ts";
import { BlockCat } from "./block_category.ts";
import { residualBlockCavlc } from "./cavlc_residual.ts";
import {
  type CavlcElementReader,
  MVD_NAMES,
  REF_IDX_NAMES,
} from "./element_reader.ts";
import type { Levels } from "./levels.ts";
import type { Partition } from "./macroblock.ts";
import { blkIdx4x4, blockAt, type Location } from "./neighbours.ts";
import type { RbspReader } from "../../h26x/rbsp_reader.ts";
import type { Slice } from "./slice.ts";

/** Reads syntax elements as Exp-Golomb codes (9.1) and CAVLC (9.2). */
export class CavlcReader implements CavlcElementReader {
  readonly #slice: Slice;
  readonly #bits: RbspReader;

  constructor(slice: Slice) {
    this.#slice = slice;
    this.#bits = slice.bits;
  }

  mbSkipRun(): number {
    return this.#bits.ue("mb_skip_run");
  }

  mbFieldDecodingFlag(): number {
    return this.#bits.u(1);
  }

  mbType(): number {
    return this.#bits.ue("mb_type");
  }

  transformSize8x8Flag(): number {
    return this.#bits.u(1);
  }

  prevIntraPredModeFlag(): number {
    return this.#bits.u(1);
  }

  remIntraPredMode(): number {
    return this.#bits.u(3);
  }

  intraChromaPredMode(): number {
    return this.#bits.ue("intra_chroma_pred_mode");
  }

  subMbType(): number {
    return this.#bits.ue("sub_mb_type");
  }

  refIdx(list: number, _partition: Partition, max: number): number {
    return this.#bits.te(REF_IDX_NAMES[list], max);
  }

  mvd(list: number): number {
    return this.#bits.se(MVD_NAMES[list]);
  }

  /** me(v) (9.1.2). */
  codedBlockPattern(): number {
    const { subsampledChroma, mb } = this.#slice;
    const table = subsampledChroma ? CBP_WITH_CHROMA : CBP_WITHOUT_CHROMA;
    const codeNum = this.#bits.ue("coded_block_pattern");
    inRange("the codeNum of coded_block_pattern", codeNum, 0, table.length - 1);
    return table[codeNum][mb.intra ? 0 : 1];
  }

  mbQpDelta(): number {
    return this.#bits.se("mb_qp_delta");
  }

  residualBlock(
    coeffLevel: Levels,
    category: BlockCat,
    plane: number,
    blkIdx: number,
  ): number {
    const { chromaArrayType, trace } = this.#slice;
    const nC = category === BlockCat.ChromaDc
      ? -chromaArrayType
      : this.#nC(plane, blkIdx);
    trace?.block(category, plane, blkIdx, nC);
    return residualBlockCavlc(this.#slice.bits, coeffLevel, nC, trace);
  }

  resumeAfterPcm(): void {
    // The position of the next bit is all the state that CAVLC has.
  }

  /** Predicts a block's number of levels from its neighbours (9.2.1). */
  #nC(plane: number, blkIdx: number): number {
    const { neighbours } = this.#slice;
    const size = this.#slice.planeSize(plane);
    // nN of step 6. A block that was skipped or not coded counts 0.
    const totalCoeff = (blkN: Location): number =>
      this.#slice.ignoresCountsOf(blkN.mb)
        ? 0
        : blkN.mb.pcm
        ? 16
        : blkN.mb.counts[16 * plane + blkIdx4x4(blkN, size)];
    const { x, y } = blockAt(blkIdx, size);
    const blkA = neighbours.left(x, y, size);
    const blkB = neighbours.above(x, y, size);
    const nA = blkA ? totalCoeff(blkA) : 0;
    const nB = blkB ? totalCoeff(blkB) : 0;
    return blkA && blkB ? (nA + nB + 1) >> 1 : nA + nB;
  }
}
