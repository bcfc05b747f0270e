/**
 * Intra prediction, in every mode with every availability that allows it.
 *
 * @module
 */
import fc from "fast-check";
import { Dice, times } from "../../../harness/dice.ts";
import { FRAME, type Kernels, type Structure } from "./adapter.ts";
import {
  assertAgree,
  type Case,
  makePicture,
  type ModuleProperty,
  seed,
  structure,
  type Texture,
  texture,
} from "./cases.ts";
import {
  type IntraBlock,
  isAllowed,
  MODES,
  predictIntra,
  sizeOf,
} from "../oracles/intra.ts";
import { mbSize, PLAIN } from "../oracles/samples.ts";

type Choice = Pick<IntraBlock, "kind" | "mode" | "has">;

interface IntraCase extends Case {
  readonly structure: Structure;
  readonly texture: Texture;
  readonly choice: Choice;
}

function choicesOf(kind: IntraBlock["kind"]): Choice[] {
  const availabilities = times(16, (bits) => {
    const [left, top, topLeft, last] = times(4, (i) => (bits >> i & 1) === 1);
    return kind === "chroma"
      ? { left, top, topLeft, topRight: false, lowerLeft: last }
      : { left, top, topLeft, topRight: last, lowerLeft: left };
  });
  return MODES[kind].flatMap((name, mode) =>
    availabilities.filter((has) => isAllowed(name, has))
      .map((has) => ({ kind, mode, has }))
  );
}

function check(kernels: Kernels, given: IntraCase): void {
  const dice = new Dice(given.seed), { format = PLAIN } = given;
  const { kind, has } = given.choice;
  const [width, height] = sizeOf({ kind, format });
  const extent = 2 * mbSize(format, Number(kind === "chroma"))[0];
  // Blocks touch the picture's edges wherever their neighbours allow it.
  const firstColumn = Number(has.left || has.lowerLeft || has.topLeft);
  const firstRow = Number(has.top || has.topLeft || has.topRight);
  const last = extent / width - 1;
  const lastColumn = Math.max(last - Number(has.topRight), firstColumn);
  const block = {
    ...given.choice,
    format,
    x: width * dice.between(firstColumn, lastColumn),
    y: height * dice.between(firstRow, last),
  };
  const before = makePicture(dice, 2, 2, given.texture, format);
  const actual = kernels.predictIntra(before, given.structure, block);
  assertAgree(actual, before, (picture) => predictIntra(picture, block));
}

export function intraProperties(kernels: Kernels): ModuleProperty<IntraCase>[] {
  return (["4x4", "8x8", "16x16", "chroma"] as const).map((kind) => {
    const choices = choicesOf(kind);
    // Modes that need every neighbour have few choices, and the most arithmetic.
    const choice = fc.oneof(
      ...MODES[kind].map((_, mode) =>
        fc.constantFrom(...choices.filter((choice) => choice.mode === mode))
      ),
    );
    return {
      name: `kernel-intra-${kind}`,
      claim: `Intra ${kind} prediction equals its oracle`,
      arbitrary: fc.record({ seed, structure, texture, choice }),
      examples: choices.map((choice, i) => (
        { seed: 1 + i, structure: FRAME, texture: "noise", choice }
      )),
      numRuns: 700,
      predicate: (given) => check(kernels, given),
    };
  });
}
