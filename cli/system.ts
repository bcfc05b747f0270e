/**
 * What the commands need of the operating system, in the shape of Deno's API.
 * Deno has `node:fs` too, but takes 25 ms to load it.
 *
 * @module
 */
import { nodeSystem } from "./node_system.ts";

export interface FileInfo {
  readonly isFile: boolean;
  readonly size: number;
  readonly mode: number | null;
  readonly dev: number;
  readonly ino: number | null;
}

/** A file or a standard stream. */
export interface Writer {
  writeSync(bytes: Uint8Array): number;
}

export interface OpenFile extends Writer {
  readonly readable: ReadableStream<Uint8Array>;
  statSync(): FileInfo;
  /** `whence` 0 counts from the start. */
  seekSync(position: number, whence: 0): number;
  readSync(buffer: Uint8Array): number | null;
  close(): void;
}

export interface OpenOptions {
  readonly write?: boolean;
  readonly create?: boolean;
  readonly createNew?: boolean;
  readonly truncate?: boolean;
  readonly mode?: number;
}

export interface System {
  readonly args: string[];
  readonly pid: number;
  readonly stdin: { readonly readable: ReadableStream<Uint8Array> };
  readonly stdout: Writer & { isTerminal(): boolean };
  readonly stderr: Writer & { isTerminal(): boolean };
  openSync(path: string | URL, options?: OpenOptions): OpenFile;
  statSync(path: string): FileInfo;
  realPathSync(path: string | URL): string;
  mkdirSync(path: string, options: { recursive: true }): void;
  renameSync(from: string, to: string): void;
  removeSync(path: string): void;
  addSignalListener(signal: "SIGINT" | "SIGTERM", listener: () => void): void;
  exit(status: number): never;
}

export const system: System = typeof Deno === "object" ? Deno : nodeSystem();
