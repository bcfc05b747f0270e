/** The inverse transforms of RFC 6386, 14, a sample at a time. @module */
import { times } from "../../../harness/dice.ts";

type Pass = (values: number[]) => number[];

/** Down each column, and then along each row. */
function bothWays(block: readonly number[], pass: Pass): number[] {
  const columns = times(4, (x) => pass(times(4, (y) => block[4 * y + x])));
  return times(4, (y) => pass(columns.map((column) => column[y]))).flat();
}

/** 14.3. */
export function inverseWalsh(block: readonly number[]): number[] {
  return bothWays(
    block,
    (
      [a, b, c, d],
    ) => [a + b + c + d, a + b - c - d, a - b - c + d, a - b + c - d],
  )
    .map((value) => value + 3 >> 3);
}

/** 14.4. */
export function inverseDct(block: readonly number[]): number[] {
  const sine = (value: number): number => value * 35468 >> 16;
  const cosine = (value: number): number => value + (value * 20091 >> 16);
  return bothWays(block, ([a, b, c, d]) => {
    const outer = cosine(b) + sine(d), inner = sine(b) - cosine(d);
    return [a + c + outer, a - c + inner, a - c - inner, a + c - outer];
  }).map((value) => value + 4 >> 3);
}
