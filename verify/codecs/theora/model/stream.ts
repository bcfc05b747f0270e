/** Whole streams, from a few numbers. @module */
import fc from "fast-check";
import { Dice, times } from "../../../harness/dice.ts";
import { concat } from "../../../harness/bytes.ts";
import { reconstruct, type Samples } from "../oracles.ts";
import { type ModelFrame, writeFrame } from "./frame.ts";
import {
  type ModelSetup,
  type Region,
  type SetupStyle,
  type Shape,
  writeComment,
  writeIdentification,
  writeSetup,
} from "./headers.ts";
import { subsampling } from "./layout.ts";
import { mapToOgg, writePages } from "./ogg.ts";
import type { TokenStyle } from "./tokens.ts";

export interface Recipe extends Shape, SetupStyle, TokenStyle {
  readonly seed: number;
  readonly frames: number;
  readonly cropped: boolean;
}

export const RECIPE_FIELDS: {
  [Name in keyof Recipe]: fc.Arbitrary<Recipe[Name]>;
} = {
  seed: fc.nat(),
  widthInMbs: fc.oneof(
    { arbitrary: fc.integer({ min: 1, max: 5 }), weight: 9 },
    fc.integer({ min: 8, max: 18 }),
  ),
  heightInMbs: fc.integer({ min: 1, max: 5 }),
  pixelFormat: fc.constantFrom(0, 2, 3),
  frames: fc.integer({ min: 1, max: 5 }),
  cropped: fc.boolean(),
  wild: fc.boolean(),
  oddTables: fc.boolean(),
  filter: fc.boolean(),
  lastIndex: fc.constantFrom(1, 3, 10, 20, 64),
};

export const recipes: fc.Arbitrary<Recipe> = fc.record(RECIPE_FIELDS);

export interface ModelStream {
  readonly shape: Shape;
  readonly region: Region;
  readonly setup: ModelSetup;
  readonly headers: Uint8Array[];
  /** `undefined` for an empty packet. */
  readonly frames: (ModelFrame | undefined)[];
  readonly packets: Uint8Array[];
}

export function writeStream(recipe: Recipe): ModelStream {
  const dice = new Dice(recipe.seed);
  const [[width, x], [height, y]] = [recipe.widthInMbs, recipe.heightInMbs].map(
    (mbs) => {
      const size = 16 * mbs - (recipe.cropped ? dice.below(16 * mbs) : 0);
      return [size, dice.edgy(0, Math.min(16 * mbs - size, 255))];
    },
  );
  const region = [width, height, x, y] as const;
  const setup = writeSetup(dice.fork(1), recipe);
  const frames = times(
    recipe.frames,
    (i) =>
      i > 0 && dice.chance(0.1) ? undefined : writeFrame(
        dice.fork(2 + i),
        recipe,
        setup,
        i === 0 || dice.chance(0.15),
        recipe,
      ),
  );
  return {
    shape: recipe,
    region,
    setup,
    headers: [
      writeIdentification(recipe, region),
      writeComment(),
      setup.packet,
    ],
    frames,
    packets: frames.map((frame) => frame?.packet ?? new Uint8Array(0)),
  };
}

export function toOgg(
  { headers, packets }: Pick<ModelStream, "headers" | "packets">,
  dice: Dice = new Dice(0),
): Uint8Array {
  return concat(...writePages(dice, 1, mapToOgg(headers, packets)));
}

/** What each frame should decode to: its cropped planes, top row first. */
export function picturesOf(
  { shape, region, setup, frames }: ModelStream,
): Uint8Array[] {
  const [width, height, x, y] = region;
  let previous: Samples[] = [];
  let golden: Samples[] = [];
  return frames.map((frame) => {
    if (frame) previous = reconstruct(shape, setup, frame, previous, golden);
    if (frame?.intra) golden = previous;
    return concat(...previous.flatMap((rows, pli) => {
      const [across, up] = subsampling(shape, pli);
      const left = Math.floor(x / across);
      const top = Math.floor((16 * shape.heightInMbs - y - height) / up);
      return rows.toReversed().slice(top, top + Math.ceil(height / up))
        .map((row) =>
          new Uint8Array(row.buffer, left, Math.ceil(width / across))
        );
    }));
  });
}
