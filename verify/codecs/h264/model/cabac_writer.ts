import { SliceType } from "../../../../core/h264/backend.ts";
import {
  MB_B_DIRECT,
  MB_B_SKIP,
  MB_I_16X16,
  MB_I_NXN,
  MB_I_PCM,
  MB_P_16X16,
} from "../../../../core/h264/record.ts";
import { BufferFullError, CabacEncoder } from "../cabac/encoder.ts";
import { TERMINATE } from "../cabac/engine.ts";
import {
  type BinSink,
  putExpGolombBins,
  putResidualBins,
} from "../cabac/residual_bins.ts";
import { type BitWriter, signedCodeNum } from "../../../harness/bit_writer.ts";
import type { Block, ElementWriter, SliceEnd } from "./element_writer.ts";
import {
  type Area,
  blockIn,
  codedLevels,
  cornerIn,
  countLevels,
  dcLevels,
  isIntra,
  isSkipped,
  type Macroblock,
  partitions,
  pcmBytes,
  quadrantAt,
  rasterAt,
} from "./macroblock.ts";
import {
  adjacent,
  inferredField,
  locate,
  type Location,
} from "./neighbours.ts";
import {
  chromaArrayType,
  contextsInUse,
  hasSubsampledChroma,
  type PlaneSize,
  planeSize,
} from "./sample_format.ts";
import { isMbaff, type Slice, type Tally } from "./syntax.ts";

/** Table 9-37: mb_type. The last entry is the prefix of the intra types. */
const P_TYPE_BINS = ["000", "011", "010", "001", "1"];
// deno-fmt-ignore
const B_TYPE_BINS = [
  "0", "100", "101", "110000", "110001", "110010", "110011", "110100",
  "110101", "110110", "110111", "111110", "1110000", "1110001", "1110010",
  "1110011", "1110100", "1110101", "1110110", "1110111", "1111000", "1111001",
  "111111", "111101",
];
/** Table 9-38: sub_mb_type. */
const P_SUB_TYPE_BINS = ["1", "00", "011", "010"];
// deno-fmt-ignore
const B_SUB_TYPE_BINS = [
  "0", "100", "101", "11000", "11001", "11010", "11011", "111000", "111001",
  "111010", "111011", "11110", "11111",
];
/**
 * Tables 9-39 and 9-41, by slice type: the contexts that an Intra_16x16 type
 * has for luma, chroma, chroma AC, and the two bins of the prediction mode.
 */
const INTRA_16X16_CONTEXTS = [
  [18, 19, 19, 20, 20],
  [33, 34, 34, 35, 35],
  [6, 7, 8, 9, 10],
];
/** Table 9-42: ctxBlockCat of the DC blocks. */
const DC_CATEGORIES = [0, 3, 6, 10];

/** Slice data in CABAC: binarisation (9.3.2) and contexts (9.3.3.1). */
export class CabacWriter implements ElementWriter, BinSink {
  readonly #slice: Slice;
  readonly #encoder: CabacEncoder;
  readonly #count: ((ctxIdx: number) => void) | undefined;
  #capacity: number;

