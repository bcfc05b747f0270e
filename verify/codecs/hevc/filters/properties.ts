/** The loop filters of the module against their oracle. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { PlainInstance } from "../../../../hw/host/runtime/arena.ts";
import { Dice } from "../../../harness/dice.ts";
import type { Trial } from "../../../harness/fuzz/registry.ts";
import { compileTestModule } from "../../../harness/inner_module.ts";
import { filterPicture } from "./oracle.ts";
import { type FilteredPicture, makePicture } from "./picture.ts";

/** The exports of `hw/asm/hevc/filters/test_exports.ts`. */
type Exports = Record<
  string,
  (...values: (number | boolean | bigint)[]) => number
>;

const MAPS = 2 ** 20;
const MAPS_SIZE = 5 * 2 ** 16;
/** Samples between rows, and between planes: room for the greatest picture and its margins. */
const STRIDE = 152 + 32;
const PLANE_SIZE = (152 + 2) * STRIDE;

function describeBlocks(
  { exports, bytes, words }: PlainInstance<Exports>,
  { blocks }: FilteredPicture,
): void {
  const bitsOf = ([first, second]: readonly number[]): number =>
    (first === 2 ? 0x30000 : 0) | Number(first > 0) | Number(second > 0) << 1;
  for (const [row, line] of blocks.entries()) {
    for (const [column, { qp, unfiltered, left, top }] of line.entries()) {
      const [x, y] = [8 * column, 8 * row];
      bytes.set([qp, Number(unfiltered)], exports.qpAt(x, y));
      words[exports.verticalEdgeAt(x, y) >> 2] |= bitsOf(left) << 2 * (row & 7);
      words[exports.horizontalEdgeAt(x, y) >> 2] |= bitsOf(top) <<
        2 * (column & 7);
    }
  }
}

function describeCtbs(exports: Exports, picture: FilteredPicture): void {
  const hasUnfiltered = picture.blocks.flat().some((block) => block.unfiltered);
  for (const [row, line] of picture.ctbs.entries()) {
    for (const [column, { slice, tile, concealed, sao }] of line.entries()) {
      exports.setFilteredCtb(
        column,
        row,
        concealed ? 0 : 4 * slice.number + tile,
        slice.number,
        tile,
        slice.filtersAcross,
        picture.filtersAcrossTiles,
        hasUnfiltered,
        slice.betaOffset,
        slice.tcOffset,
        ...slice.qpOffsets,
      );
      for (const [component, { type, kind, offsets }] of sao.entries()) {
        const [packed] = new BigInt64Array(Int16Array.from(offsets).buffer);
        exports.setSao(column, row, component, type, kind, packed);
      }
    }
  }
}

function checkPicture(
  instance: PlainInstance<Exports>,
  picture: FilteredPicture,
  size: number,
): void {
  const { planes, log2CtbSize, ctbs } = picture, { exports } = instance;
  const [maps, start] = [MAPS_SIZE, 3 * size * PLANE_SIZE].map((bytes) =>
    instance.allocate(bytes)
  );
  const { buffer } = instance.bytes;
  const samples = size === 2 ? new Uint16Array(buffer) : instance.bytes;
  const rowAt = (component: number, y: number): number =>
    start / size + component * PLANE_SIZE + (y + 1) * STRIDE;
  const [width, height] = [planes[0].rows[0].length, planes[0].rows.length];
  exports.setFilteredPicture(
    width,
    height,
    log2CtbSize,
    picture.chromaFormat,
    planes[0].bitDepth,
    planes.at(-1)!.bitDepth,
    size * STRIDE,
    ...[0, 1, 2].map((component) => size * rowAt(component, 0)),
    maps,
  );
  describeBlocks(instance, picture);
  describeCtbs(exports, picture);
  const unfiltered = planes.map(({ rows }) => structuredClone(rows));
  const expected = filterPicture(picture);
  for (let row = 0; row < ctbs.length; row++) {
    // As in decoding, the filters must do without the rows below, which are not written yet.
    const top = row << log2CtbSize,
      bottom = Math.min(row + 1 << log2CtbSize, height);
    for (const [component, { shiftY }] of planes.entries()) {
      for (let y = top >> shiftY; y < bottom >> shiftY; y++) {
        samples.set(unfiltered[component][y], rowAt(component, y));
      }
    }
    exports.filterRow(row);
    for (const [component, { shiftY }] of planes.entries()) {
      const check = (y: number, wanted: readonly number[]): void => {
        const x = wanted.findIndex((sample, x) =>
          sample !== samples[rowAt(component, y) + x]
        );
        assert.equal(
          x,
          -1,
          `Plane ${component} is wrong at (${x}, ${y}) after row ${row}`,
        );
      };
      const final = bottom === height ? height : exports.finalRows(row);
      for (let y = 0; y < final >> shiftY; y++) {
        check(y, expected[component][y]);
      }
      const last = (bottom >> shiftY) - 1;
      if (bottom < height) check(last, unfiltered[component][last]);
    }
  }
}

/** `module` has the test exports, and is the `deep` build or the other. */
function loopFilterProperty(
  module: WebAssembly.Module,
  deep: boolean,
): Trial<number> {
  return {
    name: deep ? "hevc-filters-deep" : "hevc-filters",
    claim: `The ${
      deep ? "deep" : "8-bit"
    } loop filters equal the standard's, in every row that they call final`,
    arbitrary: fc.noBias(fc.nat()),
    numRuns: 300,
    predicate(seed: number): void {
      const instance = PlainInstance.acquire<Exports>(module, MAPS);
      try {
        checkPicture(instance, makePicture(new Dice(seed), deep), deep ? 2 : 1);
      } finally {
        instance.release();
      }
    },
  };
}

/** The property, for both builds. It compiles them. */
export async function hevcFilters(): Promise<Trial[]> {
  const entry = "hw/asm/hevc/filters/test_exports.ts";
  return [
    loopFilterProperty(await compileTestModule("hevc", entry), false),
    loopFilterProperty(await compileTestModule("hevc_deep", entry), true),
  ];
}
