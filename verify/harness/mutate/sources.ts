/** Lets quick tests judge mutants of source that needs no build. @module */
import { testFiles } from "../source_files.ts";
import type { SourceMutation } from "../suite.ts";
import type { Judge, Verdict, Workshop } from "./workshop.ts";

/** Imports all the tests, as one isolate starts sooner than many. */
const ENTRY = "mutant_tests.ts";
/** A quick test takes a second at most, so one that outlasts this hangs. */
const PATIENCE_MS = 30_000;

export class SourceJudge implements Judge {
  readonly #workshop: Workshop;
  readonly #tests: readonly string[];

  constructor(workshop: Workshop, { tests }: SourceMutation) {
    this.#workshop = workshop;
    const quick = testFiles().filter((file) => !file.endsWith("_slow_test.ts"));
    this.#tests = tests.flatMap((start) => {
      const files = quick.filter((file) => file.startsWith(start));
      if (files.length > 0) return files;
      throw new RangeError(`No test's path begins with ${start}`);
    });
  }

  prepare(): Promise<void> {
    const imports = this.#tests.map((file) => `import "./${file}";\n`);
    return Deno.writeTextFile(this.#workshop.pathOf(ENTRY), imports.join(""));
  }

  async judge(): Promise<Verdict> {
    const { success, out, err } = await this.#workshop.deno(
      ["test", "-A", "--no-check", "--fail-fast", ENTRY],
      PATIENCE_MS,
      { NO_COLOR: "1" },
    );
    if (success) return {};
    if (/SyntaxError|could not be parsed/.test(err)) {
      return { dud: "does not build" };
    }
    const failed = /^(.*) \.\.\. FAILED/m.exec(out)?.[1];
    return {
      caughtBy: failed ?? `a hang or crash in ${out.trim().split("\n").at(-1)}`,
    };
  }
}