  constructor(slice: Slice, header: BitWriter, tally?: Tally) {
    const intra = slice.type === SliceType.I;
    const table = `contexts, ${intra ? "I" : `idc ${slice.cabacInitIdc}`}`;
    const buffer = header.bytes();
    this.#slice = slice;
    this.#count = tally && ((ctxIdx) => tally(table, ctxIdx));
    this.#capacity = buffer.length;
    this.#encoder = new CabacEncoder(buffer, {
      sliceQp: slice.qp,
      cabacInitIdc: intra ? undefined : slice.cabacInitIdc,
      headerBits: header.position,
    });
  }

  decision(ctxIdx: number, bin: number | boolean): void {
    this.#count?.(ctxIdx);
    this.#withRoom(() => this.#encoder.encodeBin(ctxIdx, Number(bin)));
  }

  bypass(bin: number): void {
    this.#withRoom(() => this.#encoder.encodeBypass(bin));
  }

  skip(mb: Macroblock): void {
    const slice = this.#slice;
    // Until the pair has coded its flag, the inferred one stands in for it.
    if (
      isMbaff(slice) && (mb.address % 2 === 0 || isSkipped(this.#previous(mb)!))
    ) {
      mb = { ...mb, field: inferredField(slice, mb.address) };
    }
    const base = slice.type === SliceType.B ? 24 : 11;
    this.decision(base + this.#sum(mb, (n) => !isSkipped(n)), isSkipped(mb));
  }

  fieldDecodingFlag(mb: Macroblock): void {
    const a = adjacent(this.#slice, mb.address, -1, 0)?.field ?? false;
    const b = adjacent(this.#slice, mb.address, 0, -1)?.field ?? false;
    this.decision(70 + Number(a) + Number(b), mb.field);
  }

  mbType(mb: Macroblock): void {
    if (this.#slice.type === SliceType.I) {
      const inc = this.#sum(mb, (n) => n.type !== MB_I_NXN);
      this.#intraType(mb, 3 + inc);
    } else if (this.#slice.type === SliceType.P) {
      const bins = P_TYPE_BINS.at(isIntra(mb) ? -1 : mb.type - MB_P_16X16)!;
      this.#bins(bins, [14, 15, bins[1] === "1" ? 17 : 16]);
      if (isIntra(mb)) this.#intraType(mb, 17);
    } else {
      const bins = B_TYPE_BINS.at(isIntra(mb) ? -1 : mb.type - MB_B_DIRECT)!;
      const inc = this.#sum(
        mb,
        (n) => n.type !== MB_B_SKIP && n.type !== MB_B_DIRECT,
      );
      this.#bins(bins, [27 + inc, 30, bins[1] === "1" ? 31 : 32, 32]);
      if (isIntra(mb)) this.#intraType(mb, 32);
    }
  }

  subMbType(subType: number): void {
    if (this.#slice.type === SliceType.P) {
      return this.#bins(P_SUB_TYPE_BINS[subType], [21, 22, 23]);
    }
    const bins = B_SUB_TYPE_BINS[subType];
    this.#bins(bins, [36, 37, bins[1] === "1" ? 38 : 39, 39]);
  }

  transformSize8x8Flag(mb: Macroblock): void {
    this.decision(399 + this.#sum(mb, (n) => n.transform8x8), mb.transform8x8);
  }

  intraPredMode(remainder: number): void {
    this.decision(68, remainder < 0);
    if (remainder < 0) return;
    for (let bit = 0; bit < 3; bit++) this.decision(69, remainder >> bit & 1);
  }

  intraChromaPredMode(mb: Macroblock): void {
    const inc = this.#sum(mb, (n) => n.chromaPredMode !== 0);
    this.#unary(mb.chromaPredMode, [64 + inc, 67], 3);
  }

  refIdx(mb: Macroblock, list: number, { x, y }: Area): void {
    const [a, b] = this.#around(mb, x, y).map((at) => {
      if (!at) return 0;
      const zero = at.mb.field && !mb.field ? 1 : 0;
      return Number(at.mb.refIdx[4 * list + quadrantAt(at.x, at.y)] > zero);
    });
    const refIdx = mb.refIdx[4 * list + quadrantAt(x, y)];
    this.#unary(refIdx, [54 + a + 2 * b, 58, 59]);
  }

  mvd(mb: Macroblock, list: number, { x, y }: Area): void {
    const around = this.#around(mb, x, y).flatMap((at) => {
      if (!at || isIntra(at.mb) || isSkipped(at.mb)) return [];
      const part = partitions(at.mb).flatMap(({ parts }) => parts).find((p) =>
        at.x < p.x + p.width && at.y < p.y + p.height && at.x >= p.x &&
        at.y >= p.y
      )!;
      return [{ n: at.mb, at: 32 * list + 2 * rasterAt(part.x, part.y) }];
    });
    for (const compIdx of [0, 1]) {
      let sum = 0;
      for (const { n, at } of around) {
        const size = Math.abs(n.mvd[at + compIdx]);
        const alike = compIdx === 0 || n.field === mb.field;
        sum += alike ? size : n.field ? size * 2 : size >> 1;
      }
      const base = compIdx === 0 ? 40 : 47;
      const first = base + (sum > 32 ? 2 : sum > 2 ? 1 : 0);
      const mvd = mb.mvd[32 * list + 2 * rasterAt(x, y) + compIdx];
      const size = Math.abs(mvd);
      this.#unary(size, [first, base + 3, base + 4, base + 5, base + 6], 9);
      if (size >= 9) putExpGolombBins(this, size - 9, 3);
      if (size > 0) this.bypass(Number(mvd < 0));
    }
  }

  codedBlockPattern(mb: Macroblock): void {
    const cbp = (n: Macroblock): number => n.type === MB_I_PCM ? 47 : n.cbp;
    for (let i = 0; i < 4; i++) {
      const [a, b] = this.#around(mb, 8 * (i & 1), 4 * (i & 2)).map((at) =>
        at ? ~cbp(at.mb) >> quadrantAt(at.x, at.y) & 1 : 0
      );
      this.decision(73 + a + 2 * b, mb.cbp >> i & 1);
    }
    if (!hasSubsampledChroma(this.#slice.pps.sps)) return;
    const around = this.#around(mb, 0, 0);
    const contexts = [0, 1].map((binIdx) => {
      const [a, b] = around.map((at) => at && cbp(at.mb) >> 4 > binIdx ? 1 : 0);
      return 77 + 4 * binIdx + a + 2 * b;
    });
    this.#unary(mb.cbp >> 4, contexts, 2);
  }

  qpDelta(mb: Macroblock): void {
    const first = this.#previous(mb)?.qpDelta ? 61 : 60;
    this.#unary(signedCodeNum(mb.qpDelta), [first, 62, 63]);
  }

  residualBlock(mb: Macroblock, block: Block): void {
    const { category, plane, index, levels } = block;
    const { sps } = this.#slice.pps, size = planeSize(sps, plane);
    const around = this.#around(mb, ...cornerIn(size, index), size);
    const [a, b] = around.map((at) => {
      if (!at) return Number(isIntra(mb));
      if (at.mb.type === MB_I_PCM) return 1;
      if (levels.length === 64 && !at.mb.transform8x8) return 0;
      const other = DC_CATEGORIES.includes(category)
        ? dcLevels(sps, at.mb, plane)
        : codedLevels(sps, at.mb, plane, blockIn(size, at.x, at.y), true);
      return Number(countLevels(other) > 0);
    });
    const options = {
      ctxBlockCat: category,
      chromaArrayType: chromaArrayType(sps),
      field: mb.field,
      codedBlockFlagInc: a + 2 * b,
    };
    this.#withRoom(() => this.#encoder.encodeResidualBlock(levels, options));
    if (!this.#count) return;
    putResidualBins({ decision: this.#count, bypass() {} }, levels, options);
  }

  moreData(): void {
    this.decision(TERMINATE, 0);
  }

  finish(): SliceEnd & { rbsp: Uint8Array } {
    const used = contextsInUse(this.#slice.pps.sps);
    return {
      rbsp: this.#withRoom(() => this.#encoder.terminateSlice()),
      bitPosition: this.#encoder.sizeInBits,
      contexts: this.#encoder.getContexts(0, used),
    };
  }

  /** Table 9-36. */
  #intraType(mb: Macroblock, first: number): void {
    this.decision(first, mb.type !== MB_I_NXN);
    if (mb.type === MB_I_NXN) return;
    if (mb.type === MB_I_PCM) {
      const samples = pcmBytes(this.#slice.pps.sps, mb);
      return this.#withRoom(() => this.#encoder.encodePcm(samples));
    }
    this.decision(TERMINATE, 0);
    const [luma, chroma, ac, high, low] =
      INTRA_16X16_CONTEXTS[this.#slice.type];
    const mode = (mb.type - MB_I_16X16) % 4;
    this.decision(luma, mb.cbp % 16 > 0);
    this.#unary(mb.cbp >> 4, [chroma, ac], 2);
    this.decision(high, mode >> 1);
    this.decision(low, mode & 1);
  }

  /** Encodes a bin string. The last context serves all further bins. */
  #bins(bins: string, contexts: readonly number[]): void {
    for (let i = 0; i < bins.length; i++) {
      this.decision(
        contexts[Math.min(i, contexts.length - 1)],
        bins[i] === "1",
      );
    }
  }

  /** The unary and truncated unary binarisations (9.3.2.1 and 9.3.2.2). */
  #unary(
    value: number,
    contexts: readonly number[],
    cMax: number = Infinity,
  ): void {
    const bins = value < cMax ? "1".repeat(value) + "0" : "1".repeat(cMax);
    this.#bins(bins, contexts);
  }

  /** Neighbours A and B of a sample. */
  #around(
    mb: Macroblock,
    x: number,
    y: number,
    size?: PlaneSize,
  ): (Location | undefined)[] {
    const slice = this.#slice;
    return [
      locate(slice, mb, x - 1, y, size),
      locate(slice, mb, x, y - 1, size),
    ];
  }

  /** condTermFlagA + condTermFlagB of the neighbouring macroblocks. */
  #sum(mb: Macroblock, test: (neighbour: Macroblock) => boolean): number {
    return this.#around(mb, 0, 0).filter((at) => at && test(at.mb)).length;
  }

  #previous(mb: Macroblock): Macroblock | undefined {
    return this.#slice.macroblocks[mb.address - 1 - this.#slice.firstMbAddr];
  }

  /** Calls the encoder, and again with a larger buffer each time that it is full. */
  #withRoom<T>(call: () => T): T {
    for (;;) {
      try {
        return call();
      } catch (error) {
        if (!(error instanceof BufferFullError)) throw error;
        this.#capacity = 4 * this.#capacity + 2048;
        this.#encoder.setBuffer(new Uint8Array(this.#capacity));
      }
    }
  }
}
