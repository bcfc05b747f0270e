/**
 * Runs the stages of the module on the oracles' inputs. Only this file and
 * `hw/asm/h264/test_exports.ts` know how the module is called.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { isDeep, type SliceJob } from "../../../../core/h264/backend.ts";
import * as record from "../../../../core/h264/record.ts";
import { ZIGZAG_4X4, ZIGZAG_8X8 } from "../../../../core/h264/tables/scan.ts";
import { type ResolvedLists, writeJob } from "../../../../hw/host/h264/job.ts";
import * as layout from "../../../../hw/host/h264/layout.ts";
import {
  HEAP_START,
  jobSize,
  type MemoryPlan,
  planFormat,
} from "../../../../hw/host/h264/memory_plan.ts";
import { align } from "../../../../hw/host/runtime/wasm.ts";
import { Dice, times } from "../../../harness/dice.ts";
import { instantiate } from "./module.ts";
import type { FilterPicture } from "../oracles/deblock.ts";
import type { InterMacroblock, Motion } from "../oracles/inter.ts";
import type { IntraBlock } from "../oracles/intra.ts";
import type { ResidualMacroblock } from "../oracles/residual.ts";
import {
  type Format,
  mbSize,
  type Picture,
  Plane,
} from "../oracles/samples.ts";

/** What part of its frame a picture is: 1 top field, 2 bottom field, 3 all. */
export type Structure = 1 | 2 | 3;
export const FRAME = 3;

const MEMORY_SIZE = 1 << 20;
const RECORD = layout.CONTEXT_START + layout.CONTEXT_RECORD;
const LEVELS = RECORD + record.RECORD_LEVELS;
const [P_SLICE, B_SLICE, I_SLICE] = [0, 1, 2];
const FLAT = times(8, (i) => new Uint8Array(i < 6 ? 16 : 64).fill(16));

/** The value that fills the memory around the samples, so that a stray load or store shows. */
const NOISE =
  ((dice: Dice): Uint8Array =>
    new Uint8Array(MEMORY_SIZE).map(() => dice.below(256)))(new Dice(1));

/** The index of a block in raster order, by luma4x4BlkIdx, and the reverse. */
const RASTER = [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15];

/**
 * Each stage takes a picture and gives the picture that it leaves.
 * It throws if the stage wrote to memory that is not its own.
 */
export class Kernels {
  readonly #instance: ReturnType<typeof instantiate>;
  readonly #tables: Uint8Array;
  #plan!: MemoryPlan;
  /** Bytes in a sample. A level has twice as many. */
  #sampleSize = 1;
  #job = 0;
  /** The current picture's surface, and the end of all surfaces. */
  #surface = 0;
  #end = 0;

  constructor(module: WebAssembly.Module) {
    this.#instance = instantiate(module, MEMORY_SIZE);
    this.#tables = this.#instance.bytes.slice(0, layout.CONTEXT_START);
  }

  distScaleFactor(poc: number, poc0: number, poc1: number): number {
    return this.#instance.exports.distScaleFactor(poc, poc0, poc1);
  }

  scaleColocated(distScaleFactor: number, component: number): number {
    return this.#instance.exports.scaleColocated(distScaleFactor, component);
  }

