/**
 * Reads each syntax element with a command to the IP. As in the thesis, the host
 * knows the neighbours, and tells the IP what they add to a context.
 *
 * @module
 */
import { inRange } from "../../core/errors.ts";
import { SliceType } from "../../core/h264/backend.ts";
import { BlockCat } from "../../core/h264/software/block_category.ts";
import * as contexts from "../../core/h264/software/cabac_contexts.ts";
import type { ElementReader } from "../../core/h264/software/element_reader.ts";
import type { Levels } from "../../core/h264/software/levels.ts";
import type { Partition } from "../../core/h264/software/macroblock.ts";
import {
  blkIdx4x4,
  blockAt,
  type Location,
  type Neighbourhood,
} from "../../core/h264/software/neighbours.ts";
import type { Slice } from "../../core/h264/software/slice.ts";
import {
  CBP_WITH_CHROMA,
  CBP_WITHOUT_CHROMA,
} from "../../core/h264/tables/coded_block_pattern.ts";
import type { Bus } from "./bus.ts";
import { AVAILABLE, Op, operandOf, PREDICTED_MODE } from "./ip/command.ts";
import type { Element } from "./ledger.ts";

class IpReader {
  protected readonly bus: Bus;
  protected readonly slice: Slice;
  protected readonly neighbours: Neighbourhood;

  constructor(bus: Bus, slice: Slice) {
    this.bus = bus;
    this.slice = slice;
    this.neighbours = slice.neighbours;
  }

  /** Keeps the host's reader at the IP's position, for the end of the data and for I_PCM. */
  protected run(element: Element, op: Op, operand?: number): number {
    try {
      return this.bus.run(element, op, operand);
    } finally {
      this.slice.bits.position = this.bus.ip.position;
    }
  }

  protected skipPcm(): void {
    this.run("load_buffer", Op.Seek, this.slice.bits.position);
  }
}

/** For entropy_coding_mode_flag 0. */
export class CavlcCommands extends IpReader implements ElementReader {
  #ue(element: Element): number {
    return this.run(element, Op.Unsigned) >>> 0;
  }

  mbSkipRun(): number {
    return this.#ue("mb_skip_run");
  }

  mbFieldDecodingFlag(): number {
    return this.run("mb_field_decoding_flag", Op.Bits, 1);
  }

  mbType(): number {
    return this.#ue("mb_type");
  }

  transformSize8x8Flag(): number {
    return this.run("transform_size_8x8_flag", Op.Bits, 1);
  }

  prevIntraPredModeFlag(): number {
    return this.run("intra_pred_mode", Op.Bits, 1);
  }

  remIntraPredMode(): number {
    return this.run("intra_pred_mode", Op.Bits, 3);
  }

  intraChromaPredMode(): number {
    return this.#ue("intra_chroma_pred_mode");
  }

  subMbType(): number {
    return this.#ue("sub_mb_type");
  }

  refIdx(_list: number, _partition: Partition, max: number): number {
    return max > 1 ? this.#ue("ref_idx") : 1 - this.run("ref_idx", Op.Bits, 1);
  }

  mvd(): number {
    return this.run("mvd", Op.Signed);
  }

  codedBlockPattern(): number {
    const { chromaArrayType, mb } = this.slice;
    const table = chromaArrayType === 0 ? CBP_WITHOUT_CHROMA : CBP_WITH_CHROMA;
    const codeNum = this.#ue("coded_block_pattern");
    inRange("the codeNum of coded_block_pattern", codeNum, 0, table.length - 1);
    return table[codeNum][mb.intra ? 0 : 1];
  }

  mbQpDelta(): number {
    return this.run("mb_qp_delta", Op.Signed);
  }

  residualBlock(
    coeffLevel: Levels,
    kind: BlockCat,
    plane: number,
    blkIdx: number,
  ): number {
    const size = this.slice.planeSize(plane);
    const countOf = (n: Location | undefined): number => {
      if (n === undefined || kind === BlockCat.ChromaDc) return 0;
      return AVAILABLE |
        (n.mb.pcm ? 16 : n.mb.counts[16 * plane + blkIdx4x4(n, size)]);
    };
    const { x, y } = blockAt(blkIdx, size);
    const a = countOf(this.neighbours.left(x, y, size));
    const b = countOf(this.neighbours.above(x, y, size));
    const count = this.run("coeff_token", Op.CavlcBlock, operandOf(a, b, kind));
    this.bus.readBlock(coeffLevel.fill(0));
    return count;
  }

  resumeAfterPcm(): void {
    this.skipPcm();
  }
}

/** For entropy_coding_mode_flag 1. */
export class CabacCommands extends IpReader implements ElementReader {
  /** One command reads both prev_intra4x4_pred_mode_flag and what follows it. */
  #predMode = 0;

