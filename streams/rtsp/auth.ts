/** Basic (RFC 7617) and Digest (RFC 7616, RFC 2069) authentication. @module */
import { builtIn } from "./built_in.ts";
import type { Login } from "./url.ts";

interface Challenge {
  readonly scheme: string;
  readonly parameters: Map<string, string>;
}

/** The names of RFC 7616, 6.1 and of `node:crypto`, from the weakest up. */
const HASHES = new Map([
  ["md5", "md5"],
  ["sha-256", "sha256"],
  ["sha-512-256", "sha512-256"],
]);

/** A scheme, or a parameter with its quoted or bare value. */
const ITEM = /([^\s,="]+)(?: *= *(?:"((?:[^"\\]|\\.)*)"?|([^\s,]*)))?/g;

/** Answers the challenges of one server. Text has a character for each byte. */
export class Authenticator {
  readonly #login: Login;
  #challenge: Challenge | undefined;
  #count = 0;

  constructor(login: Login) {
    this.#login = login;
  }

  /** Whether there is a challenge to answer. */
  get challenged(): boolean {
    return this.#challenge !== undefined;
  }

  /** Whether the last challenge said that only the nonce was wrong. */
  get stale(): boolean {
    return this.#challenge?.parameters.get("stale")?.toLowerCase() === "true";
  }

  /** Takes the strongest challenge of a reply, and says if there was one. */
  accept(headers: readonly string[]): boolean {
    const [best] = headers.flatMap(challengesOf)
      .filter((challenge) => strengthOf(challenge) > 0)
      .sort((a, b) => strengthOf(b) - strengthOf(a));
    if (!best) return false;
    const nonce = this.#challenge?.parameters.get("nonce");
    if (best.parameters.get("nonce") !== nonce) this.#count = 0;
    this.#challenge = best;
    return true;
  }

  /** The `Authorization` of a request without a body, once there is a challenge. */
  authorize(
    method: string,
    uri: string,
    cnonce: string = builtIn("node:crypto").randomBytes(8).toString("hex"),
  ): string | undefined {
    if (!this.#challenge) return undefined;
    const { username, password } = this.#login;
    const { scheme, parameters } = this.#challenge;
    if (scheme === "basic") return `Basic ${btoa(`${username}:${password}`)}`;

    const { realm = "", nonce, opaque, algorithm } = Object.fromEntries(
      parameters,
    );
    const name = HASHES.get(hashOf(parameters))!;
    const hash = (...parts: string[]): string =>
      builtIn("node:crypto").createHash(name).update(
        Uint8Array.from(parts.join(":"), (c) => c.charCodeAt(0)),
      ).digest("hex");
    const offered = parameters.get("qop")?.toLowerCase().split(/[ ,]+/);
    const qop = ["auth", "auth-int"].find((kind) => offered?.includes(kind));
    const session = /-sess$/i.test(algorithm ?? "");
    const nc = (++this.#count).toString(16).padStart(8, "0");
    // RFC 7616, 3.4.1 to 3.4.3.
    const secret = hash(username, realm, password);
    const a1 = session ? hash(secret, nonce, cnonce) : secret;
    const a2 = hash(method, uri, ...qop === "auth-int" ? [hash()] : []);
    const response = hash(a1, nonce, ...qop ? [nc, cnonce, qop] : [], a2);
    return "Digest " + [
      `username=${quote(username)}`,
      `realm=${quote(realm)}`,
      `nonce=${quote(nonce)}`,
      `uri=${quote(uri)}`,
      `response="${response}"`,
      // Some cameras refuse an algorithm that they did not name.
      algorithm && `algorithm=${algorithm}`,
      opaque !== undefined && `opaque=${quote(opaque)}`,
      qop && `qop=${qop}, nc=${nc}`,
      (qop || session) && `cnonce="${cnonce}"`,
    ].filter(Boolean).join(", ");
  }
}

/** One header may hold several challenges (RFC 7235, 4.1). */
function challengesOf(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, word, quoted, bare] of header.matchAll(ITEM)) {
    const name = word.toLowerCase();
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value !== undefined) challenges.at(-1)?.parameters.set(name, value);
    else challenges.push({ scheme: name, parameters: new Map() });
  }
  return challenges;
}

function hashOf(parameters: Map<string, string>): string {
  return (parameters.get("algorithm") || "md5").toLowerCase()
    .replace(/-sess$/, "");
}

/** 0 for a challenge that cannot be answered. */
function strengthOf({ scheme, parameters }: Challenge): number {
  if (scheme === "basic") return 1;
  if (scheme !== "digest" || !parameters.has("nonce")) return 0;
  return 2 * ([...HASHES.keys()].indexOf(hashOf(parameters)) + 1);
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}
