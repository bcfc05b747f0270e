/** The one way to run FFmpeg for a check. @module */
import { ProgramError } from "./programs.ts";

/** FFmpeg, told to ask nothing and to print only errors. A later `-v` wins. */
export const FFMPEG = ["ffmpeg", "-nostdin", "-y", "-v", "error"] as const;

/**
 * Runs FFmpeg to its end.
 *
 * @throws {ProgramError} If it fails, and `mayFail` is not set.
 */
export function runFfmpeg(
  args: readonly string[],
  { mayFail, ...options }: Pick<Deno.CommandOptions, "cwd" | "env"> & {
    mayFail?: boolean;
  } = {},
): { success: boolean; output: Uint8Array<ArrayBuffer>; log: string } {
  const [program, ...quiet] = FFMPEG;
  const { success, stdout, stderr } = new Deno.Command(program, {
    args: [...quiet, ...args],
    ...options,
  }).outputSync();
  const log = new TextDecoder().decode(stderr);
  if (success || mayFail) return { success, output: stdout, log };
  throw new ProgramError(`FFmpeg failed: ${log.trim()}`);
}

/** Runs FFmpeg, and gives its standard output. */
export function ffmpeg(...args: string[]): Uint8Array<ArrayBuffer> {
  return runFfmpeg(args).output;
}
