/** Runs another decoder's command, which may crash, hang or write without end. @module */
import { Buffer } from "node:buffer";
import { readFileSync, rmSync, statSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ProgramError } from "../../programs.ts";
import { compare, type Difference, type Expected } from "./output.ts";

/** What a decoder did wrong. Shrinking keeps the `kind`, so that it stays with one fault. */
export interface Failure {
  readonly kind: Difference["kind"] | "crash" | "hang" | "nothing" | "flood";
  readonly lines: readonly string[];
}

const POLL_MS = 50;
/** How much of the end of standard error is kept. */
const LOG_CHARACTERS = 2000, LOG_LINES = 6;
/** With these statuses sh says that it could not run a program, or not find it. */
const NOT_STARTED = [126, 127];

/**
 * The script for sh. `{in}` and `{out}` become variables of its environment, whichever
 * quotes they stand in, so that the shell never reads a path as a command.
 */
export function scriptOf(command: string): string {
  let quote = "";
  return command.replace(/\{in\}|\{out\}|["']|\\["\\]|\\'/g, (token) => {
    if (token[0] === "{") {
      return `${quote}"$FRAMEPIPE_${token === "{in}" ? "IN" : "OUT"}"${quote}`;
    }
    // Between single quotes a backslash is an ordinary character.
    const mark = quote === "'" ? token.at(-1) : token;
    if (quote === "" && token.length === 1) quote = token;
    else if (mark === quote) quote = "";
    return token;
  });
}

export class ExternalDecoder {
  /** The longest that a run has taken to end by itself. */
  slowestMs = 0;
  readonly #script: string;
  readonly #input: string;
  readonly #output: string;
  #pid: number | undefined;
  #hasStarted = false;

  /** It keeps its files in `folder`. */
  constructor(command: string, folder: string, extension: string) {
    this.#script = scriptOf(command);
    this.#input = join(folder, `in.${extension}`);
    this.#output = join(folder, "out.yuv");
  }

  /** @throws {ProgramError} If the command cannot be started. */
  async check(
    expected: Expected,
    timeoutMs: number,
  ): Promise<Failure | undefined> {
    rmSync(this.#output, { force: true, recursive: true });
    Deno.writeFileSync(this.#input, expected.bytes);
    // There is room for a wrong format, such as RGB, which is worth a comparison.
    const mostBytes = 8 * expected.forms[0].data.length + 2 ** 20;
    const { failure, log } = await this.#run(timeoutMs, mostBytes);
    const found = failure ?? this.#judge(expected, mostBytes);
    const said = log.length > 0
      ? ["The decoder's last messages:", ...log.map((line) => `  ${line}`)]
      : [];
    return found && { ...found, lines: [...found.lines, ...said] };
  }

  /** Ends the command, and all that it has started. */
  stop(): void {
    try {
      if (this.#pid) Deno.kill(-this.#pid, "SIGKILL");
    } catch {
      // They have all ended.
    }
    this.#pid = undefined;
  }

  #judge(expected: Expected, mostBytes: number): Failure | undefined {
    const size = this.#outputSize();
    if (size > mostBytes) return flood(mostBytes);
    if (size > 0) return compare(expected, readFileSync(this.#output));
    const { lines } = compare(expected, Buffer.alloc(0))!;
    return {
      kind: "nothing",
      lines: ["The decoder wrote nothing to {out}", ...lines],
    };
  }

  #outputSize(): number {
    const stats = statSync(this.#output, { throwIfNoEntry: false });
    return stats?.isFile() ? stats.size : 0;
  }

  async #run(
    timeoutMs: number,
    mostBytes: number,
  ): Promise<{ failure?: Failure; log: string[] }> {
    const start = performance.now();
    // Detached, it leads a process group, which can be ended as a whole.
    const child = new Deno.Command("sh", {
      args: ["-c", this.#script],
      env: { FRAMEPIPE_IN: this.#input, FRAMEPIPE_OUT: this.#output },
      detached: true,
      stdin: "null",
      stdout: "null",
      stderr: "piped",
    }).spawn();
    this.#pid = child.pid;
    let text = "", failure: Failure | undefined;
    const reader = child.stderr.pipeThrough(new TextDecoderStream())
      .getReader();
    const reading = (async () => {
      for (let more; (more = (await reader.read()).value);) {
        text = (text + more).slice(-LOG_CHARACTERS);
      }
    })();
    const watchdog = setInterval(() => {
      if (this.#outputSize() > mostBytes) failure ??= flood(mostBytes);
      if (performance.now() - start > timeoutMs) {
        failure ??= {
          kind: "hang",
          lines: [`The decoder did not end within ${timeoutMs / 1000} s`],
        };
      }
      if (failure) this.stop();
    }, POLL_MS);
    const { code: status } = await child.status;
    clearInterval(watchdog);
    if (!failure) {
      this.slowestMs = Math.max(this.slowestMs, performance.now() - start);
    }
    this.stop();
    // A process that has left the group may hold the pipe open.
    const grace = setTimeout(() => reader.cancel(), 10 * POLL_MS);
    await reading;
    clearTimeout(grace);

    const log = text.split(/[\r\n]+/).filter((line) => line.trim()).slice(
      -LOG_LINES,
    )
      .map((line) => stripVTControlCharacters(line).replace(/\p{Cc}/gu, " "));
    if (!this.#hasStarted && NOT_STARTED.includes(status)) {
      throw new ProgramError(
        `Cannot start the decoder: ${log.at(-1) ?? `status ${status}`}`,
      );
    }
    this.#hasStarted = true;
    if (status !== 0) {
      failure ??= {
        kind: "crash",
        lines: [`The decoder ended with ${endingOf(status)}`],
      };
    }
    return { failure, log };
  }
}

function flood(mostBytes: number): Failure {
  return {
    kind: "flood",
    lines: [`The decoder wrote far too much: over ${mostBytes} bytes`],
  };
}

/** The status is 128 more than the number of a signal that has ended the program. */
function endingOf(status: number): string {
  const [name] =
    Object.entries(constants.signals).find(([, number]) =>
      number === status - 128
    ) ?? [];
  return `status ${status}${name ? ` (${name})` : ""}`;
}
