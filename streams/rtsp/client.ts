import type { AudioPacket } from "../../core/audio.ts";
import type { TrackInfo } from "../../core/process/stream_info.ts";
import { DecodeError } from "../../core/errors.ts";
import type { AccessUnit } from "../../core/rtp/types.ts";
import { RtpReceiver, SESSIONS } from "../rtp/receiver.ts";
import type { RtspEvent, RtspOptions } from "./options.ts";
import { RtspSession } from "./session.ts";
import type { Target } from "./url.ts";

const DEFAULT_MAX_QUEUE = 120;
/** The units before a camera's first point of recovery are dropped, but no more than this, as some mark none. */
const LEAD_IN = 150;
/** Milliseconds before the first new try, and at most between two. */
const FIRST_DELAY = 250;
const MAX_DELAY = 8000;

/**
 * Runs one session after another into one receiver. Sockets are read at their
 * own pace, so only the receiver's bounded queue waits for the reader.
 */
export class Client {
  readonly receiver: RtpReceiver;
  readonly #target: Target;
  readonly #options: RtspOptions<boolean>;
  #tracks: readonly TrackInfo[] | undefined;
  /** Those who wait for the tracks. */
  readonly #asking: (() => void)[] = [];
  /** The timestamp of the last unit that was read. */
  #time = 0;
  /** Set by the first `read`. It settles when all is closed, and never rejects. */
  #running: Promise<void> | undefined;
  #outcome: { readonly failed: boolean; readonly error?: unknown } | undefined;
  #stopped = false;
  /** Ends the session or the pause that is under way. */
  #interrupt = (): void => {};
  #wake = (): void => {};

  constructor(target: Target, options: RtspOptions<boolean>) {
    this.#target = target;
    this.#options = options;
    const { maxQueue = DEFAULT_MAX_QUEUE } = options;
    this.receiver = new RtpReceiver({
      maxQueue,
      audio: options.audio,
      onEvent: (event) => event.type === "warning" && this.#emit(event),
    });
    const session = SESSIONS.get(this.receiver)!;
    session.leadIn = LEAD_IN;
    session.clock.keepsOutages = true;
  }

  /** The tracks of the latest session, once there has been one. */
  async tracks(): Promise<readonly TrackInfo[]> {
    this.#start();
    if (!this.#tracks && !this.#outcome) {
      await new Promise<void>((resolve) => this.#asking.push(resolve));
    }
    if (this.#tracks) return this.#tracks;
    throw this.#outcome?.error ??
      new DOMException("The stream was cancelled", "AbortError");
  }

  #start(): void {
    this.#running ??= this.#run().then(
      () => this.#finish({ failed: false }),
      (error) => this.#finish({ failed: true, error }),
    );
  }

  /** The next unit, or nothing at the end. A failure comes after the last unit. */
  async read(): Promise<AccessUnit | AudioPacket | undefined> {
    while (!this.#stopped) {
      this.#start();
      const sound = SESSIONS.get(this.receiver)!.audioPackets;
      if (sound[0]?.timestamp <= this.#time) return sound.shift();
      const unit = this.receiver.next();
      if (unit) this.#time = unit.timestamp;
      if (unit || sound[0]) return unit ?? sound.shift();
      if (this.#outcome?.failed) throw this.#outcome.error;
      if (this.#outcome) break;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    return undefined;
  }

  /** Tears the session down. It settles when no timer or socket is left. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#interrupt();
    await this.#running;
  }

  #finish(outcome: { failed: boolean; error?: unknown }): void {
    this.#outcome ??= outcome;
    this.#tell(this.#tracks);
    this.#wake();
  }

  #tell(tracks: readonly TrackInfo[] | undefined): void {
    this.#tracks = tracks;
    if (!tracks && !this.#outcome) return;
    for (const answer of this.#asking.splice(0)) answer();
  }

  async #run(): Promise<void> {
    const { reconnect = true } = this.#options;
    // Until a session has played, a failure is most likely a wrong URL.
    let backOff = reconnect === "always" ? FIRST_DELAY : undefined;
    while (!this.#stopped && !this.#outcome) {
      const session: RtspSession = new RtspSession(
        this.#options,
        this.receiver,
        () => {
          // Video may come before the reply to PLAY.
          if (!this.#tracks && session.played) this.#tell(session.tracks);
          this.#wake();
        },
      );
      this.#interrupt = () => session.stop();
      try {
        return await session.run(
          this.#target,
          (transport) => {
            this.#tell(session.tracks);
            this.#emit({ type: "connected", transport });
            if (session.warning) {
              this.#emit({ type: "warning", message: session.warning });
            }
          },
        );
      } catch (error) {
        if (session.played) backOff = FIRST_DELAY;
        const again = reconnect && !session.recording && mayPass(error);
        if (!again || backOff === undefined || this.#stopped) throw error;
        // The spread keeps the cameras of one switch from coming back as one.
        const delay = Math.round(backOff * (1 - Math.random() / 4));
        backOff = Math.min(2 * backOff, MAX_DELAY);
        this.#flush();
        await this.#pause(delay, error as Error);
      } finally {
        this.#flush();
      }
    }
  }

  #flush(): void {
    this.receiver.flush();
    this.#wake();
  }

  #pause(delay: number, error: Error): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, delay);
      this.#interrupt = () => {
        clearTimeout(timer);
        resolve();
      };
      this.#emit({ type: "reconnecting", error, delay });
    });
  }

  #emit(event: RtspEvent): void {
    try {
      this.#options.onEvent?.(event);
    } catch (error) {
      this.#finish({ failed: true, error });
      this.#interrupt();
    }
  }
}

/**
 * Whether a later try may go better. A camera that boots may lack its path or
 * its SDP; but more wrong passwords would only get the account locked.
 */
function mayPass(error: unknown): boolean {
  if (error instanceof DecodeError) return error.code !== "unsupported";
  return error instanceof DOMException && error.name !== "NotAllowedError";
}
