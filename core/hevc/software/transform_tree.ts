/** The transform tree and its transform units (7.3.8.8, 7.3.8.10). @module */
import { inRange } from "../../errors.ts";
import * as R from "../record.ts";
import { chromaShiftsOf } from "../sps.ts";
import { chromaModeOf, LIKE_LUMA } from "./intra_modes.ts";
import { parseResidual, type TransformBlock } from "./residual.ts";
import type { CodingUnit, Segment } from "./segment.ts";

/** cbf_cb and cbf_cr. Bit 0 is for the block, or its upper square, and bit 1 for the lower. */
type ChromaFlags = readonly [number, number];

/** A node of the tree, at a luma position. */
interface Node {
  readonly x0: number;
  readonly y0: number;
  readonly log2Size: number;
}

/** transform_tree(), from its root. */
export function parseTransformTree(segment: Segment, unit: CodingUnit): void {
  parseNode(
    segment,
    unit,
    unit,
    0,
    segment.sps.chromaFormatIdc ? [1, 1] : [0, 0],
  );
}

function parseNode(
  segment: Segment,
  unit: CodingUnit,
  node: Node,
  blkIdx: number,
  parent: ChromaFlags,
): void {
  const { sps, read } = segment;
  const { x0, y0, log2Size } = node;
  const depth = unit.log2Size - log2Size;
  const intraSplit = unit.intra && unit.partMode === R.PART_NXN;
  const interSplit = !unit.intra && sps.maxTransformDepthInter === 0 &&
    unit.partMode !== R.PART_2NX2N;
  const maxDepth = unit.intra
    ? sps.maxTransformDepthIntra + Number(intraSplit)
    : sps.maxTransformDepthInter;
  read.trace?.block("TB", x0, y0, 1 << log2Size);
  const split = log2Size > sps.log2MaxTbSize ||
    depth === 0 && (intraSplit || interSplit) ||
    log2Size > sps.log2MinTbSize && depth < maxDepth &&
      read.flag("split_transform_flag", 5 - log2Size);

  // Outside 4:4:4, four blocks of 4x4 share the chroma of their parent.
  let chroma = parent;
  if (log2Size > 2 || sps.chromaFormatIdc === 3) {
    const hasSquares = sps.chromaFormatIdc === 2 && (!split || log2Size === 3);
    const [cb, cr] = ["cbf_cb", "cbf_cr"].map((name, i) => {
      const flag = (): number =>
        read.named(name, read.bin("cbf_chroma", depth));
      return parent[i] && flag() | (hasSquares ? flag() << 1 : 0);
    });
    chroma = [cb, cr];
  }
  if (split) {
    const half = 1 << log2Size - 1;
    for (let i = 0; i < 4; i++) {
      const child = {
        x0: x0 + (i & 1) * half,
        y0: y0 + (i >> 1) * half,
        log2Size: log2Size - 1,
      };
      parseNode(segment, unit, child, i, chroma);
    }
    return;
  }
  const hasChroma = chroma[0] + chroma[1] > 0;
  const cbfLuma = !unit.intra && depth === 0 && !hasChroma ||
    read.flag("cbf_luma", Number(depth === 0));
  if (cbfLuma || hasChroma) parseQpDelta(segment);
  if (hasChroma && !unit.bypass) parseChromaQpOffset(segment);
  const mode = unit.lumaModes[partOf(unit, node)] ?? 0;
  addBlock(segment, unit, { x0, y0, log2Size, cIdx: 0, mode }, cbfLuma, 0);
  if (sps.chromaFormatIdc === 0) return;
  if (log2Size > 2 || sps.chromaFormatIdc === 3) {
    parseChroma(segment, unit, node, chroma, cbfLuma);
  } else if (blkIdx === 3) {
    parseChroma(
      segment,
      unit,
      { x0: x0 - 4, y0: y0 - 4, log2Size: 3 },
      chroma,
      false,
    );
  }
}

/** The prediction block of an intra unit that a node lies in. */
function partOf(unit: CodingUnit, { x0, y0 }: Node): number {
  if (unit.partMode !== R.PART_NXN) return 0;
  return (x0 - unit.x0 >> unit.log2Size - 1) +
    2 * (y0 - unit.y0 >> unit.log2Size - 1);
}

