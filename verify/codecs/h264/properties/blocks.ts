/**
 * Round trips of bins and of residual blocks.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { WIDE_LEVEL_BITS } from "../../../../core/h264/record.ts";
import { residualBlockCavlc } from "../../../../core/h264/software/cavlc_residual.ts";
import { RbspReader } from "../../../../core/h26x/rbsp_reader.ts";
import {
  BufferFullError,
  CabacDecoder,
  CabacEncoder,
  type CabacOptions,
  type ResidualBlockOptions,
} from "../../../cabac.ts";
import { TERMINATE } from "../cabac/engine.ts";
import {
  categoriesOf,
  hasCodedBlockFlag,
  maxNumCoeff,
} from "../cabac/residual_bins.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { writeCavlcBlock } from "../model/cavlc_block.ts";
import type { Property } from "../../../harness/property.ts";

/** One call of the encoder, or for bins a run of equal calls. */
type Step =
  | { kind: "bin"; ctxIdx: number; bin: number; run: number }
  | { kind: "bypass"; bin: number; run: number }
  | { kind: "block"; levels: number[]; options: ResidualBlockOptions }
  | { kind: "pcm"; samples: number[] };

export interface CabacCase {
  readonly options: CabacOptions;
  /** Default: 1. */
  readonly chromaArrayType?: number;
  readonly steps: readonly Step[];
}

/** The least level that a narrow or a wide record cannot hold. */
export function levelLimit(wide: boolean): number {
  return 2 ** (wide ? WIDE_LEVEL_BITS - 1 : 15);
}

/** Blocks with few and with many levels. */
function levelsOf(length: number, wide: boolean): fc.Arbitrary<number[]> {
  const limit = levelLimit(wide);
  const level = fc.oneof(
    fc.constantFrom(1, -1),
    fc.integer({ min: -20, max: 20 }),
    fc.tuple(
      fc.integer({ min: -limit, max: limit - 1 }),
      fc.nat(wide ? 18 : 12),
    )
      .map(([value, shift]) => value >> shift),
  );
  const entry = fc.tuple(fc.nat(length - 1), level);
  return fc.oneof(
    fc.array(entry, { maxLength: 4 }),
    fc.array(entry, { maxLength: 3 * length, size: "max" }),
  ).map((entries) => {
    const levels = new Array<number>(length).fill(0);
    for (const [index, value] of entries) levels[index] = value;
    return levels;
  });
}

const bin = fc.nat(1);
// Long runs reach the last states, and pile up outstanding bits.
const run = fc.constantFrom(1, 1, 1, 2, 5, 70);

function stepsOf(chromaArrayType: number, wide: boolean): fc.Arbitrary<Step[]> {
  const step: fc.Arbitrary<Step> = fc.oneof(
    fc.record({
      kind: fc.constant("bin" as const),
      ctxIdx: fc.oneof(fc.nat(2), fc.nat(chromaArrayType === 3 ? 1023 : 459)),
      bin,
      run,
    })
      .map((step) => step.ctxIdx === TERMINATE ? { ...step, bin: 0 } : step),
    fc.record({
      kind: fc.constant("bin" as const),
      ctxIdx: fc.constant(TERMINATE),
      bin: fc.constant(0),
      run,
    }),
    fc.record({ kind: fc.constant("bypass" as const), bin, run }),
    fc.oneof(
      ...categoriesOf(chromaArrayType).map((ctxBlockCat) =>
        fc.record({
          kind: fc.constant("block" as const),
          levels: levelsOf(maxNumCoeff({ ctxBlockCat, chromaArrayType }), wide)
            .filter((levels) =>
              hasCodedBlockFlag({ ctxBlockCat, chromaArrayType }) ||
              levels.some(Boolean)
            ),
          options: fc.record({
            ctxBlockCat: fc.constant(ctxBlockCat),
            chromaArrayType: fc.constant(chromaArrayType),
            field: fc.boolean(),
            codedBlockFlagInc: fc.nat(3),
          }),
        })
      ),
    ),
    fc.record({
      kind: fc.constant("pcm" as const),
      samples: fc.array(fc.nat(255)),
    }),
  );
  return fc.array(step, { maxLength: 30, size: "max" });
}

/** Slices of 8-bit 4:2:0, or if `wide` of any format. */
export function cabacCases(wide: boolean): fc.Arbitrary<CabacCase> {
  const options = fc.record({
    sliceQp: fc.integer({ min: wide ? -36 : 0, max: 51 }),
    cabacInitIdc: fc.option(fc.nat(2), { nil: undefined, freq: 4 }),
    headerBits: fc.nat(24),
  });
  return fc.oneof(
    ...(wide ? [1, 2, 3] : [1]).map((chromaArrayType) =>
      fc.record({
        options,
        chromaArrayType: fc.constant(chromaArrayType),
        steps: stepsOf(chromaArrayType, wide),
      })
    ),
  );
}

/** A buffer that is not clean, so that a bit left unwritten shows. */
const dirty = (length: number): Uint8Array => new Uint8Array(length).fill(0xa5);
const ROOMY = 1 << 14;

