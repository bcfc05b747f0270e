/**
 * The properties of the JPEG decoder. Each case is a seed.
 *
 * @module
 */
import assert from "node:assert/strict";
import { typicalTables } from "../../../core/jpeg/table_set.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/jpeg.ts";
import { type Dice, times } from "../../harness/dice.ts";
import { loadPlain, STATIC_START } from "../../harness/checked/load.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { bySeed } from "../../harness/property.ts";
import { transcribe } from "../../harness/transcript.ts";
import { drawDamagedStream, drawDamagedVideo } from "./damage.ts";
import { decode } from "./decode.ts";
import { dequantise, expectedSamples, idct, idealIdct } from "./oracle.ts";
import { drawPicture, type ModelPicture } from "./picture.ts";
import { writePicture } from "./writer.ts";

const downscaleOf = (dice: Dice): 1 | 2 | 4 | 8 =>
  dice.pick([1, 1, 1, 2, 4, 8]);

async function expectRoundTrip(
  picture: ModelPicture,
  dice: Dice,
): Promise<void> {
  const file = writePicture(picture, dice), downscale = downscaleOf(dice);
  const expected = expectedSamples(picture, downscale);
  for (const entropy of ["packed", "software"] as const) {
    const { pictures, ...faults } = await decode(file, { entropy, downscale });
    assert.deepEqual(faults, { damage: [] }, entropy);
    assert.equal(pictures.length, 1);
    const { samples } = pictures[0];
    assert.equal(samples.length, expected.length);
    const wrong = expected.findIndex((sample, i) => sample !== samples[i]);
    assert.equal(wrong, -1, `${entropy}: sample ${wrong} is wrong`);
  }
}

/** A row of blocks that uses every symbol of a typical AC table and of a DC table. */
function everySymbol(dice: Dice): ModelPicture {
  const levelOf = (size: number): number =>
    dice.sign() * dice.between(1 << size >> 1, (1 << size) - 1);
  // They are alike for luminance and chrominance. ZRL and EOB come by themselves.
  const symbols = [...typicalTables().huffman[4]!.symbols].filter((rs) =>
    rs & 15
  );
  const components = times(3, () => {
    let dc = 0;
    const blocks = symbols.map((rs, i) => {
      const levels = times(64, () => 0);
      dc += Math.abs(levelOf(i % 12)) * (dc > 0 ? -1 : 1);
      levels[0] = dc;
      levels[1 + (rs >> 4) + 16 * dice.below(3)] = levelOf(rs & 15);
      return levels;
    });
    return { h: 1, v: 1, steps: times(64, () => 1), blocks: [blocks] };
  });
  const scan = {
    components: [0, 1, 2],
    ss: 0,
    se: 63,
    ah: 0,
    al: 0,
    restartInterval: 0,
  };
  return {
    width: 8 * symbols.length,
    height: 8,
    model: "ycbcr",
    progressive: false,
    typical: true,
    components,
    scans: [scan],
  };
}

/** Undamaged pictures. */
export function jpeg(): Trial[] {
  return [
    bySeed(
      "jpeg-round-trip",
      "Both paths decode any JPEG picture, with any Huffman tables, to the oracle's samples",
      150,
      (dice) => expectRoundTrip(drawPicture(dice), dice),
    ),
    bySeed(
      "jpeg-typical-codes",
      "Both paths read every codeword of the typical Huffman tables",
      5,
      (dice) => expectRoundTrip(everySymbol(dice), dice),
    ),
    bySeed(
      "jpeg-idct",
      "The integer IDCT of each size is within 1 of the formula of T.81",
      200,
      (dice) => {
        const shape = { width: 8, height: 8, model: "grey" } as const;
        const [{ blocks, steps }] = drawPicture(dice, shape).components;
        const coefficients = dequantise(blocks[0][0], steps);
        for (const size of [8, 4, 2, 1]) {
          const ideal = idealIdct(coefficients, size).flat();
          idct(coefficients, size).flat().forEach((sample, i) =>
            assert.ok(
              Math.abs(sample - ideal[i]) < 1,
              `size ${size}, sample ${i}`,
            )
          );
        }
      },
    ),
  ];
}

/** Damaged streams, in a module that checks each of its accesses. */
export async function jpegDamage(checked: boolean = true): Promise<Trial[]> {
  const jpeg = await loadPlain(decodeEmbedded(WASM), STATIC_START, checked);
  return [bySeed(
    "jpeg-damage",
    "Both paths make the same of a damaged JPEG stream, however it is cut, and stay in bounds",
    200,
    async (dice) => {
      const bytes = drawDamagedStream(dice);
      const options = { downscale: downscaleOf(dice), maxPixels: 2 ** 16 };
      const chunkSize = dice.magnitude(500);
      assert.deepEqual(
        await decode(bytes, { ...options, modules: { jpeg } }),
        await decode(bytes, { ...options, entropy: "software", chunkSize }),
      );
    },
  )];
}

export function jpegThreads(): Trial[] {
  return [bySeed(
    "jpeg-threads",
    "Threads give the same frames and events on damaged Motion JPEG",
    100,
    async (dice) => {
      const bytes = drawDamagedVideo(dice);
      const options = {
        codec: "jpeg",
        downscale: downscaleOf(dice),
        concealment: dice.pick(["motion", "frame-copy"] as const),
        maxPixels: 2 ** 16,
      } as const;
      const threads = dice.pick([2, 2, "auto"] as const);
      assert.deepEqual(
        await transcribe(bytes, { ...options, threads }, dice.magnitude(9999)),
        await transcribe(bytes, options),
      );
    },
  )];
}
