/** The properties of H.263, for the tests and as a fuzz target. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/h263.ts";
import { loadPlain, STATIC_START } from "../../harness/checked/load.ts";
import { Dice, times } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { bySeed } from "../../harness/property.ts";
import { amidNoise, checkCode, parseOnBoth } from "./code_checks.ts";
import { damagedStream } from "./damage.ts";
import { assertFrames, decode, PATHS } from "./decode.ts";
import { generate, type Recipe } from "./model/generator.ts";
import { writePicture } from "./model/picture_writer.ts";
import { expectedFrames } from "./oracles/pictures.ts";
import { fixedTransform } from "./oracles/transform.ts";
import { Rig } from "./rig.ts";
import { CODES } from "./tables.ts";

/** Keeps a damaged size from making one input cost as much as thousands. */
const LIMITS = { maxPixels: 2 ** 16 };

async function roundTrip(seed: number, recipe?: Recipe): Promise<void> {
  const pictures = generate(seed, recipe), expected = expectedFrames(pictures);
  const packets = pictures.map(writePicture),
    sorenson = pictures[0].variant === "sorenson";
  for (const entropy of PATHS) {
    const { frames, errors } = await decode(packets, { entropy, sorenson });
    assert.deepEqual(errors, []);
    assertFrames(frames, expected, entropy);
  }
}

function transformsAsOracle(rig: Rig, dice: Dice): void {
  const [width, height] = times(2, () => dice.pick([1, 4, 8]));
  const share = dice.pick([0.1, 0.5, 1]), limit = dice.pick([4, 300, 2048]);
  const coefficients = times(
    64,
    (place) =>
      place % 8 < width && place >> 3 < height && dice.chance(share)
        ? dice.edgy(-limit, limit - 1)
        : 0,
  );
  assert.deepEqual(
    [...rig.transform(coefficients)],
    fixedTransform(coefficients),
  );
}

async function survivesDamage(
  h263: WebAssembly.Module,
  seed: number,
): Promise<void> {
  const { packets, sorenson } = damagedStream(seed);
  const concealment = new Dice(seed).pick(
    ["motion", "motion", "slice-copy", "frame-copy"] as const,
  );
  const options = { ...LIMITS, sorenson, concealment };
  // The two use different instances, so what an earlier stream left would show.
  const packed = await decode(packets, { ...options, modules: { h263 } });
  const software = await decode(packets, { ...options, entropy: "software" });
  assert.deepEqual(packed.errors, software.errors);
  assertFrames(packed.frames, software.frames, "packed");
}

export async function h263(checked: boolean = true): Promise<Trial[]> {
  const module = await loadPlain(decodeEmbedded(WASM), STATIC_START, checked);
  const rig = await Rig.create(), names = CODES.map(({ name }) => name);
  return [
    {
      name: "h263-codes",
      claim: "Both paths read and refuse what each code of H.263 says",
      arbitrary: fc.constantFrom(...names),
      examples: names,
      numRuns: 0,
      predicate: (name) =>
        checkCode(rig, CODES.find((code) => code.name === name)!),
    },
    bySeed(
      "h263-noise",
      "Both paths make the same record of any bits, in any modes",
      3000,
      (dice) => {
        parseOnBoth(
          rig,
          amidNoise(dice, 0, "", dice.magnitude(200)),
          dice.below(8),
          dice.below(2 ** 11),
        );
      },
    ),
    bySeed(
      "h263-transform",
      "The SIMD transform equals its scalar oracle, in each shortcut",
      1000,
      (dice) => transformsAsOracle(rig, dice),
    ),
    bySeed(
      "h263-round-trip",
      "Both paths decode the model's streams to the oracles' frames",
      100,
      (_, seed) => roundTrip(seed),
    ),
    // Few of those streams have vectors that wrap as Annex D of 1996 says.
    bySeed(
      "h263-long-vectors",
      "Long vectors wrap at both ends of their range as the oracles' frames have it",
      8,
      (_, seed) =>
        roundTrip(seed, { variant: "baseline", annexes: "D", pictures: 4 }),
    ),
    bySeed(
      "h263-damage",
      "Damaged streams stay in bounds, and both paths give the same frames and errors",
      150,
      (_, seed) => survivesDamage(module, seed),
    ),
  ];
}