/** The calls that encode a case, the last of which terminates the slice. */
export function callsOf(
  steps: readonly Step[],
): ((to: CabacEncoder) => unknown)[] {
  const calls = steps.flatMap((step) =>
    new Array("run" in step ? step.run : 1).fill((to: CabacEncoder) => {
      if (step.kind === "bin") to.encodeBin(step.ctxIdx, step.bin);
      else if (step.kind === "bypass") to.encodeBypass(step.bin);
      else if (step.kind === "pcm") to.encodePcm(Uint8Array.from(step.samples));
      else to.encodeResidualBlock(step.levels, step.options);
    })
  );
  return [...calls, (to) => to.terminateSlice()];
}

/** The calls that undo those of the encoder. */
export type StepDecoder = Pick<
  CabacDecoder,
  "decodeBin" | "decodeBypass" | "decodeResidualBlock" | "decodePcm"
>;

export function expectStep(decoder: StepDecoder, step: Step): void {
  if (step.kind === "block") {
    assert.deepEqual(
      [...decoder.decodeResidualBlock(step.options)],
      step.levels,
    );
  } else if (step.kind === "pcm") {
    assert.equal(decoder.decodeBin(TERMINATE), 1);
    assert.deepEqual([...decoder.decodePcm(step.samples.length)], step.samples);
  } else {
    for (let i = 0; i < step.run; i++) {
      const bin: number = step.kind === "bin"
        ? decoder.decodeBin(step.ctxIdx)
        : decoder.decodeBypass();
      assert.equal(bin, step.bin);
    }
  }
}

export const cabacRoundTrip: Property<CabacCase> = {
  name: "cabac-bins",
  claim:
    "CABAC bins and blocks decode as encoded, to the same bit and contexts",
  arbitrary: cabacCases(true),
  predicate({ options, steps }: CabacCase): void {
    const encoder = new CabacEncoder(dirty(ROOMY), options);
    const rbsp = callsOf(steps).map((call) => call(encoder)).at(
      -1,
    ) as Uint8Array;
    const decoder = new CabacDecoder(rbsp, options);
    for (const step of steps) expectStep(decoder, step);
    assert.equal(decoder.decodeBin(TERMINATE), 1);
    assert.equal(decoder.bitPosition, encoder.sizeInBits);
    assert.equal(new RbspReader(rbsp).stopBit, encoder.sizeInBits - 1);
    assert.deepEqual(decoder.getContexts(), encoder.getContexts());
  },
};

export const cabacFullBuffer: Property<CabacCase> = {
  name: "cabac-full-buffer",
  claim:
    "A CABAC call fails only if it does not fit, changes nothing, and can be repeated",
  arbitrary: cabacCases(true),
  predicate({ options, steps }: CabacCase): void {
    let buffer = dirty(3);
    const tight = new CabacEncoder(buffer, options);
    const roomy = new CabacEncoder(dirty(ROOMY), options);
    const state =
      (): unknown => [buffer.slice(), tight.sizeInBits, tight.getContexts()];
    for (const call of callsOf(steps)) {
      const expected = call(roomy);
      if (roomy.sizeInBits > 8 * buffer.length) {
        const before = state();
        assert.throws(() => call(tight), BufferFullError);
        assert.deepEqual(state(), before);
        tight.setBuffer(buffer = dirty(Math.ceil(roomy.sizeInBits / 8)));
      }
      assert.deepEqual(call(tight), expected);
    }
  },
};

export interface CavlcCase {
  /** Bits before the block. */
  readonly offset: number;
  readonly nC: number;
  readonly levels: readonly number[];
  /** Whether they are read as those of a wide record. Default: false. */
  readonly wide?: boolean;
}

/** Blocks of 8-bit 4:2:0, or if `wide` of any format. */
export function cavlcCases(wide: boolean): fc.Arbitrary<CavlcCase> {
  return fc.oneof(
    ...(wide ? [16, 15, 4, 8] : [16, 15, 4]).map((length) =>
      fc.record({
        offset: fc.nat(31),
        nC: length <= 8 ? fc.constant(-length / 4) : fc.nat(16),
        levels: levelsOf(length, wide),
        wide: fc.constant(wide),
      })
    ),
  );
}

export const cavlcRoundTrip: Property<CavlcCase> = {
  name: "cavlc-blocks",
  claim: "CAVLC blocks decode as encoded, to the same bit",
  arbitrary: fc.oneof(cavlcCases(false), cavlcCases(true)),
  predicate({ offset, nC, levels, wide }: CavlcCase): void {
    const bits = new BitWriter();
    bits.u(offset, 0);
    writeCavlcBlock(bits, levels, nC);
    const end = bits.position;
    const reader = new RbspReader(bits.finish(), offset);
    const decoded = new (wide ? Int32Array : Int16Array)(levels.length);
    const total = residualBlockCavlc(reader, decoded, nC);
    assert.deepEqual([...decoded], levels);
    assert.equal(total, levels.filter(Boolean).length);
    assert.equal(reader.position, end);
  },
};
