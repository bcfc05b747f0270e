/** Draws and writes slice_segment_data(), down to the coding units (7.3.8.1 to 7.3.8.4). @module */
import { times } from "../../../harness/dice.ts";
import {
  ElementWriter,
  fixedLength,
  type StoredContexts,
  type Tally,
  truncatedUnary,
} from "../model/element_writer.ts";
import type { Canvas } from "./canvas.ts";
import { drawCodingUnit } from "./coding_unit.ts";
import type { SegmentOutline } from "./slices.ts";

/** The substreams of each segment of a picture. */
export function drawSegmentData(
  canvas: Canvas,
  segments: readonly SegmentOutline[],
  tally: Tally,
): Uint8Array[][] {
  const { sps, pps } = canvas;
  const size = 1 << sps.log2CtbSize;
  let afterRow: StoredContexts | undefined,
    afterSegment: StoredContexts | undefined;
  return segments.map(({ header, blocks }) => {
    const write = canvas.write = new ElementWriter(
      header.initType,
      header.sliceQp,
      tally,
    );
    canvas.header = header;
    if (!header.dependent) canvas.qp = header.sliceQp;
    write.load(header.dependent ? afterSegment : undefined);
    blocks.forEach(({ address, tile, column, row }, i) => {
      const x = address % sps.widthInCtbs * size,
        y = Math.floor(address / sps.widthInCtbs) * size;
      canvas.region = `${header.sliceAddress} ${tile}`;
      if (column === 0 && (row === 0 || pps.wavefronts)) {
        if (i > 0) {
          write.terminate("end_of_subset_one_bit", true);
          write.endSubstream();
        }
        write.load(canvas.at(x + size, y - size) && afterRow);
        canvas.qp = header.sliceQp;
      }
      if (header.saoLuma || header.saoChroma) drawSao(canvas, x, y);
      drawQuadtree(canvas, x, y, 0);
      if (column === 1) afterRow = write.store();
      write.terminate("end_of_slice_segment_flag", i === blocks.length - 1);
    });
    write.endSubstream();
    afterSegment = write.store();
    return write.substreams;
  });
}

function drawSao(canvas: Canvas, x: number, y: number): void {
  const { dice, write, header, sps } = canvas;
  if (
    canvas.at(x - 1, y) &&
    write.flag("sao_merge_flag", dice.chance(0.25), 0, "sao_merge_left_flag")
  ) return;
  if (
    canvas.at(x, y - 1) &&
    write.flag("sao_merge_flag", dice.chance(0.25), 0, "sao_merge_up_flag")
  ) return;
  const fixed = (name: string, value: number, length: number): void =>
    write.bypass(name, value, fixedLength(value, length));
  for (
    const [kind, enabled, depth, planes] of [
      ["luma", header.saoLuma, sps.bitDepthLuma, 1],
      ["chroma", header.saoChroma, sps.bitDepthChroma, 2],
    ] as const
  ) {
    if (!enabled) continue;
    const type = dice.pick([0, 1, 2, 2]);
    write.code(
      "sao_type_idx",
      type,
      truncatedUnary(type, 2),
      [0],
      `sao_type_idx_${kind}`,
    );
    const most = [7, 15, 31][Math.min(depth - 8, 2)];
    for (let plane = 0; plane < planes && type !== 0; plane++) {
      const offsets = times(
        4,
        () => dice.chance(0.6) ? dice.below(3) : dice.edgy(0, most),
      );
      for (const offset of offsets) {
        write.bypass("sao_offset_abs", offset, truncatedUnary(offset, most));
      }
      if (type === 1) {
        for (const offset of offsets) {
          if (offset > 0) fixed("sao_offset_sign", dice.below(2), 1);
        }
        // Most samples lie near the middle.
        fixed(
          "sao_band_position",
          dice.chance(0.5) ? dice.between(12, 17) : dice.edgy(0, 31),
          5,
        );
      } else if (plane === 0) fixed(`sao_eo_class_${kind}`, dice.below(4), 2);
    }
  }
}

function drawQuadtree(
  canvas: Canvas,
  x: number,
  y: number,
  depth: number,
): void {
  const { dice, write, sps, pps, style } = canvas;
  if (x >= sps.width || y >= sps.height) return;
  const log2Size = sps.log2CtbSize - depth, size = 1 << log2Size;
  let split = x + size > sps.width || y + size > sps.height;
  if (!split && log2Size > sps.log2MinCbSize) {
    const ctxInc = canvas.around(x, y).filter((cell) =>
      cell.depth > depth
    ).length;
    split = write.flag("split_cu_flag", dice.chance(style.split), ctxInc);
  }
  if (log2Size >= pps.log2MinCuQpDeltaSize) {
    // Only neighbours in the same coding tree block predict the QP.
    const mask = (1 << sps.log2CtbSize) - 1;
    const left = x & mask ? canvas.at(x - 1, y)!.qp.value : canvas.qp;
    const above = y & mask ? canvas.at(x, y - 1)!.qp.value : canvas.qp;
    canvas.predictedQp = left + above + 1 >> 1;
    canvas.hasQpDelta = false;
  }
  if (log2Size >= pps.log2MinCuChromaQpOffsetSize) {
    canvas.hasChromaQpOffset = false;
  }
  if (!split) return drawCodingUnit(canvas, x, y, log2Size);
  times(
    4,
    (i) =>
      drawQuadtree(
        canvas,
        x + i % 2 * size / 2,
        y + (i >> 1) * size / 2,
        depth + 1,
      ),
  );
}
