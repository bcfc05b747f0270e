import type { AudioPacket } from "../../core/audio.ts";
import type { AccessUnit } from "../../core/rtp/types.ts";
import { checkOptions, inRange } from "../decode/option_rules.ts";
import type { MediaPacket } from "./recorder.ts";

/** Options for {@linkcode PreRollStream}. */
export interface PreRollOptions {
  /** How far back a clip begins at least: 5 seconds by default. */
  readonly seconds?: number;
  /** The most that is kept, and that a clip's reader may fall behind besides: 32 MiB by default. */
  readonly maxBytes?: number;
}

/** Milliseconds that the end of a clip waits for B pictures and for sound. */
const MAX_END_WAIT = 2000;

/** A key frame and what follows it, up to the next. */
interface Group {
  readonly time: number;
  readonly packets: MediaPacket[];
  bytes: number;
}

/** With about what its objects take. */
function sizeOf({ data }: MediaPacket): number {
  return data.length + 256;
}

/**
 * Passes packets on and remembers the last seconds, so that a clip can begin
 * before its event. Any number of clips can run at once.
 *
 * @example Save what led up to an event
 * ```ts ignore
 * const preRoll = new PreRollStream({ seconds: 5 });
 * camera.pipeThrough(preRoll).pipeTo(new WritableStream());
 * // Later:
 * await preRoll.clip(AbortSignal.timeout(10_000))
 *   .pipeThrough(new Mp4Stream()).pipeTo(file.writable);
 * ```
 */
export class PreRollStream<T extends MediaPacket = AccessUnit | AudioPacket> {
  /** Takes the packets. */
  readonly writable: WritableStream<T>;
  /** Gives the same packets. It must be read, or nothing flows. */
  readonly readable: ReadableStream<T>;
  readonly #span: number;
  readonly #maxBytes: number;
  readonly #groups: Group[] = [];
  #bytes = 0;
  /** Each takes a packet, or nothing at the end. */
  readonly #clips = new Set<(packet?: MediaPacket) => void>();
  #ended = false;
  /** The latest time since the last key frame, and whether a picture has come after a later one. */
  #latest = -Infinity;
  #reorders = false;
  /** Whether the last packet was a picture that no B picture before it waits for. */
  #follows = false;
  /** The time of the latest sound, if there is any. */
  #heard = Infinity;

  /** Makes the stream. */
  constructor(options: PreRollOptions = {}) {
    checkOptions(options, { seconds: inRange(0), maxBytes: inRange(1) });
    this.#span = 1e6 * (options.seconds ?? 5);
    this.#maxBytes = options.maxBytes ?? 32 * 2 ** 20;
    const { readable, writable } = new TransformStream<T, T>();
    const reader = readable.getReader();
    const end = (): void => {
      this.#ended = true;
      for (const give of this.#clips) give();
    };
    reader.closed.then(end, end);
    this.writable = writable;
    this.readable = new ReadableStream({
      pull: async (controller): Promise<void> => {
        const { value } = await reader.read();
        if (!value) return controller.close();
        this.#keep(value);
        for (const give of this.#clips) give(value);
        controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    }, { highWaterMark: 0 });
  }

  /**
   * The packets from the last key frame that is `seconds` old, and all that follow.
   * It ends in good order when `until` fires or the input ends, and fails with a
   * `QuotaExceededError` if its reader falls too far behind.
   */
  clip(until?: AbortSignal): ReadableStream<T> {
    let leave: () => void;
    let timer: ReturnType<typeof setTimeout> | undefined;
    /** The time of the first picture that is left out. */
    let endTime: number | undefined;
    return new ReadableStream<MediaPacket>({
      start: (controller) => {
        const give = (packet?: MediaPacket): void => {
          if (timer !== undefined && this.#follows) {
            endTime ??= packet?.timestamp;
          }
          if (packet && endTime !== undefined) {
            if (this.#heard >= endTime) packet = undefined;
            else if ("key" in packet) return;
          }
          if (packet && controller.desiredSize! > 0) {
            return controller.enqueue(packet);
          }
          leave();
          if (!packet) return controller.close();
          controller.error(
            new DOMException(
              "The clip's reader has fallen too far behind",
              "QuotaExceededError",
            ),
          );
        };
        // An end between a picture and its B pictures would leave a hole before it.
        const end = (): void => {
          const waits = this.#reorders || this.#heard < this.#latest;
          if (waits && !this.#ended) {
            timer = setTimeout(give, MAX_END_WAIT);
          } else give();
        };
        leave = () => {
          this.#clips.delete(give);
          clearTimeout(timer);
          until?.removeEventListener("abort", end);
        };
        for (const { packets } of this.#groups) {
          packets.forEach((packet) => controller.enqueue(packet));
        }
        this.#clips.add(give);
        if (this.#ended || until?.aborted) end();
        else until?.addEventListener("abort", end);
      },
      cancel: () => leave(),
    }, { highWaterMark: 2 * this.#maxBytes, size: sizeOf }) as ReadableStream<
      T
    >;
  }

  #keep(packet: MediaPacket): void {
    const groups = this.#groups;
    const { timestamp: time } = packet;
    const isVideo = "key" in packet;
    if (!isVideo) this.#heard = time;
    const opens = isVideo && (packet.key || "recovers" in packet);
    if (opens) groups.push({ time, packets: [], bytes: 0 });
    this.#follows = opens || isVideo && time > this.#latest;
    if (this.#follows) this.#latest = time;
    else if (isVideo) this.#reorders = true;
    const last = groups.at(-1);
    if (!last) return;
    last.packets.push(packet);
    last.bytes += sizeOf(packet);
    this.#bytes += sizeOf(packet);
    // The distance counts either way, since a clock may be set back.
    const isOld = (group?: Group): boolean =>
      isVideo && !!group && Math.abs(time - group.time) >= this.#span;
    while (this.#bytes > this.#maxBytes || isOld(groups[1])) {
      this.#bytes -= groups.shift()!.bytes;
    }
  }
}
