/** Writes to standard output and standard error. @module */
import { IoError, UsageError } from "./failure.ts";
import { system, type Writer } from "./system.ts";

/** Writes all of `bytes`. `name` is for the message if that fails. */
export function writeAll(
  writer: Writer,
  name: string,
  bytes: Uint8Array | string,
): void {
  if (typeof bytes === "string") bytes = new TextEncoder().encode(bytes);
  try {
    for (let done = 0; done < bytes.length;) {
      done += writer.writeSync(bytes.subarray(done));
    }
  } catch (error) {
    throw new IoError(`write ${name}`, error);
  }
}

/** Writes to standard output. */
export function writeStdout(bytes: Uint8Array | string): void {
  writeAll(system.stdout, "to standard output", bytes);
}

/** Prints a result, and a newline, on standard output. */
export function print(text: string): void {
  writeStdout(`${text}\n`);
}

/** Refuses `-o -` for binary output, unless standard output is redirected. */
export function refuseTerminal(output: string | undefined): void {
  if (output !== "-" || !system.stdout.isTerminal()) return;
  throw new UsageError("The output would garble the terminal: redirect it");
}

let statusShown = false;

function writeStderr(text: string): void {
  const erase = statusShown ? "\r\x1b[K" : "";
  statusShown = false;
  try {
    writeAll(system.stderr, "to standard error", erase + text);
  } catch {
    // There is nowhere left to say so, and the frames matter more.
  }
}

/** Shows a line on the terminal until the next message replaces it. */
export function showStatus(line: string): void {
  writeStderr(line);
  statusShown = line !== "";
}

/**
 * What may be a password in any argument, even a URL with its scheme misspelt
 * or left out: a login up to the last `@`, or a parameter of that name.
 */
const SECRETS =
  /(?<=:\/\/)[^/]*@(.*@)?|(?<=..):(?!\/\/).*@|\b(pass|pw)\w*=.+/gis;

/** Prints a message on standard error, as one line whatever a name holds. */
export function report(message: string): void {
  // A camera's URL may have a password, even in its path, and a mistake may
  // put it in the place of any argument.
  for (const argument of system.args.toSorted((a, b) => b.length - a.length)) {
    const url = /rtsps?:.+/is.exec(argument)?.[0];
    if (url && /@|=/.test(url)) message = message.replaceAll(url, "rtsp://...");
    // A signed link has its secret in the query.
    const query = /^\w+:\/\/[^?]*(\?.+)/s.exec(argument)?.[1];
    if (query) message = message.replaceAll(query, "");
    for (const secret of argument.match(SECRETS) ?? []) {
      message = message.replaceAll(secret, "...");
    }
  }
  writeStderr(`framepipe: ${message.replace(/\p{Cc}/gu, "?")}\n`);
}
