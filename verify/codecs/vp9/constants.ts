/** What the model shares with the decoder, or never looks at, held to the standard by other means. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { describeShape } from "../../../core/vp9/description.ts";
import { registration } from "../../../core/vp9/registration.ts";
import { ascii, md5Of } from "../../harness/bytes.ts";
import { times } from "../../harness/dice.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";

/** A hash of each file's numbers, as they stood when 2,000 random streams matched libvpx. */
const DIGESTS: Readonly<Record<string, string>> = {
  coefficient_probabilities: "9e2a8c95727ae5eeadb8e5795dd6318d",
  mode_probabilities: "dd69ec7a2446084bfc0a0a99228a3e2d",
  prediction: "c68da901a6dab365fc49a7f5141a423e",
  quantisation: "f65582017baf52e1a288f6a5a7f5a25d",
  scan: "cc695e5b87ff0ce6383c1666742cd3b7",
  syntax: "bcde76b2878815bb6f9519402487b537",
  transform: "3bb933cc3709b66c16c50382820c0fc3",
};

/** Annex A: each level, and its largest picture. */
// deno-fmt-ignore
const LEVELS = [
  [10, 36864], [11, 73728], [20, 122880], [21, 245760], [30, 552960], [31, 983040],
  [40, 2228224], [41, 2228224], [50, 8912896], [51, 8912896], [52, 8912896],
  [60, 35651584], [61, 35651584], [62, 35651584],
];

function describe(
  width: number,
  colorSpace: number,
): ReturnType<typeof describeShape> {
  const color = {
    bitDepth: 8,
    colorSpace,
    fullRange: false,
    subsamplingX: 1,
    subsamplingY: 1,
  };
  return describeShape({ profile: 0, width, height: 1, color }, {});
}

const CHECKS: Readonly<Record<string, () => void | Promise<void>>> = {
  async tables(): Promise<void> {
    for (const [file, digest] of Object.entries(DIGESTS)) {
      const tables = await import(`../../../core/vp9/tables/${file}.ts`);
      assert.equal(
        md5Of(Uint8Array.from(ascii(JSON.stringify(tables)))),
        digest,
        file,
      );
    }
  },
  levels(): void {
    const known = times(90, (i) => 10 + i).filter((level) =>
      registration.isWellFormed(`vp09.00.${level}.08`)
    );
    assert.deepEqual(known, LEVELS.map(([level]) => level));
    for (
      const size of LEVELS.slice(0, -3).flatMap(([, most]) => [most, most + 1])
    ) {
      const [level] = LEVELS.find(([, most]) => size <= most)!;
      assert.equal(describe(size, 0).codecString, `vp09.00.${level}.08`);
    }
  },
  matrices(): void {
    const matrices = times(8, (i) => describe(1, i).colorSpace.matrix);
    assert.deepEqual(matrices, [
      null,
      "bt470bg",
      "bt709",
      "smpte170m",
      null,
      "bt2020-ncl",
      null,
      "rgb",
    ]);
  },
};

export const constants: Trial<string> = {
  name: "vp9-constants",
  claim: "VP9's tables, levels and colour spaces are the standard's",
  arbitrary: fc.constantFrom(...Object.keys(CHECKS)),
  examples: Object.keys(CHECKS),
  numRuns: 0,
  predicate: (name) => CHECKS[name](),
};
