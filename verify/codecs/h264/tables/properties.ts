/**
 * The packed entropy path against the encoder model and the software path, a
 * code, a bin or a block at a time.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError } from "../../../../core/errors.ts";
import { residualBlockCavlc } from "../../../../core/h264/software/cavlc_residual.ts";
import { RbspReader } from "../../../../core/h26x/rbsp_reader.ts";
import {
  CABAC_CONTEXTS,
  CABAC_CONTEXTS_444,
  ERROR_LEVEL,
} from "../../../../hw/host/h264/layout.ts";
import { Dice, times } from "../../../harness/dice.ts";
import { CabacEncoder } from "../../../cabac.ts";
import { TERMINATE } from "../cabac/engine.ts";
import { type BinSink, putResidualBins } from "../cabac/residual_bins.ts";
import { type ModuleProperty, seed } from "../kernels/cases.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { writeCavlcBlock } from "../model/cavlc_block.ts";
import {
  type CabacCase,
  cabacCases,
  callsOf,
  type CavlcCase,
  cavlcCases,
  expectStep,
  levelLimit,
} from "../properties/blocks.ts";
import { PackedReader } from "./packed_reader.ts";
import { CODES } from "./registry.ts";

/** The ends of the range of a level, with a small one to set the contexts apart. */
function extremeLevels({ wide }: PackedReader): number[] {
  return [levelLimit(wide) - 1, -levelLimit(wide), 1, 0];
}

function packedCabac(reader: PackedReader): ModuleProperty<CabacCase> {
  return {
    name: "packed-cabac-bins",
    claim:
      "The packed engine decodes bins and blocks as encoded, to the same bit and contexts",
    arbitrary: cabacCases(reader.wide),
    examples: [undefined, 0, 1, 2].flatMap((cabacInitIdc) =>
      times(52, (sliceQp) => ({
        options: { sliceQp, cabacInitIdc },
        // The contexts start in all states, so this takes every transition.
        steps: [
          ...times(TERMINATE, (ctxIdx) => (
            { kind: "bin" as const, ctxIdx, bin: sliceQp % 2, run: 1 }
          )),
          {
            kind: "block",
            levels: extremeLevels(reader),
            options: { ctxBlockCat: 3 },
          },
        ],
      }))
    ),
    numRuns: 400,
    predicate({ options, chromaArrayType, steps }: CabacCase): void {
      const encoder = new CabacEncoder(new Uint8Array(1 << 14), options);
      const rbsp = callsOf(steps).map((call) => call(encoder)).at(-1);
      reader.openCabac(rbsp as Uint8Array, options, chromaArrayType);
      for (const step of steps) expectStep(reader, step);
      assert.equal(reader.decodeBin(TERMINATE), 1);
      assert.equal(reader.cabacPosition, encoder.sizeInBits);
      // The terminating bin has no variable.
      const count = chromaArrayType === 3 ? CABAC_CONTEXTS_444 : CABAC_CONTEXTS;
      const [actual, expected] = [
        reader.getContexts(count),
        encoder.getContexts(0, count),
      ].map((contexts) => contexts.filter((_, ctxIdx) => ctxIdx !== TERMINATE));
      assert.deepEqual(actual, expected);
      assert.equal(reader.errors, 0);
    },
  };
}

function packedCavlc(reader: PackedReader): ModuleProperty<CavlcCase> {
  return {
    name: "packed-cavlc-blocks",
    claim: "The packed path decodes CAVLC blocks as encoded, to the same bit",
    arbitrary: cavlcCases(reader.wide),
    examples: [{ offset: 0, nC: -1, levels: extremeLevels(reader) }],
    numRuns: 1500,
    predicate({ offset, nC, levels }: CavlcCase): void {
      const bits = new BitWriter();
      bits.u(offset, 0);
      writeCavlcBlock(bits, levels, nC);
      const end = bits.position;
      const rbsp = bits.finish();
      for (const field of [false, true]) {
        reader.open(rbsp, offset);
        const decoded = reader.readCavlcBlock(nC, levels.length, field);
        assert.deepEqual([...decoded], levels);
        assert.deepEqual([reader.position, reader.errors], [end, 0]);
      }
    },
  };
}

