/** The symbol decoder and the reading of coefficients, each against its readable version and the encoder's model. @module */
import assert from "node:assert/strict";
import { TX_SIZES_ALL } from "../../../../core/av1/constants.ts";
import {
  CoefficientContexts,
  initCoefficientCdfs,
  readCoefficients,
} from "../../../../core/av1/software/coefficients.ts";
import {
  cdfOf,
  SymbolDecoder,
} from "../../../../core/av1/software/symbol_decoder.ts";
import {
  TX_HEIGHT_LOG2,
  TX_WIDTH_LOG2,
} from "../../../../core/av1/tables/blocks.ts";
import { packCdf } from "../../../../hw/build/av1/cdfs.ts";
import { clamp, times } from "../../../harness/dice.ts";
import { SymbolEncoder, writeCoefficients } from "../model/symbol_encoder.ts";
import { round2 } from "../oracles/arithmetic.ts";
import type { Comparison, Rig } from "./rig.ts";

function openTile(rig: Rig, data: Uint8Array): void {
  const at = rig.arena.allocate(data.length + 32);
  rig.arena.bytes.set(data, at);
  rig.call.initSymbols(at, data.length);
}

export const symbols: Comparison = (rig, dice) => {
  const disableCdfUpdate = dice.chance(0.2);
  const rows = times(
    dice.between(1, 4),
    () =>
      times(dice.between(1, 15), () => dice.edgy(1, 32767)).sort((a, b) =>
        a - b
      ),
  );
  // A run of one symbol takes its CDF to an extreme.
  const habit = dice.pick([0, 0.5, 0.98]), favourite = dice.below(16);
  const items = times(dice.magnitude(600), () => {
    const cdf = dice.between(-1, rows.length - 1),
      count = rows[cdf]?.length + 1 || 32;
    return {
      cdf,
      value: (dice.chance(habit) ? favourite : dice.below(32)) % count,
    };
  });
  const encoder = new SymbolEncoder(disableCdfUpdate),
    written = rows.map(cdfOf);
  for (const { cdf, value } of items) {
    if (cdf < 0) encoder.literal(5, value);
    else encoder.symbol(written[cdf], value);
  }
  const data = encoder.finish(), isDamaged = dice.chance(0.3);
  if (isDamaged) data[dice.edgy(0, data.length - 1)] ^= 1 << dice.below(8);

  const twin = new SymbolDecoder(data, disableCdfUpdate),
    cdfs = rows.map(cdfOf);
  const expected = items.map(({ cdf }) =>
    cdf < 0 ? twin.literal(5) : twin.symbol(cdfs[cdf])
  );
  const ends = twin.hasTrailingBits();
  if (!isDamaged) {
    assert.deepEqual([expected, ends], [items.map(({ value }) => value), true]);
  }

  rig.openFrame({ disableCdfUpdate });
  const packed = {
    at: rig.arena.allocate(32 * rows.length),
    stride: 32,
    size: 2,
  };
  rig.write(packed, rows.map(packCdf));
  openTile(rig, data);
  const { readLiteral, readSymbol, hasTrailingBits } = rig.call;
  const found = items.map(({ cdf }) =>
    cdf < 0
      ? readLiteral(5)
      : readSymbol(packed.at + 32 * cdf, 0, rows[cdf].length + 1)
  );
  assert.deepEqual([found, hasTrailingBits() === 1], [expected, ends]);
};

/** The place of a coefficient in the module. */
export function coefficientIn(rig: Rig, row: number, col: number) {
  const at = rig.call.placeOfCoefficient(row, col);
  return { at, stride: 0, size: 2 * rig.sampleSize, isSigned: true };
}

export const coefficients: Comparison = (rig, dice) => {
  const baseQIdx = dice.below(256), txSize = dice.below(TX_SIZES_ALL);
  const [log2W, log2H] = [TX_WIDTH_LOG2[txSize], TX_HEIGHT_LOG2[txSize]];
  const txClass = Math.max(log2W, log2H) <= 4 ? dice.below(3) : 0;
  const block = {
    txSize,
    txClass,
    ptype: dice.below(2),
    dcSignContext: dice.below(3),
  };
  const [written, read] = [0, 1].map(() => initCoefficientCdfs(baseQIdx));
  const { scan, width } = new CoefficientContexts(written, block);
  const blocks = times(dice.between(1, 3), () => {
    const values = scan.map(() => 0), eob = dice.magnitude(scan.length);
    const density = dice.pick([0.1, 0.5, 1]),
      largest = dice.pick([2, 5, 20, 0xfffff]);
    for (let c = 0; c < eob; c++) {
      if (c < eob - 1 && !dice.chance(density)) continue;
      values[scan[c]] = dice.sign() * dice.magnitude(largest);
    }
    return values;
  });
  const encoder = new SymbolEncoder(false);
  for (const values of blocks) {
    writeCoefficients(encoder, new CoefficientContexts(written, block), values);
  }
  const data = encoder.finish(), twin = new SymbolDecoder(data, false);

  const [dc, ac] = times(2, () => dice.magnitude(30000));
  const weights = dice.chance(0.3)
    ? scan.map(() => dice.between(16, 255))
    : undefined;
  const matrix = rig.arena.allocate(scan.length);
  rig.arena.bytes.set(weights ?? [], matrix);
  rig.openFrame({ baseQIdx });
  rig.call.loadCdfs();
  rig.call.setSteps(dc, ac, weights ? matrix : 0);
  openTile(rig, data);
  const dqDenom = [3, 9, 10, 17, 18].includes(txSize)
    ? 2
    : [4, 11, 12].includes(txSize)
    ? 4
    : 1;
  /** 7.12.3, and the first step of 7.13.3. */
  const dequantise = (value: number, pos: number): number => {
    const q = round2((pos ? ac : dc) * (weights?.[pos] ?? 32), 5);
    const size = Math.floor(Math.abs(value) * q % 2 ** 24 / dqDenom);
    const limit = 128 << rig.bitDepth;
    const dq = clamp(Math.sign(value) * size, -limit, limit - 1);
    return round2(dq * (Math.abs(log2W - log2H) === 1 ? 2896 : 4096), 12);
  };
  for (const values of blocks) {
    assert.deepEqual(
      readCoefficients(twin, new CoefficientContexts(read, block)),
      values,
    );
    const total = rig.call.readCoefficients(
      txSize,
      txClass,
      block.ptype,
      block.dcSignContext,
    );
    assert.equal(
      total,
      values.reduce((sum, value) => sum + Math.abs(value), 0),
    );
    const found = values.map((_, pos) => {
      const place = coefficientIn(rig, Math.floor(pos / width), pos % width);
      const [[value]] = rig.read(place, 1, 1);
      rig.write(place, [[0]]);
      return value;
    });
    assert.deepEqual(found, values.map(dequantise));
  }
  assert.ok(rig.call.hasTrailingBits());
};
