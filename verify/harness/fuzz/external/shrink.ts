/**
 * Looks for the simplest stream on which a decoder fails in the same way. Each try
 * starts a program, so no stream is tried twice, and the search has a deadline.
 *
 * @module
 */
import { md5Of } from "../../bytes.ts";
import { Dice } from "../../dice.ts";
import type { Failure } from "./decoder.ts";
import type { Generator, Limits } from "./generator.ts";
import { type Expected, expectedOf } from "./output.ts";

/** A stream on which a decoder fails. */
export interface Finding {
  readonly recipe: unknown;
  readonly expected: Expected;
  readonly failure: Failure;
}

/** How many smaller streams with other contents are tried, for each block that is left. */
const DRAWS_PER_BLOCK = 12;

export async function shrink(
  first: Finding,
  generator: Generator,
  limits: Limits,
  check: (expected: Expected) => Promise<Failure | undefined>,
  milliseconds: number,
): Promise<Finding> {
  const deadline = performance.now() + milliseconds;
  const isLate = (): boolean => performance.now() > deadline;
  const failed = new Map([[md5Of(first.expected.bytes), true]]);
  let best = first;

  /** Takes a recipe if it still fails. */
  const take = async (recipe: unknown): Promise<boolean> => {
    const stream = generator.build(recipe), hash = md5Of(stream.bytes);
    if (!failed.has(hash)) {
      const expected = await expectedOf(stream),
        failure = await check(expected);
      failed.set(hash, failure?.kind === first.failure.kind);
      if (failed.get(hash)) best = { recipe, expected, failure: failure! };
      return failed.get(hash)!;
    }
    // A tool that the stream did not use can go without another run.
    if (hash !== md5Of(best.expected.bytes)) return false;
    best = { ...best, recipe, expected: { ...best.expected, ...stream } };
    return true;
  };

  /** Resumes at the candidate that last worked: those before it just failed to. */
  const simplify = async (): Promise<void> => {
    for (
      let index = 0, misses = 0, all = candidates();
      misses < all.length && !isLate();
    ) {
      if (await take(all[index % all.length])) {
        [misses, all] = [0, candidates()];
      } else [misses, index] = [misses + 1, index % all.length + 1];
    }
  };
  const candidates =
    (): unknown[] => [...generator.simplify(best.recipe, limits)];

  /** A smaller size gives other contents, so a rare fault takes many draws to meet again. */
  const dice = new Dice(1);
  const redraw = async (): Promise<boolean> => {
    const blocks = generator.blocksOf(best.recipe);
    const smaller = candidates().filter((recipe) =>
      generator.blocksOf(recipe) < blocks
    );
    if (blocks <= 1 || smaller.length === 0) return false;
    for (let i = 0; i < DRAWS_PER_BLOCK * blocks && !isLate(); i++) {
      if (await take(generator.reseed(dice.pick(smaller), dice.seed()))) {
        return true;
      }
    }
    return false;
  };

  // A decoder that fails on everything is done with in one step.
  await take(generator.draw(0, limits));
  do await simplify(); while (await redraw());
  return best;
}
