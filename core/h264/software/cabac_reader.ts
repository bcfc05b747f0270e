import { SliceType } from "../backend.ts";
import { BlockCat, ctxBlockCatOf } from "./block_category.ts";
import {
  expGolombSuffix,
  fixedLength,
  mbTypeB,
  mbTypeI,
  mbTypeP,
  subMbTypeB,
  subMbTypeP,
  truncatedUnary,
} from "./cabac_binarization.ts";
import * as contexts from "./cabac_contexts.ts";
import { CabacDecoder } from "../../h26x/cabac_engine.ts";
import { residualBlockCabac } from "./cabac_residual.ts";
import type { CabacElementReader } from "./element_reader.ts";
import type { Levels } from "./levels.ts";
import type { Partition } from "./macroblock.ts";
import type { Neighbourhood } from "./neighbours.ts";
import { signedValue } from "../../h26x/rbsp_reader.ts";
import type { Slice } from "./slice.ts";
import { initSliceContexts } from "./cabac_init.ts";

/**
 * Reads syntax elements as ae(v) (9.3). The number in each method is the
 * element's ctxIdxOffset, and the binarization is its own too (Table 9-34).
 */
export class CabacReader implements CabacElementReader {
  readonly cabac: CabacDecoder;
  readonly #slice: Slice;
  readonly #neighbours: Neighbourhood;
  readonly #sliceType: SliceType;

  /** Initialises the parsing process (9.3.1), at the slice's next bit. */
  constructor(slice: Slice) {
    const { sliceType, sliceQp, cabacInitIdc } = slice.header;
    this.#slice = slice;
    this.#neighbours = slice.neighbours;
    this.#sliceType = sliceType;
    this.cabac = slice.trace?.engine(slice.bits) ??
      new CabacDecoder(slice.bits);
    const intra = sliceType === SliceType.I;
    initSliceContexts(this.cabac, sliceQp, intra ? undefined : cabacInitIdc);
    this.cabac.initEngine();
  }

  mbSkipFlag(): number {
    const offset = this.#sliceType === SliceType.B ? 24 : 11;
    const inc = contexts.mbSkipFlagInc(this.#neighbours);
    return this.cabac.decodeDecision(offset + inc);
  }

  endOfSliceFlag(): number {
    return this.cabac.decodeTerminate();
  }

  mbFieldDecodingFlag(): number {
    const inc = contexts.mbFieldDecodingFlagInc(this.#neighbours);
    return this.cabac.decodeDecision(70 + inc);
  }

  mbType(): number {
    switch (this.#sliceType) {
      case SliceType.I:
        return mbTypeI(this.cabac, contexts.mbTypeIInc(this.#neighbours));
      case SliceType.B:
        return mbTypeB(this.cabac, contexts.mbTypeBInc(this.#neighbours));
      default:
        return mbTypeP(this.cabac);
    }
  }

  transformSize8x8Flag(): number {
    const inc = contexts.transformSize8x8FlagInc(this.#neighbours);
    return this.cabac.decodeDecision(399 + inc);
  }

  prevIntraPredModeFlag(): number {
    return this.cabac.decodeDecision(68);
  }

  remIntraPredMode(): number {
    return fixedLength(this.cabac, 3, 69);
  }

  intraChromaPredMode(): number {
    const inc = contexts.intraChromaPredModeInc(this.#neighbours);
    return truncatedUnary(this.cabac, 3, 64 + inc, 64 + 3, 64 + 3);
  }

  subMbType(): number {
    return this.#sliceType === SliceType.B
      ? subMbTypeB(this.cabac)
      : subMbTypeP(this.cabac);
  }

  refIdx(list: number, partition: Partition, max: number): number {
    const inc = contexts.refIdxInc(this.#neighbours, list, partition);
    return truncatedUnary(this.cabac, max + 1, 54 + inc, 54 + 4, 54 + 5);
  }

  /** UEG3 with signedValFlag = 1 and uCoff = 9. */
  mvd(list: number, partition: Partition, compIdx: number): number {
    const { cabac } = this;
    const offset = compIdx === 0 ? 40 : 47;
    const inc = contexts.mvdInc(this.#neighbours, list, partition, compIdx);
    let abs = truncatedUnary(cabac, 9, offset + inc, offset + 3, offset + 6);
    if (abs === 9) abs += expGolombSuffix(cabac, 3, 16);
    return abs !== 0 && cabac.decodeBypass() === 1 ? -abs : abs;
  }

  /** 9.3.2.6. */
  codedBlockPattern(): number {
    let luma = 0;
    for (let binIdx = 0; binIdx < 4; binIdx++) {
      const inc = contexts.cbpLumaInc(this.#neighbours, binIdx, luma);
      luma |= this.cabac.decodeDecision(73 + inc) << binIdx;
    }
    if (!this.#slice.subsampledChroma) return luma;
    const first = 77 + contexts.cbpChromaInc(this.#neighbours, 0);
    const second = 77 + contexts.cbpChromaInc(this.#neighbours, 1);
    return luma + 16 * truncatedUnary(this.cabac, 2, first, second, second);
  }

  /** 9.3.2.7. The code is cut off at the first value past the range. */
  mbQpDelta(): number {
    const inc = contexts.mbQpDeltaInc(this.#slice.previous);
    const cMax = 53 + this.#slice.qpBdOffset;
    const mapped = truncatedUnary(this.cabac, cMax, 60 + inc, 60 + 2, 60 + 3);
    return signedValue(mapped);
  }

  residualBlock(
    coeffLevel: Levels,
    category: BlockCat,
    plane: number,
    blkIdx: number,
  ): number {
    const slice = this.#slice;
    const ctxBlockCat = ctxBlockCatOf(category, plane);
    const alwaysCoded = category === BlockCat.Luma8x8 &&
      slice.chromaArrayType !== 3;
    const codedBlockFlagInc = alwaysCoded
      ? undefined
      : contexts.codedBlockFlagInc(
        this.#neighbours,
        category,
        plane,
        slice.planeSize(plane),
        blkIdx,
        slice.header.oldX264,
      );
    const block = { ctxBlockCat, field: slice.fieldCoded, codedBlockFlagInc };
    slice.trace?.block(category, plane, blkIdx);
    return residualBlockCabac(this.cabac, coeffLevel, block, slice.trace);
  }

  resumeAfterPcm(): void {
    this.cabac.initEngine();
  }
}