  get #isB(): boolean {
    return this.slice.header.sliceType === SliceType.B;
  }

  /** 9.3.1. */
  initialise(): void {
    const { sliceType, sliceQp, cabacInitIdc } = this.slice.header;
    const model = sliceType === SliceType.I ? 0 : cabacInitIdc + 1;
    this.run("init_contexts", Op.InitContexts, operandOf(sliceQp, 0, model));
    this.run("init_engine", Op.InitEngine);
  }

  mbSkipFlag(): number {
    const op = this.#isB ? Op.MbSkipFlagB : Op.MbSkipFlagP;
    const a = contexts.mbSkipFlagInc(this.neighbours);
    return this.run("mb_skip_flag", op, a);
  }

  endOfSliceFlag(): number {
    return this.run("end_of_slice_flag", Op.EndOfSliceFlag);
  }

  mbFieldDecodingFlag(): number {
    const a = contexts.mbFieldDecodingFlagInc(this.neighbours);
    return this.run("mb_field_decoding_flag", Op.MbFieldDecodingFlag, a);
  }

  mbType(): number {
    const { neighbours } = this;
    switch (this.slice.header.sliceType) {
      case SliceType.I:
        return this.run("mb_type", Op.MbTypeI, contexts.mbTypeIInc(neighbours));
      case SliceType.B:
        return this.run("mb_type", Op.MbTypeB, contexts.mbTypeBInc(neighbours));
      default:
        return this.run("mb_type", Op.MbTypeP);
    }
  }

  transformSize8x8Flag(): number {
    const a = contexts.transformSize8x8FlagInc(this.neighbours);
    return this.run("transform_size_8x8_flag", Op.TransformSize8x8Flag, a);
  }

  prevIntraPredModeFlag(): number {
    this.#predMode = this.run("intra_pred_mode", Op.IntraPredMode);
    return Number(this.#predMode === PREDICTED_MODE);
  }

  remIntraPredMode(): number {
    return this.#predMode;
  }

  intraChromaPredMode(): number {
    const a = contexts.intraChromaPredModeInc(this.neighbours);
    return this.run("intra_chroma_pred_mode", Op.IntraChromaPredMode, a);
  }

  subMbType(): number {
    return this.run("sub_mb_type", this.#isB ? Op.SubMbTypeB : Op.SubMbTypeP);
  }

  refIdx(list: number, partition: Partition): number {
    const a = contexts.refIdxInc(this.neighbours, list, partition);
    return this.run("ref_idx", Op.RefIdx, a);
  }

  mvd(list: number, partition: Partition, compIdx: number): number {
    const a = contexts.mvdInc(this.neighbours, list, partition, compIdx);
    return this.run("mvd", Op.Mvd, operandOf(a, 0, compIdx));
  }

  codedBlockPattern(): number {
    const { neighbours, slice } = this;
    // With all its own blocks taken as coded, only other macroblocks count.
    const luma = (binIdx: number): number =>
      contexts.cbpLumaInc(neighbours, binIdx, 15) << 2 * binIdx;
    const chroma = (binIdx: number): number =>
      (contexts.cbpChromaInc(neighbours, binIdx) & 3) << 2 * binIdx;
    const a = luma(0) | luma(1) | luma(2);
    const operand = operandOf(a, chroma(0) | chroma(1), slice.chromaArrayType);
    return this.run("coded_block_pattern", Op.CodedBlockPattern, operand);
  }

  mbQpDelta(): number {
    const a = contexts.mbQpDeltaInc(this.slice.previous);
    return this.run("mb_qp_delta", Op.MbQpDelta, a);
  }

  residualBlock(
    coeffLevel: Levels,
    kind: BlockCat,
    plane: number,
    blkIdx: number,
  ): number {
    const { slice, neighbours } = this;
    coeffLevel.fill(0);
    if (kind !== BlockCat.Luma8x8) {
      const size = slice.planeSize(plane);
      const a = contexts
        .codedBlockFlagInc(neighbours, kind, plane, size, blkIdx);
      const operand = operandOf(a, 0, kind);
      if (!this.run("coded_block_flag", Op.CodedBlockFlag, operand)) return 0;
    }
    const operand = operandOf(0, 0, kind, slice.fieldCoded);
    this.run("significance_map", Op.SignificanceMap, operand);
    const count = this.run("coeff_abs_level", Op.Levels, operandOf(0, 0, kind));
    this.bus.readBlock(coeffLevel);
    return count;
  }

  resumeAfterPcm(): void {
    this.skipPcm();
    this.run("init_engine", Op.InitEngine);
  }
}
