/**
 * A copy of the project in a temporary folder, where mutants are built and tried.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import {
  cpSync,
  existsSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { compile, type ModuleSpec } from "../../../hw/build/compile.ts";
import { MUTANT } from "../inner_module.ts";
import type { Mutation } from "../suite.ts";
import { ROOT } from "../source_files.ts";
import { type Fault, plant } from "./faults.ts";

/** Prints the entry and the generated files of the modules that it is given. */
const PRINT_SPECS = `
const specs = Deno.args.map((name) => import("./hw/build/modules/" + name + ".ts"));
console.log(JSON.stringify((await Promise.all(specs)).map((spec) => spec.default)));`;

const CONFIG = "--config=tools/compiler/deno.json";

/** Bounds the building of tables, which a fault can make endless. */
const TABLES_MS = 30_000;
/** A process that outlasts this has no verdict. */
const TRIAL_MS = 900_000;

/** Why a fault makes no mutant. */
export type Dud = "does not build" | "changes nothing in the module";

export class Workshop {
  readonly #folder = Deno.makeTempDirSync({ prefix: "framepipe-mutate-" });
  /** What the build generates without a fault, as JSON, and what it makes. */
  #tables = "";
  #binaries: Buffer[] = [];

  readonly #mutation: Mutation;
  readonly #targets: readonly string[];

  /** The properties of `targets` judge each mutant. */
  constructor(mutation: Mutation, targets: readonly string[]) {
    this.#mutation = mutation;
    this.#targets = targets;
  }

  /** Copies the project and builds it without a fault. */
  async open(): Promise<void> {
    cpSync(fileURLToPath(ROOT), this.#folder, {
      recursive: true,
      filter: (path) => ![".git", "node_modules"].includes(basename(path)),
    });
    this.#tables = await this.#generate();
    this.#install(this.#binaries = await this.#compile(this.#tables));
  }

  close(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** A file of the copy, which no edit to the checkout disturbs. */
  read(path: string): string {
    return readFileSync(join(this.#folder, path), "utf8");
  }

  /**
   * Runs the properties on what is in the copy.
   *
   * @returns The property that failed, if one did.
   * @throws {Error} If the run itself breaks down.
   */
  async judge(): Promise<string | undefined> {
    const args = [
      "run",
      "-A",
      CONFIG,
      "verify/harness/mutate/judge.ts",
      ...this.#targets,
    ];
    return JSON.parse(await this.#deno(args, TRIAL_MS)).caughtBy;
  }

  /** Plants a fault, judges the mutant, and takes the fault out again. */
  async try(fault: Fault): Promise<{ dud?: Dud; caughtBy?: string }> {
    const file = join(this.#folder, fault.path), source = this.read(fault.path);
    writeFileSync(file, plant(source, fault));
    try {
      const dud = await this.#build(fault.path);
      return dud ? { dud } : { caughtBy: await this.judge() };
    } finally {
      writeFileSync(file, source);
      this.#install(this.#binaries);
    }
  }

  async #build(path: string): Promise<Dud | undefined> {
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
          (existsSync(join(this.#folder, path)) ? this.read(path) : stored);
      const mutant = { ...spec, entry, generated, edit, draft: true };
      binaries.push(Buffer.from(await compile(mutant)));
    }
    return binaries;
  }

  #install(binaries: readonly Buffer[]): void {
    binaries.forEach((binary, i) => {
      const path = join(this.#folder, "hw/modules", this.#mutation.modules[i]);
      writeFileSync(`${path}.wasm`, binary);
      writeFileSync(
        `${path}.ts`,
        `export const WASM = "${binary.toString("base64")}";`,
      );
    });
  }

  async #deno(args: string[], milliseconds: number): Promise<string> {
    const { success, stdout, stderr } = await new Deno.Command(
      Deno.execPath(),
      {
        args,
        cwd: this.#folder,
        env: { [MUTANT]: "1" },
        signal: AbortSignal.timeout(milliseconds),
      },
    ).output();
    if (success) return new TextDecoder().decode(stdout);
    throw new Error(
      `deno ${args[0]} failed: ${new TextDecoder().decode(stderr)}`,
    );
  }
}
