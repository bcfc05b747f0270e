/** Output files. One that exists is replaced only when the new one is whole. @module */
import { IoError, UsageError } from "./failure.ts";
import type { Input } from "./input.ts";
import { type OpenFile, system } from "./system.ts";
import { writeAll, writeStdout } from "./terminal.ts";

const unfinished = new Set<OutputFile>();
let catchesInterrupt = false;

/** Writes a whole file, or to standard output for `-`. */
export function writeOutput(
  path: string,
  bytes: Uint8Array | string,
  input: Input,
): void {
  const output = openOutput(path, input);
  output.write(bytes);
  output.close?.();
}

/** A file, or standard output. */
export interface Output {
  write(bytes: Uint8Array | string): void;
  close?(): void;
}

/** Opens a file, or standard output for `-`. */
export function openOutput(
  path: string,
  input: Input,
  options?: { inPlace: boolean },
): Output {
  return path === "-"
    ? { write: writeStdout }
    : new OutputFile(path, input, options);
}

export class OutputFile implements Output {
  readonly #path: string;
  readonly #file: OpenFile;
  /** Set while the bytes go to a temporary file beside an existing one. */
  #replacing:
    | { readonly temporary: string; readonly target: string }
    | undefined;

  /** Opens `path`, unless it is the input. `inPlace` overwrites it at once. */
  constructor(path: string, input: Input, { inPlace = false } = {}) {
    if (input.isAt(path)) {
      throw new UsageError(`The output ${path} would overwrite the input`);
    }
    try {
      this.#file = (inPlace ? undefined : this.#openBeside(path)) ??
        system.openSync(path, { write: true, create: true, truncate: true });
    } catch (error) {
      throw new IoError(`write ${path}`, error);
    }
    this.#path = path;
    unfinished.add(this);
  }

  /** Finishes every file that is open, as the command ends. */
  static closeAll(): void {
    for (const file of unfinished) file.close();
  }

  write(bytes: Uint8Array | string): void {
    try {
      writeAll(this.#file, this.#path, bytes);
    } catch (error) {
      if (this.#replacing) system.removeSync(this.#replacing.temporary);
      this.#replacing = undefined;
      throw error;
    }
  }

  close(): void {
    unfinished.delete(this);
    this.#file.close();
    if (!this.#replacing) return;
    const { temporary, target } = this.#replacing;
    try {
      system.renameSync(temporary, target);
    } catch (error) {
      system.removeSync(temporary);
      throw new IoError(`write ${target}`, error);
    }
  }

  /**
   * Opens a temporary file beside an existing one. It gives nothing for a new file,
   * a pipe or a device, or in a folder that may not be written.
   */
  #openBeside(path: string): OpenFile | undefined {
    try {
      const { isFile, size, mode } = system.statSync(path);
      if (!isFile || size === 0 || path.startsWith("/dev/")) return undefined;
      // A file that may not be written must not be replaced either.
      system.openSync(path, { write: true }).close();
      const target = system.realPathSync(path);
      const temporary = `${target}.${system.pid}.part`;
      const file = system.openSync(temporary, {
        write: true,
        createNew: true,
        mode: mode ?? undefined,
      });
      this.#replacing = { temporary, target };
      if (!catchesInterrupt) {
        catchesInterrupt = true;
        // Ctrl-C is the usual end of a live input, and keeps what was written.
        system.addSignalListener("SIGINT", () => {
          OutputFile.closeAll();
          system.exit(130);
        });
      }
      return file;
    } catch {
      return undefined;
    }
  }
}
