/**
 * What each codec and feature offers to the harness: the `suite` of a file
 * `suite.ts` in its folder. Such a file imports its properties only on demand.
 *
 * @module
 */
import { posix } from "node:path";
import type { Targets } from "./fuzz/registry.ts";
import { ROOT, sourceFiles } from "./source_files.ts";
import type { Tool } from "./tools.ts";

/** A slow check: a script that ends with status 1 if it fails. */
export interface Check {
  /** From the root of the checkout. */
  readonly script: string;
  /** The arguments of each run in CI. With no run, it is only run on request. */
  readonly runs: readonly (readonly string[])[];
  /** Programs that must be installed, and `"corpus"` for the public test streams. */
  readonly needs?: readonly string[];
  /** A tool that it needs although its imports do not show that. */
  readonly tool?: Tool;
  /** Flags for Deno itself. */
  readonly flags?: readonly string[];
}

/** Where `deno task verify mutate` plants faults. */
export interface Mutation {
  /** Their files get faults, and so does what those import of `hw/asm/`. */
  readonly folders: readonly string[];
  /** The modules to build again, by their names in `hw/build/modules/`. */
  readonly modules: readonly string[];
  /** The entry that the properties give `compileTestModule`, if they do. */
  readonly testEntry?: string;
}

/** Where that task plants faults in TypeScript that no module is built from. */
export interface SourceMutation {
  /** Without their subfolders, unless they end in `**`. */
  readonly folders: readonly string[];
  /** The starts of the paths of the tests that judge, the most telling first. */
  readonly tests: readonly string[];
}

export interface Suite {
  /** For `deno task fuzz`. The names stand in saved cases, so they never change. */
  readonly targets?: Targets;
  /** For `deno task verify`. */
  readonly checks?: Readonly<Record<string, Check>>;
  /** For `deno task verify mutate`, under the name of the suite's folder. */
  readonly mutation?: Mutation;
  /** For the same task, by the name of each part. */
  readonly sourceMutations?: Readonly<Record<string, SourceMutation>>;
}

/** A check that gives each property of a target so many cases. */
export function fuzzCheck(target: string, cases: number): Check {
  const runs = [[target, "--cases", `${cases}`, "--seed", "1"]];
  return {
    script: "verify/harness/fuzz/properties.ts",
    runs,
    tool: "compiler",
  };
}

/** Every suite, by the name of its folder. */
export async function loadSuites(): Promise<Map<string, Suite>> {
  const suites = new Map<string, Suite>();
  for (const file of sourceFiles("verify/")) {
    if (!/(?<!^verify\/harness)\/suite\.ts$/.test(file)) continue;
    const { suite } = await import(new URL(file, ROOT).href);
    suites.set(posix.basename(posix.dirname(file)), suite);
  }
  return suites;
}
