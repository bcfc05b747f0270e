/** Builds mutants of a codec's modules, and lets its properties judge them. @module */
import { Buffer } from "node:buffer";
import { existsSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { compile, type ModuleSpec } from "../../../hw/build/compile.ts";
import { MUTANT } from "../inner_module.ts";
import type { Mutation } from "../suite.ts";
import type { Judge, ProjectCopy, Verdict } from "./project_copy.ts";

/** Prints the entry and the generated files of the modules that it is given. */
const PRINT_SPECS = `
const specs = Deno.args.map((name) => import("./hw/build/modules/" + name + ".ts"));
console.log(JSON.stringify((await Promise.all(specs)).map((spec) => spec.default)));`;

const CONFIG = "--config=tools/compiler/deno.json";

/** Bounds the building of tables, which a fault can make endless. */
const TABLES_MS = 30_000;
/** A process that outlasts this has no verdict. */
const TRIAL_MS = 900_000;

export class ModuleJudge implements Judge {
  /** What the build generates without a fault, as JSON, and what it makes. */
  #tables = "";
  #binaries: Buffer[] = [];

  readonly #copy: ProjectCopy;
  readonly #mutation: Mutation;
  readonly #targets: readonly string[];

  /** The properties of `targets` judge each mutant. */
  constructor(
    copy: ProjectCopy,
    mutation: Mutation,
    targets: readonly string[],
  ) {
    this.#copy = copy;
    this.#mutation = mutation;
    this.#targets = targets;
  }

  async prepare(): Promise<void> {
    this.#tables = await this.#generate();
    this.#install(this.#binaries = await this.#compile(this.#tables));
  }

  async judge(changed?: string): Promise<Verdict> {
    try {
      const discarded = changed && await this.#build(changed);
      if (discarded) return { discarded };
      const script = "verify/harness/mutate/judge.ts";
      const args = ["run", "-A", CONFIG, script, ...this.#targets];
      return JSON.parse(await this.#deno(args, TRIAL_MS));
    } finally {
      this.#install(this.#binaries);
    }
  }

  async #build(path: string): Promise<Verdict["discarded"]> {
    if (path.includes("/software/")) return;
    let tables = this.#tables, binaries: Buffer[];
    try {
      if (!path.startsWith("hw/asm/")) {
        tables = await this.#generate();
        if (tables === this.#tables) {
          // The software path may read what the packers have no use for.
          const read = path.startsWith("core/");
          return read ? undefined : "changes nothing in the module";
        }
      }
      binaries = await this.#compile(tables);
    } catch {
      return "does not build";
    }
    if (binaries.every((binary, i) => binary.equals(this.#binaries[i]))) {
      return "changes nothing in the module";
    }
    this.#install(binaries);
  }

  #generate(): Promise<string> {
    const args = ["eval", CONFIG, PRINT_SPECS, ...this.#mutation.modules];
    return this.#deno(args, TABLES_MS);
  }

  /** Compiles in this process, where the compiler is warm. */
  async #compile(tables: string): Promise<Buffer[]> {
    const binaries: Buffer[] = [];
    for (const spec of JSON.parse(tables) as ModuleSpec[]) {
      // One module serves the decoder and the tests of its stages.
      const folder = posix.dirname(spec.entry), entry = `${folder}/mutant.ts`;
      const source = [spec.entry, this.#mutation.testEntry ?? []].flat()
        .map((path) => `export * from "./${posix.relative(folder, path)}";`);
      const generated = { ...spec.generated, [entry]: source.join("\n") };
      // The compiler generates the tables of CABAC itself, so the copy lacks them.
      const edit = (path: string, stored: string): string =>
        generated[path] ??
          (existsSync(this.#copy.pathOf(path))
            ? this.#copy.read(path)
            : stored);
      const mutant = { ...spec, entry, generated, edit, draft: true };
      binaries.push(Buffer.from(await compile(mutant)));
    }
    return binaries;
  }

  #install(binaries: readonly Buffer[]): void {
    binaries.forEach((binary, i) => {
      const path = this.#copy.pathOf(
        `hw/modules/${this.#mutation.modules[i]}`,
      );
      writeFileSync(`${path}.wasm`, binary);
      writeFileSync(
        `${path}.ts`,
        `export const WASM = "${binary.toString("base64")}";`,
      );
    });
  }

  async #deno(args: string[], milliseconds: number): Promise<string> {
    const env = { [MUTANT]: "1" };
    const { success, out, err } = await this.#copy.deno(
      args,
      milliseconds,
      env,
    );
    if (success) return out;
    throw new Error(`deno ${args[0]} failed: ${err}`);
  }
}
