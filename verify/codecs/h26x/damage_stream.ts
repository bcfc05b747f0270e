/** The damage of the project's own fuzzing, for any stream of NAL units. @module */
import { opensWithStartCode } from "../../../core/h26x/start_codes.ts";
import { Dice } from "../../harness/dice.ts";
import { recipeOf as h264Recipe } from "../h264/generate/recipe.ts";
import { buildStream as buildH264 } from "../h264/generate/stream.ts";
import { H264_UNITS } from "../h264/generate/unit_syntax.ts";
import { recipeOf as hevcRecipe } from "../hevc/generate/recipe.ts";
import { buildStream as buildHevc } from "../hevc/generate/stream.ts";
import { HEVC_UNITS } from "../hevc/generate/unit_syntax.ts";
import { mutate } from "./mutations.ts";
import { joinUnits, type Unit, unitsOf } from "./units.ts";

/** Options for {@linkcode damageStream}. */
export interface DamageOptions {
  /** The stream's codec. */
  readonly codec: "h264" | "hevc";
  /** Any integer. Within a release, the same seed does the same damage to a stream. */
  readonly seed: number;
}

const CODECS = {
  h264: {
    syntax: H264_UNITS,
    generate: (seed: number) => buildH264(h264Recipe(seed)).bytes,
  },
  hevc: {
    syntax: HEVC_UNITS,
    generate: (seed: number) => buildHevc(hevcRecipe(seed)).bytes,
  },
};

/**
 * A copy of an Annex B stream with up to six mutations, which always differs from
 * it. A header field gets a value at or past the end of its range, while what
 * follows stays readable; bytes are flipped, added or cut; NAL units are dropped,
 * repeated or moved; or units of a generated stream are spliced in.
 *
 * No output is right for such a stream. A decoder must only not crash or hang.
 *
 * @throws {TypeError} If `bytes` is not in the format of Annex B, or an option is wrong.
 *
 * @example Damage must not crash a stage
 * ```ts
 * import assert from "node:assert/strict";
 * import fc from "fast-check";
 * import { DecodeError, probe } from "@framepipe/decoder";
 * import { damageStream, h264Streams } from "@framepipe/decoder/verify";
 *
 * await fc.assert(
 *   fc.asyncProperty(h264Streams(fc), fc.nat(), async ({ bytes }, seed) => {
 *     await probe(damageStream(bytes, { codec: "h264", seed }))
 *       .catch((error) => assert.ok(error instanceof DecodeError));
 *   }),
 *   { numRuns: 10 },
 * );
 * ```
 */
export function damageStream(
  bytes: Uint8Array,
  options: DamageOptions,
): Uint8Array {
  const { codec, seed } = options ?? {};
  if (!Object.hasOwn(CODECS, codec)) {
    throw new TypeError(`The codec must be h264 or hevc: received ${codec}`);
  }
  if (!Number.isInteger(seed)) {
    throw new TypeError(`The seed must be an integer: received ${seed}`);
  }
  const { syntax, generate } = CODECS[codec];
  const units = bytes instanceof Uint8Array && opensWithStartCode(bytes)
    ? unitsOf(syntax, bytes)
    : [];
  if (units.length === 0) {
    throw new TypeError(
      "The stream must be a Uint8Array of NAL units with start codes",
    );
  }
  // Dice with a seed of 0 would make the same choice for ever.
  const dice = new Dice(1).fork(seed);
  const other = (): Unit[] => unitsOf(syntax, generate(dice.seed()));
  const whole = joinUnits(units.map(({ data }) => data));
  for (;;) {
    const damaged = joinUnits(
      mutate(syntax, units, dice, other).map(({ data }) => data),
    );
    const differs = damaged.length !== whole.length ||
      damaged.some((byte, i) => byte !== whole[i]);
    if (differs) return damaged;
  }
}
