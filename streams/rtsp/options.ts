/** What an {@linkcode RtspStream} tells `onEvent`. Later releases may add more types. */
export type RtspEvent =
  /** The camera has agreed to play, at the start or after a reconnection. */
  | { readonly type: "connected"; readonly transport: "tcp" | "udp" }
  /** The video is lost for the reason `error`. The next try is in `delay` ms. */
  | {
    readonly type: "reconnecting";
    readonly error: Error;
    readonly delay: number;
  };

/** Options for {@linkcode RtspStream}. */
export interface RtspOptions {
  /** Takes the place of the URL's user name, and needs no escapes. */
  readonly username?: string;
  /** Takes the place of the URL's password, and needs no escapes. */
  readonly password?: string;
  /** How the video travels. By default TCP, or UDP if the camera refuses that. */
  readonly transport?: "tcp" | "udp";
  /** Milliseconds to wait for a connection, a reply or video: 10000 by default. */
  readonly timeout?: number;
  /** Whether to connect again when the video is lost: `true` by default. */
  readonly reconnect?: boolean;
  /**
   * How many access units may wait for the reader: 120 by default. Past that,
   * units are dropped up to the next point of recovery.
   */
  readonly maxQueue?: number;
  /** For `rtsps`: the PEM certificates to trust, in place of the system's. */
  readonly ca?: string;
  /** For `rtsps`: accepts any certificate, and so any impostor. */
  readonly insecure?: boolean;
  /** Ends the session, and errors the stream with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called with each event, as it happens. If it throws, the stream ends. */
  readonly onEvent?: (event: RtspEvent) => void;
}

const TYPES = {
  username: "string",
  password: "string",
  timeout: "number",
  reconnect: "boolean",
  ca: "string",
  insecure: "boolean",
  onEvent: "function",
} as const;

/** Throws a `TypeError` now for options that would fail obscurely later. */
export function checkRtspOptions(options: RtspOptions, secure: boolean): void {
  const refuse = (name: string, rule: string, received: unknown): never => {
    throw new TypeError(
      `Cannot use ${name} as it must be ${rule}: received ${received}`,
    );
  };
  for (const [name, wanted] of Object.entries(TYPES)) {
    const type: string = typeof options[name as keyof typeof TYPES];
    if (type !== "undefined" && type !== wanted) {
      refuse(name, `a ${wanted}`, type);
    }
  }
  const { transport = "tcp", timeout = 1 } = options;
  if (!(timeout > 0)) refuse("timeout", "above 0", timeout);
  if (transport !== "tcp" && transport !== "udp") {
    refuse("transport", '"tcp" or "udp"', transport);
  }
  if (secure && transport === "udp") {
    refuse("transport", '"tcp" for rtsps, or the video is in the clear', "udp");
  }
}
