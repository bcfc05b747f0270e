/**
 * The side data that a generated stream has by construction.
 *
 * @module
 */
import { Structure } from "../../../core/h264/backend.ts";
import {
  MB_B_DIRECT,
  MB_I_NXN,
  MB_I_PCM,
  MB_SI,
} from "../../../core/h264/record.ts";
import type { MotionList, SideData } from "../../../mod.ts";
import { MacroblockType } from "../../../streams/motion/macroblock_type.ts";
import { type Motion, parities } from "../../codecs/h264/generate/frames.ts";
import type { DrawnSlice } from "../../codecs/h264/generate/picture.ts";
import type {
  CodedFrame,
  Sequence,
} from "../../codecs/h264/generate/sequence.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import {
  hasSubTypes,
  isIntra16x16,
  isSkipped,
  type Macroblock,
  partitions,
  quadrantAt,
} from "../../codecs/h264/model/macroblock.ts";
import { cropUnits } from "../../codecs/h264/model/sample_format.ts";
import { writeSlice } from "../../codecs/h264/model/slice.ts";
import { writeSliceHeader } from "../../codecs/h264/model/slice_header.ts";
import { isMbaff, type Slice } from "../../codecs/h264/model/syntax.ts";
import { Pred } from "../../../core/h264/tables/macroblock_types.ts";

/** What the model knows of a frame's side data. */
export interface Expected {
  readonly arrays: Omit<SideData, "bits" | "order">;
  /** The bits of slice data that groups of macroblocks share. */
  readonly groups: readonly { indices: number[]; bits: number }[];
}

/** The bits before rbsp_stop_one_bit. */
function lengthOf(rbsp: Uint8Array): number {
  const last = rbsp.at(-1)!;
  return 8 * rbsp.length - 32 + Math.clz32(last & -last);
}

/** The bits of slice_data(), in all its partitions. */
function dataBitsOf(slice: Slice): number {
  const header = new BitWriter(), partitionHeader = new BitWriter();
  writeSliceHeader(header, slice);
  for (const bits of [header, partitionHeader]) {
    if (slice.sliceId !== undefined) bits.ue(slice.sliceId);
  }
  if (slice.pps.redundantPicCntPresent) partitionHeader.ue(0);
  const { rbsp, partitions = [] } = writeSlice(slice);
  return partitions.reduce(
    (sum, part) => part ? sum + lengthOf(part) - partitionHeader.position : sum,
    lengthOf(rbsp) - header.position,
  );
}

function typeOf(mb: Macroblock): MacroblockType {
  const { Intra4x4, Intra8x8, Inter16x16 } = MacroblockType;
  if (mb.type === MB_I_NXN) return mb.transform8x8 ? Intra8x8 : Intra4x4;
  if (isIntra16x16(mb)) return MacroblockType.Intra16x16;
  if (mb.type === MB_I_PCM) return MacroblockType.Pcm;
  if (mb.type === MB_SI) return MacroblockType.Switching;
  if (isSkipped(mb)) return MacroblockType.Skip;
  if (mb.type === MB_B_DIRECT) return MacroblockType.Direct;
  return Inter16x16 + shapeOf(partitions(mb)[0], 16) as MacroblockType;
}

function shapeOf(
  area: { width: number; height: number },
  size: number,
): number {
  return Number(area.height < size) + 2 * Number(area.width < size);
}

function subPartitionsOf(mb: Macroblock): number {
  if (!hasSubTypes(mb)) return 0;
  return partitions(mb).reduce(
    (all, { mode, parts }, i) =>
      mode === Pred.Direct ? all : all | shapeOf(parts[0], 8) << 2 * i,
    0,
  );
}

/** The column of a macroblock, and the rows of the frame that show it. */
function placeOf(
  { slice, current: { structure } }: DrawnSlice,
  address: number,
  unpaired: boolean,
): [column: number, rows: number[]] {
  const width = slice.pps.sps.widthInMbs, pairs = Number(isMbaff(slice));
  const column = (address >> pairs) % width;
  const row = Math.floor((address >> pairs) / width);
  if (pairs) return [column, [2 * row + address % 2]];
  if (structure === Structure.Frame) return [column, [row]];
  return [
    column,
    unpaired ? [2 * row, 2 * row + 1] : [2 * row + structure - 1],
  ];
}

function createList(count: number): MotionList {
  return {
    vectors: new Int16Array(32 * count),
    references: new Int8Array(16 * count).fill(-1),
    distances: new Int8Array(16 * count),
  };
}

function enterMotion(
  lists: readonly MotionList[],
  motion: Motion,
  first: number,
  stride: number,
): void {
  lists.forEach(({ vectors, references, distances }, list) => {
    for (let block = 0; block < 16; block++) {
      const x = block & 3, y = block >> 2, at = first + y * stride + x;
      const quadrant = 4 * list + quadrantAt(4 * x, 4 * y);
      references[at] = motion.refIdx[quadrant];
      if (references[at] < 0) continue;
      vectors.set(motion.vectors[16 * list + block], 2 * at);
      distances[at] = Math.max(-127, Math.min(127, motion.distances[quadrant]));
    }
  });
}

/** What a decoder must give for a frame of `sequence`. */
export function expectedOf({ sps }: Sequence, coded: CodedFrame): Expected {
  const { widthInMbs: columns, heightInMbs: rows } = sps;
  const count = columns * rows;
  const [types, subPartitions, fields] = [0, 1, 2]
    .map(() => new Uint8Array(count));
  const qp = new Int8Array(count);
  const lists = [createList(count), createList(count)] as const;
  const slices = coded.pictures.flatMap(({ slices }) => slices)
    .filter(({ slice }) => !slice.redundantPicCnt);
  const unpaired = coded.pictures
    .flatMap(({ slices }) => parities(slices[0].current.structure)).length < 2;
  let groups = slices.map((drawn) => {
    const { slice, current } = drawn;
    const indices = slice.macroblocks.map((mb) => {
      const [column, own] = placeOf(drawn, mb.address, unpaired);
      for (const row of slice.colourPlaneId ? [] : own) {
        const index = row * columns + column;
        types[index] = typeOf(mb);
        subPartitions[index] = subPartitionsOf(mb);
        fields[index] = Number(mb.field);
        qp[index] = mb.type === MB_I_PCM ? 0 : mb.qp;
        const motion = current.frame.motion[0][current.structure]![mb.address];
        enterMotion(
          lists,
          motion,
          16 * row * columns + 4 * column,
          4 * columns,
        );
      }
      return own[0] * columns + column;
    });
    return { indices, bits: dataBitsOf(slice) };
  });
  if (sps.separateColourPlanes) {
    // Each plane has its own slices, and a macroblock has the bits of all three.
    groups = [{
      indices: [...new Set(groups.flatMap(({ indices }) => indices))],
      bits: groups.reduce((sum, { bits }) => sum + bits, 0),
    }];
  }
  const [left, , top] = sps.crop ?? [0, 0, 0], [unitX, unitY] = cropUnits(sps);
  return {
    arrays: {
      columns,
      rows,
      left: left * unitX,
      top: top * unitY * (sps.frameMbsOnly ? 1 : 2),
      types,
      subPartitions,
      fields,
      qp,
      lists: lists[1].references.some((i) => i >= 0) ? lists : [lists[0]],
    },
    groups,
  };
}
