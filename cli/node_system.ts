/** The `System` of Node and Bun. @module */
// deno-lint-ignore-file no-process-global -- An import would slow Deno's start.
import type { Stats } from "node:fs";
import type { FileInfo, OpenFile, System } from "./system.ts";

const CHUNK_BYTES = 64 * 1024;

function infoOf(stats: Stats): FileInfo {
  const { size, mode, dev, ino } = stats;
  return { isFile: stats.isFile(), size, mode, dev, ino };
}

/** A stream that reads only when it is asked to. */
function pulledStream(
  read: () => Promise<Uint8Array | undefined>,
): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const chunk = await read();
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
  }, { highWaterMark: 0 });
}

export function nodeSystem(): System {
  const fs = process.getBuiltinModule("node:fs");

  const write = (fd: number, bytes: Uint8Array): number => {
    try {
      return fs.writeSync(fd, bytes);
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") throw error;
      // A pipe that does not block is full, and its reader needs a moment.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      return 0;
    }
  };
  const output = (fd: number): System["stdout"] => ({
    writeSync: (bytes) => write(fd, bytes),
    isTerminal: () =>
      fs.fstatSync(fd).isCharacterDevice() &&
      process.getBuiltinModule("node:tty").isatty(fd),
  });
  const fileOf = (fd: number): OpenFile => {
    let position = 0;
    const readChunk = (): Promise<Uint8Array | undefined> =>
      new Promise((resolve, reject) => {
        const chunk = new Uint8Array(CHUNK_BYTES);
        fs.read(fd, chunk, 0, chunk.length, null, (error, length) => {
          if (error) reject(error);
          else resolve(length > 0 ? chunk.subarray(0, length) : undefined);
        });
      });
    return {
      get readable(): ReadableStream<Uint8Array> {
        return pulledStream(readChunk);
      },
      statSync: () => infoOf(fs.fstatSync(fd)),
      seekSync: (to) => position = to,
      readSync(buffer): number | null {
        const length = fs.readSync(fd, buffer, 0, buffer.length, position);
        position += length;
        return length || null;
      },
      writeSync: (bytes) => write(fd, bytes),
      close: () => fs.closeSync(fd),
    };
  };

  return {
    args: process.argv.slice(2),
    pid: process.pid,
    stdin: {
      get readable(): ReadableStream<Uint8Array> {
        const chunks = process.stdin[Symbol.asyncIterator]();
        return pulledStream(async () => {
          const { value } = await chunks.next();
          // A `Buffer` would share its bytes where `slice` is meant to copy.
          return value && new Uint8Array(value);
        });
      },
    },
    stdout: output(1),
    stderr: output(2),
    openSync(path, { write, create, createNew, truncate, mode } = {}) {
      const { O_RDONLY, O_WRONLY, O_CREAT, O_EXCL, O_TRUNC } = fs.constants;
      const flags = (write ? O_WRONLY : O_RDONLY) | (create ? O_CREAT : 0) |
        (createNew ? O_CREAT | O_EXCL : 0) | (truncate ? O_TRUNC : 0);
      return fileOf(fs.openSync(path, flags, mode));
    },
    statSync: (path) => infoOf(fs.statSync(path)),
    realPathSync: (path) => fs.realpathSync(path),
    mkdirSync: fs.mkdirSync,
    renameSync: fs.renameSync,
    removeSync: fs.unlinkSync,
    addSignalListener: (signal, listener) => process.on(signal, listener),
    exit: (status) => process.exit(status),
  };
}

/** Whether Node was started with the module at `url`. Before 22.18 it lacks `import.meta.main`. */
export function isProgram(url: string): boolean {
  const { realpathSync, existsSync } = process.getBuiltinModule("node:fs");
  const [, program = ""] = process.argv;
  return existsSync(program) &&
    realpathSync(program) === realpathSync(new URL(url));
}
