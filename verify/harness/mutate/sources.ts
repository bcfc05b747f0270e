/** Lets quick tests judge mutants of source that needs no build. @module */
import { testFiles } from "../source_files.ts";
import type { SourceMutation } from "../suite.ts";
import type { Judge, ProjectCopy, Verdict } from "./project_copy.ts";

/** Imports all the tests, as one isolate starts sooner than many. */
const ENTRY = "mutant_tests.ts";
/** A quick test takes a second at most, so one that outlasts this hangs. */
const TIMEOUT_MS = 30_000;

export class SourceJudge implements Judge {
  readonly #copy: ProjectCopy;
  readonly #tests: readonly string[];

  constructor(copy: ProjectCopy, { tests }: SourceMutation) {
    this.#copy = copy;
    const quick = testFiles().filter((file) => !file.endsWith("_slow_test.ts"));
    this.#tests = tests.flatMap((start) => {
      const files = quick.filter((file) => file.startsWith(start));
      if (files.length > 0) return files;
      throw new RangeError(`No test's path begins with ${start}`);
    });
  }

  prepare(): Promise<void> {
    const imports = this.#tests.map((file) => `import "./${file}";\n`);
    return Deno.writeTextFile(this.#copy.pathOf(ENTRY), imports.join(""));
  }

  async judge(): Promise<Verdict> {
    const { success, out, err } = await this.#copy.deno(
      ["test", "-A", "--no-check", "--fail-fast", ENTRY],
      TIMEOUT_MS,
      { NO_COLOR: "1" },
    );
    if (success) return {};
    if (/SyntaxError|could not be parsed/.test(err)) {
      return { discarded: "does not build" };
    }
    const failed = /^(.*) \.\.\. FAILED/m.exec(out)?.[1];
    return {
      caughtBy: failed ?? `a hang or crash in ${out.trim().split("\n").at(-1)}`,
    };
  }
}
