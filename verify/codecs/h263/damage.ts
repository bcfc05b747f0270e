/** Damaged streams, made from the model's. @module */
import { Dice, times } from "../../harness/dice.ts";
import { generate } from "./model/generator.ts";
import { writePicture } from "./model/picture_writer.ts";

type Mutation = (bytes: number[], dice: Dice, other: () => number[]) => void;

/** Often in the headers, where a bit changes most. */
const placeIn = (bytes: number[], dice: Dice): number =>
  dice.below(dice.chance(0.25) ? Math.min(bytes.length, 14) : bytes.length);

const MUTATIONS: readonly Mutation[] = [
  (bytes, dice) => bytes[placeIn(bytes, dice)] ^= 1 << dice.below(8),
  (bytes, dice) => bytes[placeIn(bytes, dice)] = dice.below(256),
  (bytes, dice) => bytes.splice(placeIn(bytes, dice)),
  (bytes, dice) => bytes.splice(placeIn(bytes, dice), dice.magnitude(200)),
  // Zeros end a segment, and ones are macroblocks that are not coded.
  (bytes, dice) => {
    const at = placeIn(bytes, dice);
    bytes.fill(dice.pick([0, 255]), at, at + dice.magnitude(30));
  },
  // A GOB or slice that begins anywhere.
  (bytes, dice) =>
    bytes.splice(
      placeIn(bytes, dice),
      0,
      0,
      0,
      128 + dice.below(dice.pick([24, 128])),
    ),
  (bytes, dice) =>
    bytes.splice(
      placeIn(bytes, dice),
      0,
      ...times(dice.magnitude(300), () => dice.below(256)),
    ),
  // Sound data under another picture's header.
  (bytes, dice, other) => bytes.push(...other().slice(dice.magnitude(100))),
];

/** The packets of a stream, of which some are damaged, lost or foreign. */
export function damagedStream(
  seed: number,
): { sorenson: boolean; packets: Uint8Array[] } {
  const dice = new Dice(seed), pictures = generate(dice.seed());
  const { variant } = pictures[0];
  const other = (): number[] => [
    ...writePicture(
      dice.pick(generate(dice.seed(), { variant, pictures: 2 })),
    ),
  ];
  const packets = pictures.filter(() => !dice.chance(0.05)).map((picture) => {
    const bytes = dice.chance(0.05) ? other() : [...writePicture(picture)];
    for (let i = dice.pick([0, 1, 1, 2, 5]); i > 0; i--) {
      dice.pick(MUTATIONS)(bytes, dice, other);
    }
    return Uint8Array.from(bytes);
  });
  return { sorenson: variant === "sorenson", packets };
}
