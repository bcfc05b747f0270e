/**
 * `ffmpeg_wasm.ts FILE ARGUMENT...`: runs ffmpeg.wasm with the arguments, in
 * which `/input` stands for the file.
 *
 * @module
 */
import createCore from "@ffmpeg/core";

/** What is used of the package, which has no types. */
interface Core {
  FS: {
    writeFile(
      path: string,
      data: Uint8Array,
      options: { canOwn: boolean },
    ): void;
  };
  setLogger(logger: (line: { message: string }) => void): void;
  exec(...args: string[]): number;
}

// The package is built for a web worker, and reads the worker's location.
Object.defineProperty(globalThis, "location", {
  value: new URL(import.meta.url),
});

const [file, ...args] = Deno.args;
const wasm = new URL(import.meta.resolve("@ffmpeg/core/wasm"));
const core: Core = await createCore({ wasmBinary: Deno.readFileSync(wasm) });
core.setLogger(({ message }) => console.log(message));
core.FS.writeFile("/input", Deno.readFileSync(file), { canOwn: true });
Deno.exit(core.exec(...args) === 0 ? 0 : 1);
