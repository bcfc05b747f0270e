import {
  anything,
  checkOptions,
  ofType,
  oneOf,
  rule,
  type Rules,
} from "../decode/option_rules.ts";

/** What an {@linkcode RtspStream} tells `onEvent`. Later releases may add more types. */
export type RtspEvent =
  /** The camera has agreed to play, at the start or after a reconnection. */
  | { readonly type: "connected"; readonly transport: "tcp" | "udp" }
  /** The video is lost for the reason `error`. The next try is in `delay` ms. */
  | {
    readonly type: "reconnecting";
    readonly error: Error;
    readonly delay: number;
  }
  /** Something that the caller should mend, such as a misspelt option. */
  | { readonly type: "warning"; readonly message: string };

/** Options for {@linkcode RtspStream}. */
export interface RtspOptions<Audio extends boolean = false> {
  /** Whether the camera's sound comes too, as `AudioPacket`s among the units. */
  readonly audio?: Audio;
  /** Takes the place of the URL's user name, and needs no escapes. */
  readonly username?: string;
  /** Takes the place of the URL's password, and needs no escapes. */
  readonly password?: string;
  /**
   * How the video travels. By default TCP, or UDP if the camera refuses that.
   * `rtsps` always uses TCP.
   */
  readonly transport?: "tcp" | "udp";
  /** Milliseconds to wait for a connection, a reply or video: 10000 by default. */
  readonly timeout?: number;
  /**
   * Whether to connect again when the video is lost: `true` by default. With
   * `"always"` it also keeps trying a camera that is down at the start.
   */
  readonly reconnect?: boolean | "always";
  /**
   * How many access units may wait for the reader: 120 by default. Past that,
   * units are dropped up to the next point of recovery.
   */
  readonly maxQueue?: number;
  /** For `rtsps`: the PEM certificates to trust, in place of the system's. */
  readonly ca?: string;
  /** For `rtsps`: trusts just the certificate with this SHA-256 hash, in hex. */
  readonly fingerprint?: string;
  /** For `rtsps`: accepts any certificate, and so any impostor. */
  readonly insecure?: boolean;
  /** Ends the session, and errors the stream with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called with each event, as it happens. If it throws, the stream ends. */
  readonly onEvent?: (event: RtspEvent) => void;
}

const RULES: Rules<RtspOptions> = {
  audio: ofType("boolean"),
  username: ofType("string"),
  password: ofType("string"),
  transport: oneOf("tcp", "udp"),
  timeout: rule("above 0", (value) => typeof value === "number" && value > 0),
  reconnect: oneOf(true, false, "always"),
  fingerprint: rule(
    "64 hex digits",
    (value) => /^([\da-f]{2}:?){32}$/i.test(`${value}`),
  ),
  maxQueue: anything,
  ca: ofType("string"),
  insecure: ofType("boolean"),
  signal: anything,
  onEvent: ofType("function"),
};

const SECURE_TRANSPORT = rule(
  '"tcp" for rtsps, or the video is in the clear',
  (value) => value === "tcp",
);

/** Throws a `TypeError` now for options that would fail obscurely later. */
export function checkRtspOptions(
  options: RtspOptions<boolean>,
  secure: boolean,
): void {
  if (!secure && options.fingerprint !== undefined) {
    throw new TypeError("Cannot check a fingerprint as the URL is not rtsps");
  }
  checkOptions(
    options,
    secure ? { ...RULES, transport: SECURE_TRANSPORT } : RULES,
  );
}