  predictInter(
    picture: Picture,
    structure: Structure,
    mb: InterMacroblock,
  ): Picture {
    const { exports } = this.#instance;
    this.#begin(picture, structure, mb.format, { poc: mb.poc });
    const lists = mb.lists.map((list) =>
      list.map(({ picture, parity, poc, longTerm }) => {
        const part = structure === FRAME ? FRAME : parity ? 2 : 1;
        const address = this.#addSurface(picture, part);
        return entryOf(address, 0, part, poc, longTerm);
      })
    );
    const [lumaLog2WeightDenom, chromaLog2WeightDenom] = mb.logWD;
    const weights = mb.weighting === "explicit"
      ? { lumaLog2WeightDenom, chromaLog2WeightDenom, lists: mb.lists }
      : mb.weighting;
    return this.#run(picture, structure, () => {
      this.#beginSlice({ weights } as Partial<SliceJob>, lists);
      exports.startMacroblock(mb.mbX, mb.mbY, structure !== FRAME, 0, 0, 0);
      this.#setMotion(mb.motion);
      exports.predictFromMotion();
    });
  }

  predictIntra(
    picture: Picture,
    structure: Structure,
    { format, kind, x, y, mode, has }: IntraBlock,
  ): Picture {
    const { exports } = this.#instance;
    const [width, height] = mbSize(format, Number(kind === "chroma"));
    this.#begin(picture, structure, format);
    return this.#run(picture, structure, () => {
      this.#beginSlice({});
      const [mbX, mbY] = [x / width, y / height].map(Math.floor);
      exports.startMacroblock(mbX, mbY, structure !== FRAME, 1, 0, 0);
      // deno-fmt-ignore
      exports.predictIntra(
        kind === "chroma" ? 0 : parseInt(kind), x % width, y % height, mode,
        has.left, has.lowerLeft, has.top, has.topLeft, has.topRight,
      );
    });
  }

  /** Also throws if levels are left in the record. */
  addResidual(
    picture: Picture,
    structure: Structure,
    mb: ResidualMacroblock,
  ): Picture {
    const { exports, bytes } = this.#instance;
    const { intra, chromaQpOffsets, planes: [luma, ...chroma] } = mb;
    const size = luma.dc ? 16 : Math.sqrt(luma.blocks[0].length);
    const scalingLists = mb.weightScales.map((matrix) =>
      Uint8Array.from(
        matrix.length === 16 ? ZIGZAG_4X4 : ZIGZAG_8X8,
        (place) => matrix[place],
      )
    );
    this.#begin(picture, structure, mb.format);
    return this.#run(picture, structure, () => {
      this.#beginSlice({ scalingLists, chromaQpOffsets });
      const field = structure !== FRAME;
      exports.startMacroblock(mb.mbX, mb.mbY, field, intra, size === 8, mb.qp);
      this.#writeLevels(mb);
      exports.addLumaResidual(intra, size, mb.way);
      const hasAc = chroma.some(({ blocks }) => blocks.flat().some(Boolean));
      if (mb.format.chromaArrayType < 3) {
        exports.addChromaResidual(intra, hasAc, mb.way);
      }
      const levels = bytes.subarray(
        LEVELS,
        LEVELS + this.#sampleSize * (record.RECORD_SIZE - record.RECORD_LEVELS),
      );
      assert.ok(!levels.some(Boolean), "Levels are left in the record");
    });
  }

  deblock(
    picture: Picture,
    structure: Structure,
    { format, mbaff, chromaQpOffsets, macroblocks }: FilterPicture,
  ): Picture {
    const { exports, bytes } = this.#instance;
    this.#begin(picture, structure, format, { mbaff });
    // Fields 2n and 2n + 1 are those of frame n.
    const resolve = (number: number): ResolvedLists[0][0] =>
      structure === FRAME
        ? entryOf(this.#surface, number, FRAME)
        : entryOf(this.#surface, number >> 1, number % 2 ? 2 : 1);
    return this.#run(picture, structure, () =>
      macroblocks.forEach((mb, i) => {
        if (mb.slice !== macroblocks[i - 1]?.slice) {
          const { lists, ...filter } = mb.slice;
          const resolved = lists.map((list) => list.map(resolve));
          this.#beginSlice({ ...filter, chromaQpOffsets }, resolved);
        }
        const { mbX, mbY, field, motion, transform8x8, qp } = mb;
        exports.startMacroblock(mbX, mbY, field, !motion, transform8x8, qp);
        if (motion) this.#setMotion(motion);
        bytes[RECORD + record.RECORD_TRANSFORM_8X8] = Number(transform8x8);
        const counts = RASTER.map((block) => Number(mb.coded[block]));
        bytes.set(counts, RECORD + record.RECORD_COUNTS);
        exports.endMacroblock();
      }));
  }

  /** Plans the memory as the driver does, and begins a picture with these samples. */
  #begin(
    picture: Picture,
    structure: Structure,
    { chromaArrayType, depths, bypass }: Format,
    { mbaff = false, poc = 0 } = {},
  ): void {
    const { exports, bytes, words } = this.#instance;
    const widthInMbs = picture[0].width / 16;
    const heightInMbs = picture[0].height / (structure === FRAME ? 16 : 8);
    const format = {
      widthInMbs,
      heightInMbs,
      chromaFormatIdc: chromaArrayType,
      separateColourPlanes: false,
      bitDepthLuma: depths[0],
      bitDepthChroma: depths[1],
      transformBypass: bypass,
    };
    this.#sampleSize = isDeep(format) ? 2 : 1;
    const plan = this.#plan = planFormat(format);
    const scratch = HEAP_START + align(plan.columnsSize);
    this.#job = scratch + plan.scratchSize;
    this.#end = this.#job + jobSize(0);
    bytes.fill(0, layout.CONTEXT_START, HEAP_START);
    bytes.set(NOISE.subarray(HEAP_START, this.#end), HEAP_START);
    // deno-fmt-ignore
    exports.configure(
      widthInMbs, heightInMbs, chromaArrayType, ...depths, bypass,
      plan.stride, plan.crOffset, plan.mapOffset, plan.infoOffset, plan.lumaOffset, plan.chromaOffset, HEAP_START, scratch,
    );
    const surface = this.#surface = this.#addSurface(picture, structure);
    words[surface + layout.PICTURE_MBAFF >> 2] = Number(mbaff);
    words[surface + layout.PICTURE_TOP_POC >> 2] = poc;
    words[surface + layout.PICTURE_BOTTOM_POC >> 2] = poc;
    exports.beginPicture(surface);
  }

  #addSurface(picture: Picture, structure: Structure): number {
    const { bytes, words } = this.#instance;
    const surface = this.#end;
    this.#end += align(this.#plan.surfaceSize);
    bytes.set(NOISE.subarray(surface, this.#end), surface);
    bytes.fill(0, surface, surface + this.#plan.infoOffset);
    words[surface + layout.PICTURE_STRUCTURE >> 2] = structure;
    this.#forEachRow(picture, surface, structure, (row, at) => {
      this.#viewOf(bytes, at, row.length).set(row);
    });
    return surface;
  }

  /** `count` samples of a memory, from the byte `at` on. */
  #viewOf(
    { buffer }: Uint8Array,
    at: number,
    count: number,
  ): Uint8Array | Uint16Array {
    return this.#sampleSize === 1
      ? new Uint8Array(buffer, at, count)
      : new Uint16Array(buffer, at, count);
  }

  /** Visits each row of samples, with its address in a surface. */
  #forEachRow(
    picture: Picture,
    surface: number,
    structure: Structure,
    visit: (row: Uint16Array, address: number) => void,
  ): void {
    const { stride, lumaOffset, chromaOffset, crOffset } = this.#plan;
    const starts = [lumaOffset, chromaOffset, chromaOffset + crOffset];
    picture.forEach(({ width, height, samples }, plane) => {
      for (let y = 0; y < height; y++) {
        const row = structure === FRAME ? y : 2 * y + structure - 1;
        const address = surface + starts[plane] + row * stride;
        visit(samples.subarray(y * width, (y + 1) * width), address);
      }
    });
  }

  /** Runs a stage, and checks the tables and all samples but the picture's. */
  #run(picture: Picture, structure: Structure, stage: () => void): Picture {
    const { bytes } = this.#instance;
    const start = this.#surface + this.#plan.lumaOffset;
    const expected = bytes.slice(start, this.#end);
    stage();
    const result = picture.map(({ width, height, depth }) =>
      new Plane(width, height, depth)
    );
    this.#forEachRow(result, this.#surface, structure, (row, at) => {
      row.set(this.#viewOf(bytes, at, row.length));
      this.#viewOf(expected, at - start, row.length).set(row);
    });
    const holds = (data: Uint8Array, at: number): boolean =>
      Buffer.compare(data, bytes.subarray(at, at + data.length)) === 0;
    assert.ok(holds(expected, start), "Samples outside the picture changed");
    assert.ok(holds(this.#tables, 0), "The module's tables changed");
    return result;
  }

  #beginSlice(
    fields: Partial<SliceJob>,
    lists: ResolvedLists = [[], []],
  ): void {
    const slice = {
      payload: new Uint8Array(0),
      sliceType: lists[1].length
        ? B_SLICE
        : lists[0].length
        ? P_SLICE
        : I_SLICE,
      weights: "default",
      directSpatial: true,
      chromaQpOffsets: [0, 0],
      scalingLists: FLAT,
      ...fields,
    } as SliceJob;
    writeJob(this.#instance, this.#job, this.#surface, slice, lists);
    this.#instance.exports.beginSlice(this.#job);
  }

  #setMotion({ width, height, blocks }: Motion): void {
    const { exports } = this.#instance;
    blocks.forEach((vectors, block) =>
      vectors.forEach((mv, list) => {
        if (mv) exports.setMotion(list, block, mv.refIdx, mv.x, mv.y);
      })
    );
    exports.endMotion(width, height);
  }

  /** Fills the record as `core/h264/record.ts` lays it out. */
  #writeLevels({ planes }: ResidualMacroblock): void {
    const { bytes } = this.#instance;
    const levels = this.#sampleSize === 1
      ? new Int16Array(bytes.buffer, LEVELS)
      : new Int32Array(bytes.buffer, LEVELS);
    const writeColumns = (matrix: readonly number[], start: number): void => {
      const n = Math.sqrt(matrix.length);
      matrix.forEach((level, at) => {
        levels[start + at % n * n + Math.floor(at / n)] = level;
      });
    };
    planes.forEach(({ blocks, dc }, plane) => {
      blocks.forEach((matrix, block) => {
        const span = matrix.length / 16;
        const index = blocks.length === 16 ? RASTER[block] : span * block;
        writeColumns(matrix, plane * record.LEVELS_PER_PLANE + 16 * index);
        const counts = RECORD + record.RECORD_COUNTS + 16 * plane + index;
        bytes.fill(matrix.filter(Boolean).length, counts, counts + span);
      });
      if (!dc) return;
      if (dc.length === 16) writeColumns(dc, record.DC_LEVELS + 16 * plane);
      else levels.set(dc, record.DC_LEVELS + 16 * plane);
      bytes[RECORD + record.RECORD_DC_COUNTS + plane] =
        dc.filter(Boolean).length;
    });
    const transform8x8 = planes[0].blocks.length === 4;
    bytes[RECORD + record.RECORD_TRANSFORM_8X8] = Number(transform8x8);
    bytes[RECORD + record.RECORD_CBP] = 15;
  }
}

function entryOf(
  address: number,
  number: number,
  structure: Structure,
  poc = 0,
  longTerm = false,
): ResolvedLists[0][0] {
  const reference = { structure, longTerm, topPoc: poc, bottomPoc: poc };
  return { address, number, reference } as ResolvedLists[0][0];
}