function levelsOutOfRange(reader: PackedReader): ModuleProperty<number> {
  const limit = levelLimit(reader.wide);
  return {
    name: "packed-level-range",
    claim: "The packed path refuses a level that its record cannot hold",
    arbitrary: fc.oneof(
      fc.integer({ min: limit, max: 8 * limit }),
      fc.integer({ min: -8 * limit, max: -limit - 1 }),
    ),
    examples: [limit, -limit - 1],
    numRuns: 100,
    predicate(level: number): void {
      const levels = [level, 0, 0, 0];
      const bits = new BitWriter();
      writeCavlcBlock(bits, levels, -1);
      reader.open(bits.finish(), 0);
      reader.readCavlcBlock(-1, 4);
      assert.equal(reader.errors, ERROR_LEVEL, "CAVLC");

      // The encoder refuses such a block, so it gets the bins one by one.
      const options = { sliceQp: 26, ctxBlockCat: 3 };
      const encoder = new CabacEncoder(new Uint8Array(64), options);
      const sink: BinSink = {
        decision: (ctxIdx, bin) => encoder.encodeBin(ctxIdx, bin),
        bypass: (bin) => encoder.encodeBypass(bin),
      };
      putResidualBins(sink, levels, options);
      reader.openCabac(encoder.terminateSlice(), options);
      reader.decodeResidualBlock(options);
      assert.equal(reader.errors, ERROR_LEVEL, "CABAC");
    },
  };
}

/** Holds what the two paths make of arbitrary bits against each other. */
function agreeOnNoise(
  reader: PackedReader,
  seed: number,
  software: (bits: RbspReader) => unknown,
  packed: () => unknown,
): void {
  // Long runs of zeros reach the long codes, and the invalid ones.
  const dice = new Dice(seed), zeros = dice.pick([0, 0.3, 0.6, 0.85]);
  const rbsp = new Uint8Array(96).map(() =>
    dice.chance(zeros) ? 0 : dice.below(256)
  );
  const bits = new RbspReader(rbsp, dice.below(32));
  reader.open(rbsp, bits.position);
  const value = packed();
  const actual = reader.errors ? "refused" : [value, reader.position];
  let expected: unknown = "refused";
  try {
    expected = [software(bits), bits.position];
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  assert.deepEqual(actual, expected);
}

function codesOnNoise(
  reader: PackedReader,
): ModuleProperty<{ seed: number; name: string }> {
  // The others are short enough for `checkEveryInput`.
  const codes = CODES.filter(({ gaps, packed }) => gaps && packed);
  return {
    name: "packed-codes-noise",
    claim:
      "Both paths read the same Exp-Golomb code from any bits, or both refuse them",
    arbitrary: fc.record({
      seed,
      name: fc.constantFrom(
        ...codes.map(({ name }) => name),
      ),
    }),
    examples: [],
    numRuns: 1000,
    predicate({ seed, name }): void {
      const { software, packed } = codes.find((code) => code.name === name)!;
      agreeOnNoise(reader, seed, software, () => packed!.read(reader));
    },
  };
}

function blocksOnNoise(
  reader: PackedReader,
): ModuleProperty<{ seed: number; nC: number; ac: boolean }> {
  return {
    name: "packed-cavlc-noise",
    claim:
      "Both paths read the same CAVLC block from any bits, or both refuse them",
    arbitrary: fc.record({
      seed,
      nC: fc.integer({ min: reader.wide ? -2 : -1, max: 8 }),
      ac: fc.boolean(),
    }),
    examples: [],
    numRuns: 3000,
    predicate({ seed, nC, ac }): void {
      const levels = new (reader.wide ? Int32Array : Int16Array)(
        nC < 0 ? -4 * nC : ac ? 15 : 16,
      );
      const software = (bits: RbspReader): Int32Array => {
        residualBlockCavlc(bits, levels, nC);
        return Int32Array.from(levels);
      };
      const packed = (): Int32Array => reader.readCavlcBlock(nC, levels.length);
      agreeOnNoise(reader, seed, software, packed);
    },
  };
}

/** The properties of a module from `compileTestModule`. */
export function entropyProperties(
  module: WebAssembly.Module,
): ModuleProperty<unknown>[] {
  const reader = new PackedReader(module);
  return [
    packedCabac,
    packedCavlc,
    levelsOutOfRange,
    codesOnNoise,
    blocksOnNoise,
  ]
    .map((property) => property(reader));
}
