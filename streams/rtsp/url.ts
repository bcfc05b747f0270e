/**
 * RTSP URLs, as text. Cameras compare paths byte by byte, so `URL`, which
 * normalises them, reads only the host.
 *
 * @module
 */
import { builtIn } from "./built_in.ts";

/** A user name and a password, with a character for each byte. */
export interface Login {
  readonly username: string;
  readonly password: string;
}

/** Where a stream is. */
export interface Target {
  readonly secure: boolean;
  /** A name or an address, without brackets. */
  readonly host: string;
  readonly port: number;
  /** The scheme, host and port, as requests spell them. */
  readonly origin: string;
  /** The URL of requests. It has no login, and is safe in a request line. */
  readonly url: string;
  readonly login: Login | undefined;
  /** How messages name the server, at the start of a sentence. */
  readonly subject: string;
}

const SCHEME = /^rtsps?:\/\//i;

/** The UTF-8 of `text`, with a character for each byte. */
export function bytesOf(text: string): string {
  return builtIn("node:buffer").Buffer.from(text).toString("latin1");
}

/** Reads a URL that has a character for each byte, if it is one of RTSP. */
export function parseTarget(text: string): Target | undefined {
  const scheme = SCHEME.exec(text)?.[0].toLowerCase();
  if (!scheme || /[^ -~\x80-\xff]/.test(text)) return undefined;
  const rest = text.slice(scheme.length);
  // People leave a password's `#`, `/` and `?` unescaped. If the URL does not
  // read as the standard has it, the login goes up to the last `@`.
  const authority = /^[^/?]*/.exec(rest)![0];
  for (const at of [authority.lastIndexOf("@"), rest.lastIndexOf("@")]) {
    const [, server, path] = /^([^/?#]*)(.*)$/.exec(rest.slice(at + 1))!;
    if (/[\\ ]/.test(server) || !URL.canParse(`http://${server}`)) continue;
    const { hostname } = new URL(
      `http://${
        builtIn("node:buffer").Buffer.from(server, "latin1").toString()
      }`,
    );
    const secure = scheme === "rtsps://";
    const written = /:(\d+)$/.exec(server)?.[1];
    const port = Number(written ?? (secure ? 322 : 554));
    const origin = scheme + hostname + (written ? `:${port}` : "");
    const [username, ...password] = rest.slice(0, Math.max(at, 0)).split(":")
      .map(percentDecode);
    return {
      secure,
      host: hostname.replace(/^\[|\]$/g, ""),
      port,
      origin,
      url: origin + percentEncode(path),
      login: at < 0 ? undefined : { username, password: password.join(":") },
      // With a later `@`, what looks like the host may be part of a password.
      subject: path.includes("@")
        ? "The camera"
        : `The camera at ${hostname}:${port}`,
    };
  }
  return undefined;
}

/** Where a `Location` leads. The login follows only to the very same server. */
export function redirect(from: Target, location: string): Target | undefined {
  const to = parseTarget(
    location.startsWith("/") ? from.origin + location : location,
  );
  if (!to) return undefined;
  const same = to.host === from.host && to.port === from.port;
  const subject = same ? from.subject : "The server that the camera leads to";
  return { ...to, subject, login: to.login ?? (same ? from.login : undefined) };
}

/** The base of a description's control URLs (RFC 2326, C.1.1), repaired. */
export function baseOf(target: Target, header: string | undefined): string {
  if (!header) return target.url;
  if (header.startsWith("/")) return target.origin + percentEncode(header);
  // The scheme may be missing or doubled, and an IPv6 address bare.
  const [, server, path] = /^(?:rtsps?:\/\/)*([^/?]*)(.*)$/is.exec(header)!;
  if (/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(server)) {
    return target.origin + percentEncode(path);
  }
  if (path.startsWith("//")) return target.url;
  const scheme = SCHEME.exec(header)?.[0] ?? SCHEME.exec(target.url)![0];
  return parseTarget(scheme + server + path)?.url ?? target.url;
}

/**
 * The URL of an `a=control`. Cameras want a relative one appended as text, even
 * behind a query. The result goes into requests, and is never connected to.
 */
export function controlUrl(base: string, control: string | undefined): string {
  if (!control || control === "*") return base;
  const text = percentEncode(bytesOf(control));
  if (SCHEME.test(text)) return text.replace(/(?<=^\w+:\/\/)[^/?]*@/, "");
  return `${base.replace(/\/$/, "")}/${text.replace(/^\//, "")}`;
}

/** Escapes what could end a request line, or a quoted string. */
function percentEncode(text: string): string {
  return text.replace(
    /[^!-~]|["\\]/g,
    (c) => `%${c.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

/** A `%` that begins no escape stands for itself. */
function percentDecode(text: string): string {
  return text.replace(
    /%([\da-f]{2})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
}
