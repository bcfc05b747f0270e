/** Arbitraries over the caller's own fast-check, for the public generators. @module */
// Only its types: any other import would make every user install it.
import type fastCheck from "fast-check";

/** @throws {TypeError} If `fc` is not the fast-check module. */
export function checkFastCheck(fc: typeof fastCheck): void {
  if (typeof fc?.Arbitrary !== "function") {
    throw new TypeError("The first argument must be the fast-check module");
  }
}

/** Values that come from a seed, and shrink to those that `simplify` gives. */
export function shrinking<T>(
  fc: typeof fastCheck,
  draw: (seed: number) => T,
  simplify: (value: T) => Iterable<T>,
): fastCheck.Arbitrary<T> {
  return new class extends fc.Arbitrary<T> {
    generate(random: fastCheck.Random): fastCheck.Value<T> {
      return new fc.Value(draw(random.nextInt(1, 2 ** 31 - 1)), 0);
    }

    canShrinkWithoutContext(_value: unknown): _value is T {
      return false;
    }

    /** Resumes at the candidate that last worked: those before it just failed to. */
    shrink(value: T, resume: unknown): fastCheck.Stream<fastCheck.Value<T>> {
      const all = [...simplify(value)].map((simpler, index) =>
        new fc.Value(simpler, index)
      );
      const start = Number(resume);
      return fc.stream([...all.slice(start), ...all.slice(0, start)].values());
    }
  }();
}

/** For what fast-check prints of a counterexample: enough to decode it again. */
export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}
