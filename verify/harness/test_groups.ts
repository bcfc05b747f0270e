/**
 * `deno task test` runs the test files in a few groups. Deno would give each file an
 * isolate, which compiles and warms up the same code again: two fifths of the time.
 * So a test must leave globals as it found them. `deno test -A FILE` runs one file,
 * and `deno task verify thorough FILE` a slow one.
 *
 * @module
 */
import { ROOT, testFiles } from "./source_files.ts";

/** A file is in the first group whose name begins its path. */
const GROUPS = ["verify/codecs/", "verify/features/", "streams/", ""] as const;

/** Registers the quick tests of one group. */
export async function registerTests(
  group: typeof GROUPS[number],
): Promise<void> {
  for (const file of testFiles()) {
    const isOwn = GROUPS.find((name) => file.startsWith(name)) === group;
    if (isOwn && !file.endsWith("_slow_test.ts")) {
      await import(new URL(file, ROOT).href);
    }
  }
}
