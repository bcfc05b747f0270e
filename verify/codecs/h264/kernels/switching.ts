/**
 * SP and SI macroblocks against their oracle. Records go straight to the module
 * that ships, so the choice of QP and QS is covered along with the kernels.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import {
  EIGHT_BIT_420,
  type SliceJob,
  SliceType,
  Structure,
} from "../../../../core/h264/backend.ts";
import * as R from "../../../../core/h264/record.ts";
import { FLAT_LISTS } from "../../../../core/h264/scaling_lists.ts";
import {
  createH264Backend,
  loadH264Module,
} from "../../../../hw/host/h264/backend.ts";
import { Dice, times } from "../../../harness/dice.ts";
import { blockX, blockY } from "../model/macroblock.ts";
import type { Property } from "../../../harness/property.ts";
import { planeQp, sum } from "../oracles/samples.ts";
import { switchingBlock, switchingChroma } from "../oracles/switching.ts";

/** A picture of one macroblock. */
export interface SwitchingCase {
  readonly kind: "SP" | "skipped" | "switching" | "SI";
  readonly qp: number;
  readonly qs: number;
  readonly chromaQpOffsets: readonly [number, number];
  /** Of the reference picture and the levels. */
  readonly seed: number;
}

/** Y, Cb and Cr of a macroblock, each in raster order. */
type Samples = number[][];

const sizeOf = (plane: number): number => plane === 0 ? 16 : 8;

/** Where the samples of a 4x4 block lie in their plane. */
function placesOf(plane: number, block: number): number[] {
  return times(
    16,
    (i) => (blockY(block) + (i >> 2)) * sizeOf(plane) + blockX(block) + i % 4,
  );
}

function drawSamples(dice: Dice): Samples {
  const [low, high] = dice.pick([[0, 255], [100, 120], [250, 255], [0, 3]]);
  const harsh = dice.chance(0.3);
  const draw = (): number =>
    harsh ? dice.pick([low, high]) : dice.between(low, high);
  return times(3, (plane) => times(sizeOf(plane) ** 2, draw));
}

/** Levels as in a record, of sizes that the 16 bits of 8.5.12 leave room for. */
function drawLevels(dice: Dice, { kind, qp, qs }: SwitchingCase): Int16Array {
  const levels = new Int16Array(R.DC_LEVELS + 48);
  const most = Math.ceil(200 / 2 ** ((kind === "SP" ? qp : qs) / 6));
  const share = kind === "skipped" ? 0 : dice.pick([0.05, 0.3, 1]);
  const draw = (start: number, end: number): void => {
    for (let i = start; i < end; i++) {
      if (dice.chance(share)) levels[i] = dice.sign() * dice.magnitude(most);
    }
  };
  draw(0, 256);
  for (const plane of [1, 2]) {
    draw(R.DC_LEVELS + 16 * plane, R.DC_LEVELS + 16 * plane + 4);
    for (let i = 0; i < 64; i += 16) {
      draw(256 * plane + i + 1, 256 * plane + i + 16);
    }
  }
  return levels;
}

/** Intra_4x4_DC in a macroblock without neighbours (8.3.1.2.3). */
function predictDc(luma: readonly number[], block: number): number[] {
  const x = blockX(block), y = blockY(block);
  const sums = [
    ...x > 0 ? [sum(4, (i) => luma[16 * (y + i) + x - 1])] : [],
    ...y > 0 ? [sum(4, (i) => luma[16 * (y - 1) + x + i])] : [],
  ];
  const mean = sum(sums.length, (i) => sums[i]) / (4 * sums.length);
  return times(16, () => sums.length ? Math.round(mean) : 128);
}

function expectedSamples(
  { kind, qp, qs, chromaQpOffsets }: SwitchingCase,
  reference: Samples,
  levels: Int16Array,
): Samples {
  return reference.map((predicted, plane) => {
    const samples = predicted.map((sample) => kind === "SI" ? 128 : sample);
    const quantiser = {
      qp: planeQp(plane, qp, chromaQpOffsets),
      qs: planeQp(plane, qs, chromaQpOffsets),
      switching: kind === "switching" || kind === "SI",
    };
    const read = (block: number): number[] =>
      placesOf(plane, block).map((place) => samples[place]);
    const write = (values: readonly number[], block: number): void =>
      placesOf(plane, block).forEach((place, i) => samples[place] = values[i]);
    // A record has each block column by column.
    const levelsOf = (block: number): number[] =>
      times(16, (i) => levels[256 * plane + 16 * block + i % 4 * 4 + (i >> 2)]);
    if (plane > 0) {
      const dc = times(4, (i) => levels[R.DC_LEVELS + 16 * plane + i]);
      switchingChroma(quantiser, times(4, read), times(4, levelsOf), dc)
        .forEach(write);
    }
    for (let block = 0; plane === 0 && block < 16; block++) {
      const p = kind === "SI" ? predictDc(samples, block) : read(block);
      write(switchingBlock(quantiser, p, levelsOf(block)), block);
    }
    return samples;
  });
}

