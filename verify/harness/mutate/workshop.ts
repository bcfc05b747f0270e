/**
 * A copy of the project in a temporary folder, where mutants are built and tried.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { compile } from "../../../hw/build/compile.ts";
import { ROOT } from "../source_files.ts";
import { type Fault, plant } from "./faults.ts";

/** One module serves the decoder and the tests of its stages. */
const ENTRY = "hw/asm/h264/mutant.ts";
const ENTRY_SOURCE = `
export * from "./main.ts";
export * from "./test_exports.ts";`;
const PRINT_TABLES = `
import { plainSpec } from "./hw/build/modules/h264.ts";
console.log(JSON.stringify([false, true].map((deep) => plainSpec(deep).generated)));`;
const MODULES = ["h264", "h264_deep"];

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

  /** Copies the project and builds it without a fault. */
  async open(): Promise<void> {
    cpSync(fileURLToPath(ROOT), this.#folder, {
      recursive: true,
      filter: (path) => ![".git", "node_modules"].includes(basename(path)),
    });
    this.#tables = await this.#deno(["eval", PRINT_TABLES], TABLES_MS);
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
    const args = ["run", "-A", "verify/harness/mutate/judge.ts"];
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
        tables = await this.#deno(["eval", PRINT_TABLES], TABLES_MS);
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

  /** Compiles in this process, where the compiler is warm. */
  async #compile(tables: string): Promise<Buffer[]> {
    const binaries: Buffer[] = [];
    for (const files of JSON.parse(tables)) {
      const generated = { ...files, [ENTRY]: ENTRY_SOURCE };
      const edit = (path: string): string => generated[path] ?? this.read(path);
      const spec = { entry: ENTRY, generated, edit, draft: true };
      binaries.push(Buffer.from(await compile(spec)));
    }
    return binaries;
  }

  #install(binaries: readonly Buffer[]): void {
    binaries.forEach((binary, i) =>
      writeFileSync(
        join(this.#folder, `hw/modules/${MODULES[i]}.ts`),
        `export const WASM = "${binary.toString("base64")}";`,
      )
    );
  }

  async #deno(args: string[], milliseconds: number): Promise<string> {
    const { success, stdout, stderr } = await new Deno.Command(
      Deno.execPath(),
      {
        args,
        cwd: this.#folder,
        signal: AbortSignal.timeout(milliseconds),
      },
    ).output();
    if (success) return new TextDecoder().decode(stdout);
    throw new Error(
      `deno ${args[0]} failed: ${new TextDecoder().decode(stderr)}`,
    );
  }
}
