/** What the public generators share: shrinking with the caller's fast-check, and checks of options. @module */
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

/** The size of a generated stream's frames, after cropping. */
export interface StreamSize {
  /** An even number from 2 to 1920. */
  readonly width: number;
  /** An even number from 2 to 1088. */
  readonly height: number;
}

/** @throws {RangeError} If the generators cannot make frames of this size. */
export function checkSize(size: StreamSize | undefined): void {
  if (size === undefined) return;
  const fits = (side: number, most: number): boolean =>
    Number.isInteger(side) && side % 2 === 0 && side >= 2 && side <= most;
  if (fits(size?.width, 1920) && fits(size.height, 1088)) return;
  throw new RangeError(
    `The size must be even, from 2x2 to 1920x1088: received ${size?.width}x${size?.height}`,
  );
}

/** @throws {TypeError} If one of `names` is not `known`. */
export function checkNames(
  kind: string,
  names: readonly (string | undefined)[],
  known: readonly string[],
): void {
  for (const name of names) {
    if (name === undefined || known.includes(name)) continue;
    const list = known.join(", ");
    throw new TypeError(
      `Cannot use ${kind} "${name}" as it must be one of ${list}`,
    );
  }
}

/**
 * The caller's choice of tools, with those turned off that are `barred`.
 *
 * @throws {TypeError} If the caller has turned one of those on.
 */
export function barring<Tool extends string>(
  tools: Readonly<Partial<Record<Tool, boolean>>>,
  barred: readonly Tool[],
  reason: string,
): Partial<Record<Tool, boolean>> {
  const clash = barred.find((tool) => tools[tool]);
  if (clash) throw new TypeError(`Cannot use tool "${clash}" ${reason}`);
  const off = Object.fromEntries(barred.map((tool) => [tool, false]));
  return { ...tools, ...off };
}