/** cu_qp_delta_abs (9.3.3.10) and its sign. */
function parseQpDelta(segment: Segment): void {
  const { read, sps, pps } = segment;
  if (!pps.cuQpDeltaEnabled || segment.isCuQpDeltaCoded) return;
  const name = "cu_qp_delta_abs";
  const prefix = read.truncatedUnary(
    5,
    (binIdx) => read.bin(name, Math.min(binIdx, 1)),
  );
  const size = read.named(
    name,
    prefix < 5 ? prefix : prefix + read.expGolomb(name, 0),
  );
  const negative = size > 0 &&
    read.named("cu_qp_delta_sign_flag", read.fixedLength(1));
  const bound = 26 + 3 * (sps.bitDepthLuma - 8);
  segment.cuQpDeltaVal = inRange(
    "CuQpDeltaVal",
    negative ? -size : size,
    -bound,
    bound - 1,
  );
  segment.isCuQpDeltaCoded = true;
}

function parseChromaQpOffset(segment: Segment): void {
  const { read, header, pps: { chromaQpOffsetList: list } } = segment;
  if (!header.cuChromaQpOffsetEnabled || segment.isCuChromaQpOffsetCoded) {
    return;
  }
  const name = "cu_chroma_qp_offset_idx";
  segment.cuQpOffsets = read.flag("cu_chroma_qp_offset_flag")
    ? list[
      list.length > 1
        ? read.named(
          name,
          read.truncatedUnary(list.length - 1, () => read.bin(name)),
        )
        : 0
    ]
    : [0, 0];
  segment.isCuChromaQpOffsetCoded = true;
}

/** The chroma blocks under a luma `node`, with cross_comp_pred(). */
function parseChroma(
  segment: Segment,
  unit: CodingUnit,
  node: Node,
  flags: ChromaFlags,
  cbfLuma: boolean,
): void {
  const { read, pps, sps: { chromaFormatIdc } } = segment;
  const part = chromaFormatIdc === 3 ? partOf(unit, node) : 0;
  const choice = unit.chromaChoices[part];
  const mode = unit.intra
    ? chromaModeOf(choice, unit.lumaModes[part], chromaFormatIdc)
    : 0;
  const log2Size = node.log2Size - Number(chromaFormatIdc !== 3);
  const predicted = pps.crossComponentPrediction && cbfLuma &&
    (!unit.intra || choice === LIKE_LUMA);
  flags.forEach((squares, c) => {
    let scale = 0;
    if (predicted) {
      const name = "log2_res_scale_abs_plus1";
      scale = 16 *
        read.named(
          name,
          read.truncatedUnary(4, (binIdx) => read.bin(name, 4 * c + binIdx)),
          c,
        );
      if (
        scale &&
        read.named("res_scale_sign_flag", read.bin("res_scale_sign_flag", c), c)
      ) {
        scale |= R.TB_RES_SCALE_NEGATIVE;
      }
    }
    for (let i = 0; i < (chromaFormatIdc === 2 ? 2 : 1); i++) {
      const coded = (squares >> i & 1) === 1;
      const block = {
        x0: node.x0,
        y0: node.y0 + (i << log2Size),
        log2Size,
        cIdx: c + 1,
        mode,
      };
      if (coded || unit.intra || scale) {
        addBlock(segment, unit, block, coded, scale);
      }
    }
  });
}

/** Writes a transform block, and parses its levels if it is `coded`. */
function addBlock(
  segment: Segment,
  unit: CodingUnit,
  block: TransformBlock,
  coded: boolean,
  flags: number,
): void {
  const { record, sps, record: { bytes } } = segment;
  const [shiftX, shiftY] = block.cIdx === 0
    ? [0, 0]
    : chromaShiftsOf(sps.chromaFormatIdc);
  const at = record.add(R.TB_SIZE);
  unit.blocks++;
  bytes[at + R.TB_X] = block.x0 - segment.xCtb >> shiftX;
  bytes[at + R.TB_Y] = block.y0 - segment.yCtb >> shiftY;
  bytes[at + R.TB_LOG2_SIZE] = block.log2Size;
  bytes[at + R.TB_COMPONENT] = block.cIdx;
  bytes[at + R.TB_INTRA_MODE] = block.mode;
  bytes[at + R.TB_FLAGS] = flags |
    (coded ? parseResidual(segment, unit, block) : 0);
  const levelSize = sps.extendedPrecision ? R.WIDE_LEVEL_SIZE : R.LEVEL_SIZE;
  record.view.setUint16(
    at + R.TB_LEVELS,
    (record.length - at - R.TB_SIZE) / levelSize,
    true,
  );
}