function recordOf(type: number, qp: number, levels: Int16Array): Uint8Array {
  const record = new Uint8Array(R.RECORD_SIZE);
  record[R.RECORD_TYPE] = type;
  record[R.RECORD_QP] = qp;
  record[R.RECORD_CBP] = 47;
  // No list 1, and every intra mode as predicted.
  record.fill(255, R.RECORD_REF_IDX + 4, R.RECORD_REF_IDX + 8);
  record.fill(255, R.RECORD_INTRA_MODES, R.RECORD_INTRA_MODES + 16);
  record.set(new Uint8Array(levels.buffer), R.RECORD_LEVELS);
  return record;
}

function jobOf(test: SwitchingCase, sliceType: SliceType): SliceJob {
  const frame = { structure: Structure.Frame, topPoc: 0, bottomPoc: 0 };
  const list = sliceType === SliceType.SP
    ? [{ ...frame, surface: 0, longTerm: false }]
    : [];
  return {
    payload: new Uint8Array(0),
    headerBits: 0,
    sliceType,
    firstMbAddr: 0,
    cabac: false,
    cabacInitIdc: 0,
    sliceQp: test.qp,
    sliceQs: test.qs,
    spForSwitch: test.kind === "switching",
    numRefIdxActive: [list.length, 0],
    transform8x8Mode: false,
    direct8x8Inference: true,
    lists: [list, []],
    weights: "default",
    directSpatial: true,
    constrainedIntraPred: false,
    chromaQpOffsets: test.chromaQpOffsets,
    scalingLists: FLAT_LISTS,
    deblockIdc: 1,
    filterOffsetA: 0,
    filterOffsetB: 0,
  };
}

/** Decodes `reference` as I_PCM, and then the macroblock of the case. */
async function decodedSamples(
  test: SwitchingCase,
  reference: Samples,
  levels: Int16Array,
): Promise<Samples> {
  const pcm = new Int16Array(levels.length);
  reference.forEach((samples, plane) => pcm.set(samples, 256 * plane));
  const si = test.kind === "SI";
  const inter = test.kind === "skipped" ? R.MB_P_SKIP : R.MB_P_16X16;
  const records = [
    recordOf(R.MB_I_PCM, test.qp, pcm),
    recordOf(si ? R.MB_SI : inter, test.qp, levels),
  ];
  const backend = createH264Backend(await loadH264Module(), {
    parser: (_format, _picture, _slice, emit) => emit(records.shift()!),
  });
  try {
    backend.configure({ ...EIGHT_BIT_420, widthInMbs: 1, heightInMbs: 1 });
    [SliceType.I, si ? SliceType.SI : SliceType.SP].forEach((type, surface) => {
      backend.beginPicture({
        surface,
        structure: Structure.Frame,
        mbaff: false,
        topPoc: surface,
        bottomPoc: surface,
        concealment: { mode: "motion" },
      });
      assert.ifError(backend.decodeSlice(jobOf(test, type)).error);
      assert.equal(backend.endPicture(), 0);
    });
    return backend.planes(1).map(({ data, stride }, plane) => {
      const size = sizeOf(plane);
      return times(
        size ** 2,
        (i) => data[Math.floor(i / size) * stride + i % size],
      );
    });
  } finally {
    backend.dispose();
  }
}

const offset = fc.integer({ min: -12, max: 12 });

export const switchingSamples: Property<SwitchingCase> = {
  name: "h264-switching",
  claim: "SP and SI macroblocks have the samples that 8.6 gives",
  arbitrary: fc.noBias(fc.record({
    kind: fc.constantFrom("SP", "skipped", "switching", "SI"),
    qp: fc.nat(51),
    qs: fc.nat(51),
    chromaQpOffsets: fc.tuple(offset, offset),
    seed: fc.nat(),
  })),
  async predicate(test: SwitchingCase): Promise<void> {
    const dice = new Dice(test.seed);
    const reference = drawSamples(dice), levels = drawLevels(dice, test);
    assert.deepEqual(
      await decodedSamples(test, reference, levels),
      expectedSamples(test, reference, levels),
    );
  },
};
