/** Draws and writes the tiles of a frame, and their partitions (6.4 to 6.4.4). @module */
import * as names from "../../../../core/vp9/symbols.ts";
import { KF_PARTITION_PROBS } from "../../../../core/vp9/tables/mode_probabilities.ts";
import { times } from "../../../harness/dice.ts";
import { BoolEncoder } from "../../vpx/bool_encoder.ts";
import { each } from "../oracles/plane.ts";
import { type Block, type Frame, SIDES } from "./frame.ts";
import { featureOf } from "./header.ts";
import { writeModes } from "./modes.ts";
import { writeResidual } from "./residual.ts";
import { FOUR, type SymbolWriter } from "./symbols.ts";

function writeBlock(
  frame: Frame,
  row: number,
  col: number,
  size: number,
): void {
  const { blocks } = frame,
    [width, height] = SIDES[size].map((side) => side + 7 >> 3);
  const block: Block = {
    row,
    col,
    size,
    width,
    height,
    above: blocks[row - 1]?.[col],
    left: col > frame.tile[0] ? blocks[row][col - 1] : undefined,
    segment: 0,
    isSegmentPredicted: false,
    skip: false,
    txSize: 0,
    references: [],
    modes: [],
    uvMode: 0,
    filter: 0,
    vectors: [],
    level: 0,
  };
  writeModes(frame, block);
  writeResidual(frame, block);
  each(width, height, (x, y) => blocks[row + y][col + x] = block);
}

/** The partitions that the frame's edges, its sampling and its segments allow. */
function choicesOf(
  frame: Frame,
  row: number,
  col: number,
  level: number,
  hasRows: boolean,
  hasCols: boolean,
): number[] {
  const { header, previousSegments } = frame, [subX, subY] = header.subsampling;
  if (level === 0) {
    const segments = header.treeProbs
      ? times(8, (i) => i)
      : [previousSegments[row]?.[col] ?? 0];
    const mustSkip = segments.every((segment) =>
      featureOf(header, segment, names.SEG_LVL_SKIP) !== undefined
    );
    return mustSkip ? [names.PARTITION_NONE] : [0, 0, 1, 2, 3];
  }
  // Chroma blocks are at most twice as long as they are wide.
  return [
    hasRows && hasCols,
    hasCols && subY <= subX,
    hasRows && subX <= subY,
    true,
    level > 1,
  ]
    .flatMap((isAllowed, i) =>
      isAllowed ? [Math.min(i, names.PARTITION_SPLIT)] : []
    );
}

function writePartition(
  frame: Frame,
  row: number,
  col: number,
  level: number,
): void {
  const { dice, symbols, blocks, miRows, miCols } = frame;
  if (row >= miRows || col >= miCols) return;
  const half = 1 << level >> 1,
    hasRows = row + half < miRows,
    hasCols = col + half < miCols;
  const isSplit = (
    side: number,
    blockAt: (i: number) => Block | undefined,
  ): number =>
    +times(1 << level, blockAt).some((one) =>
      one && SIDES[one.size][side] < 8 << level
    );
  const context = 4 * level + isSplit(0, (i) => blocks[row - 1]?.[col + i]) +
    2 *
      isSplit(
        1,
        (i) => col > frame.tile[0] ? blocks[row + i][col - 1] : undefined,
      );
  const partition = dice.pick(
    choicesOf(frame, row, col, level, hasRows, hasCols),
  );
  const probs = frame.header.kind === "inter"
    ? symbols.probabilities.partition
    : KF_PARTITION_PROBS;
  if (hasRows && hasCols) {
    symbols.bools.tree(partition, FOUR, probs, 3 * context);
  } else if (hasRows || hasCols) {
    symbols.bools.bool(
      partition === names.PARTITION_SPLIT,
      probs[3 * context + (hasCols ? 1 : 2)],
    );
  }
  symbols.count("partition", context, partition);
  if (partition === names.PARTITION_SPLIT && level > 0) {
    return each(
      2,
      2,
      (x, y) =>
        writePartition(frame, row + y * half, col + x * half, level - 1),
    );
  }
  const size = names.BLOCK_8X8 + 3 * level - partition;
  writeBlock(frame, row, col, size);
  if (level === 0) return;
  if (partition === names.PARTITION_HORZ && hasRows) {
    writeBlock(frame, row + half, col, size);
  }
  if (partition === names.PARTITION_VERT && hasCols) {
    writeBlock(frame, row, col + half, size);
  }
}

/** Writes a partition of the frame, with its marker bit, and padding that no superframe ends in. */
export function writeBools(symbols: SymbolWriter, write: () => void): number[] {
  symbols.bools = new BoolEncoder();
  symbols.bools.flag(0);
  write();
  return [...symbols.bools.finish(), 0];
}

/** All tiles, with their sizes. */
export function writeTiles(frame: Frame): number[] {
  const { tileColsLog2, tileRowsLog2 } = frame.header, tiles: number[][] = [];
  const span = (
    index: number,
    units: number,
    log2: number,
  ): [number, number] => {
    const offset = (i: number): number =>
      Math.min(i * (units + 7 >> 3) >> log2 << 3, units);
    return [offset(index), offset(index + 1)];
  };
  each(1 << tileColsLog2, 1 << tileRowsLog2, (tileCol, tileRow) => {
    const [top, bottom] = span(tileRow, frame.miRows, tileRowsLog2);
    const [start, end] = frame.tile = span(tileCol, frame.miCols, tileColsLog2);
    tiles.push(
      writeBools(
        frame.symbols,
        () =>
          each(end - start, bottom - top, (x, y) => {
            if (x === 0) frame.leftNonzero = [[], [], []];
            writePartition(frame, top + y, start + x, 3);
          }, 8),
      ),
    );
  });
  return tiles.flatMap((tile, i) =>
    i + 1 < tiles.length
      ? [...times(4, (k) => tile.length >> 24 - 8 * k & 255), ...tile]
      : tile
  );
}
