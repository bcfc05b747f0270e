/**
 * The failures of a session. A message never quotes the server, a URL's path or
 * the runtime, and no error has a `cause`: any of them may hold a password.
 *
 * @module
 */

/** The `name` of a failure. */
type Kind =
  | "NetworkError"
  | "NotAllowedError"
  | "NotFoundError"
  | "TimeoutError";

/** An error that says: `subject` did `what`. */
export function failure(
  subject: string,
  what: string,
  kind: Kind = "NetworkError",
): DOMException {
  return new DOMException(`${subject} ${what}`, kind);
}

const SOCKET_FAULTS: readonly (readonly [RegExp, string])[] = [
  [/ECONNREFUSED/, "refused the connection: is RTSP on, and the port right?"],
  [/ECONNRESET|EPIPE|UnexpectedEof/, "closed the connection"],
  [/ENOTFOUND|EAI_/, "cannot be found: its name does not resolve"],
  [/UNREACH|ETIMEDOUT|EHOSTDOWN/, "cannot be reached"],
  [/NotCapable|EPERM|EACCES/, "may not be reached: there is no permission"],
  [/ALTNAME|NotValidForName/, "has a certificate for another name"],
  [/CERT|SIGNATURE|ISSUER/i, "has a certificate that is not trusted"],
  [/SSL|TLS|EPROTO|corrupt message/, "failed at TLS: does it speak rtsps?"],
];

/** Puts an error of a socket in words. */
export function socketFailure(subject: string, error: unknown): DOMException {
  const { code, name, message } = error as Error & { code?: string };
  // Deno gives some faults no code.
  for (const clue of [code ?? name, message]) {
    const known = SOCKET_FAULTS.find(([pattern]) => pattern.test(clue));
    if (known) return failure(subject, known[1]);
  }
  return failure(subject, `cannot be reached (${code ?? name})`);
}

/** RFC 2326, 7.1.1. */
const STATUSES: Readonly<Record<number, readonly [string, Kind?]>> = {
  401: ["rejected the user name or password", "NotAllowedError"],
  403: ["forbids this user the stream", "NotAllowedError"],
  404: ["has no stream at this path", "NotFoundError"],
  453: ["has no bandwidth for another viewer"],
  461: ["does not offer this transport"],
  503: ["is busy, or not ready"],
};

/** Puts a reply that is no success in words. */
export function statusFailure(
  subject: string,
  method: string,
  status: number,
): DOMException {
  const [what, kind] = STATUSES[status] ?? ["refused to play"];
  return failure(subject, `${what} (status ${status} to ${method})`, kind);
}
