/** A copy of the project in a temporary folder, where faults are planted. @module */
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathOf } from "../source_files.ts";
import { type Fault, plant } from "./faults.ts";

/** With neither member, nothing failed. */
export interface Verdict {
  /** Why the fault makes no mutant. */
  readonly discarded?: "does not build" | "changes nothing in the module";
  /** The property or test that failed first. */
  readonly caughtBy?: string;
}

/** Tries what is in a `ProjectCopy`. */
export interface Judge {
  /** Runs once, before any fault is planted. */
  prepare(): Promise<void>;
  /** `changed` is the file that has a fault, if one has. */
  judge(changed?: string): Promise<Verdict>;
}

export class ProjectCopy {
  readonly #folder = Deno.makeTempDirSync({ prefix: "framepipe-mutate-" });

  constructor() {
    cpSync(pathOf("."), this.#folder, {
      recursive: true,
      filter: (path) => ![".git", "node_modules"].includes(basename(path)),
    });
  }

  close(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  pathOf(file: string): string {
    return join(this.#folder, file);
  }

  /** A file of the copy, which no edit to the checkout disturbs. */
  read(file: string): string {
    return readFileSync(this.pathOf(file), "utf8");
  }

  /** Plants a fault, judges the mutant, and takes the fault out again. */
  async try(fault: Fault, judge: Judge): Promise<Verdict> {
    const path = this.pathOf(fault.path), source = this.read(fault.path);
    writeFileSync(path, plant(source, fault));
    try {
      return await judge.judge(fault.path);
    } finally {
      writeFileSync(path, source);
    }
  }

  /** Runs Deno in the copy, and ends it if it prints nothing for `timeoutMs`. */
  async deno(
    args: string[],
    timeoutMs: number,
    env: Record<string, string>,
  ): Promise<{ success: boolean; out: string; err: string }> {
    const child = new Deno.Command(Deno.execPath(), {
      args,
      cwd: this.#folder,
      env,
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const watch = (): ReturnType<typeof setTimeout> =>
      setTimeout(() => child.kill("SIGKILL"), timeoutMs);
    const err = new Response(child.stderr).text();
    let out = "", watchdog = watch();
    for await (
      const text of child.stdout.pipeThrough(new TextDecoderStream())
    ) {
      out += text;
      clearTimeout(watchdog);
      watchdog = watch();
    }
    clearTimeout(watchdog);
    return { success: (await child.status).success, out, err: await err };
  }
}
