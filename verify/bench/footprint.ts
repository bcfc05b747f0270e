/** Measures framepipe's memory, and the size of what a user loads. @module */
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { DENO_RUN, ProgramError, run } from "../harness/programs.ts";
import { type Clip, repeated } from "./clips.ts";
import { bundled, runnerPath } from "./contestants.ts";

/** The peak growth of a process while it decodes, in bytes. */
export interface Memory {
  readonly frames: number;
  /** What survives garbage collection: heap, buffers, WebAssembly memory. */
  readonly live: number;
  /** The resident set, which also holds V8's compilers and their code. */
  readonly resident: number;
}

/** Decodes the clip `repeats` times over, as one stream, in a new process. */
export function measureMemory(clip: Clip, repeats: number): Memory {
  const script = [runnerPath("memory"), repeated(clip, repeats).file()];
  const { output } = run([
    ...DENO_RUN,
    "--quiet",
    "--v8-flags=--expose-gc",
    ...script,
  ]);
  const memory: Memory = JSON.parse(output);
  const expected = clip.frames * repeats;
  if (memory.frames !== expected) {
    throw new ProgramError(`Gave ${memory.frames} frames, not ${expected}`);
  }
  return memory;
}

/**
 * The gzipped size of the code that decoding `clip` loads, WebAssembly
 * included. A script that uses the npm package's `DecodeStream` is bundled and
 * minified as a user's would be, and V8's coverage tells which chunks it then loads.
 */
export function measureSize(clip: Clip): number {
  const folder = Deno.makeTempDirSync({ prefix: "framepipe-size-" });
  const [bundle, coverage] = [join(folder, "bundle"), join(folder, "coverage")];
  try {
    const runner = join(bundled(), "framepipe.ts");
    const source = Deno.readTextFileSync(runnerPath("framepipe"));
    Deno.writeTextFileSync(
      runner,
      source.replace("../../../mod.ts", "./mod.js"),
    );
    const options = ["--minify", "--code-splitting", "--outdir", bundle];
    run([Deno.execPath(), "bundle", ...options, runner]);
    const script = [join(bundle, "framepipe.js"), "borrowed", clip.file()];
    run([...DENO_RUN, `--coverage=${coverage}`, ...script]);
    const loaded = [...Deno.readDirSync(coverage)].map(({ name }) =>
      basename(JSON.parse(Deno.readTextFileSync(join(coverage, name))).url)
    );
    if (loaded.length === 0) throw new ProgramError("V8 reported no script");
    return loaded.reduce((sum, name) => {
      const code = Deno.readFileSync(join(bundle, name));
      return sum + gzipSync(code, { level: 9 }).length;
    }, 0);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
