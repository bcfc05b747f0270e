/** A video's frames by time, and one by one in both directions. @module */
import type { Frame } from "../../mod.ts";
import { openVideo, type Video } from "../../streams/image/mod.ts";

/** Frames are kept for stepping back, within both of these. */
const MAX_KEPT_BYTES = 256 * 2 ** 20;
const MAX_KEPT_FRAMES = 600;
/** However large they are: a frame that is to be shown, and two read after it. */
const MIN_KEPT_FRAMES = 3;
/** In seconds. Reading on for so long is cheaper than a seek. */
const NEAR = 1;
/** In seconds. From so long before a time, `frames` starts at or before the frame on screen. */
const LEAD = 0.25;
const MICROSECOND = 1e-6;

/** A frame and its place. The frame is open until the cursor has read two more. */
export interface Shot {
  readonly frame: Frame;
  /** In seconds from the first frame. */
  readonly time: number;
  /** From 1. It is not known after a seek, which passes frames uncounted. */
  readonly number: number | undefined;
  /** The milliseconds that reading it took, unless it waited for a seek. */
  readonly cost: number | undefined;
}

/** One call must settle before the next. */
export class FrameCursor {
  /** The latest frames, in order and with none missing. */
  readonly kept: Shot[] = [];
  readonly video: Video;
  /** Whether damage or an error has been reported. */
  hasFault = false;
  readonly #report: (message: string) => void;
  #reader: ReadableStreamDefaultReader<Frame> | undefined;
  /** The timestamp of the first frame, which in MPEG-TS is seldom 0. */
  #origin: number | undefined;
  #nextNumber: number | undefined;
  #latest = 0;
  #keptBytes = 0;
  #closed = false;

  /** `report` is told of damage, and of an error that ends the frames early. */
  static async open(
    file: Blob,
    report: (message: string) => void,
  ): Promise<FrameCursor> {
    return new FrameCursor(await openVideo(file), report);
  }

  private constructor(video: Video, report: (message: string) => void) {
    this.video = video;
    this.#report = report;
  }

  /** In seconds. Where the file does not tell, it is as much as has been read. */
  get length(): number {
    return Math.max(this.video.info.duration ?? 0, this.#latest);
  }

  /** The frame that is on screen at `time`. The first call must be for 0. */
  async at(time: number, lead: number = LEAD): Promise<Shot | undefined> {
    const { kept } = this;
    const startsInTime = (): boolean => kept[0]?.time <= time;
    // Without a container, a seek would decode from the start again.
    const reach = this.video.info.container ? NEAR : Infinity;
    if (!startsInTime() || time > kept.at(-1)!.time + reach) {
      // There is no frame to start at after the last, or in a damaged part.
      for (let start = Infinity; start > 0 && !this.#closed; lead *= 4) {
        this.#restart(start = Math.max(time - lead, 0));
        await this.#read();
        if (startsInTime()) break;
      }
    }
    while (kept.at(-1)?.time! <= time && await this.#read());
    return kept.findLast((shot) => shot.time <= time);
  }

  /** The frame after `shot`, or nothing at the end. */
  async after(shot: Shot): Promise<Shot | undefined> {
    const own = this.kept.includes(shot) ? shot : await this.at(shot.time);
    return own && (this.kept[this.kept.indexOf(own) + 1] ?? await this.#read());
  }

  /** The frame before `shot`, or nothing at the start. */
  async before(shot: Shot): Promise<Shot | undefined> {
    const previous = this.kept[this.kept.indexOf(shot) - 1];
    if (previous || shot.time <= 0) return previous;
    // A longer lead keeps frames for the steps that are likely to follow.
    return await this.at(shot.time - MICROSECOND / 2, NEAR);
  }

  /** Decodes from the start for up to `milliseconds`, and keeps nothing. */
  async measure(
    milliseconds: number,
  ): Promise<{ frames: number; elapsed: number }> {
    const start = performance.now();
    let frames = 0;
    for await (const frame of this.video.frames({ borrow: true })) {
      frame.close();
      frames++;
      if (performance.now() - start > milliseconds) break;
    }
    return { frames, elapsed: performance.now() - start };
  }

  /** Frees the decoder and the frames, and ends a call that is under way. */
  close(): void {
    this.#closed = true;
    this.#clear();
    this.video.close();
  }

  #restart(start: number): void {
    this.#clear();
    this.#nextNumber = start === 0 ? 1 : undefined;
    this.#reader = this.video.frames({
      start: start || undefined,
      onEvent: (event) => {
        if (event.type === "damage") this.#fail(event.error);
        if (event.type === "warning") this.#report(event.message);
      },
    }).getReader();
  }

  async #read(): Promise<Shot | undefined> {
    const { kept } = this, began = performance.now();
    const result = await this.#reader?.read().catch((error) => {
      this.#reader = undefined;
      this.#fail(error);
    });
    const frame = result?.value;
    if (!frame || this.#closed) return void frame?.close();
    this.#origin ??= frame.timestamp;
    const shot = {
      frame,
      time: (frame.timestamp - this.#origin) / 1e6,
      number: this.#nextNumber && this.#nextNumber++,
      cost: kept.length > 0 ? performance.now() - began : undefined,
    };
    this.#latest = Math.max(this.#latest, shot.time);
    kept.push(shot);
    this.#keptBytes += frame.allocationSize();
    while (
      kept.length > MAX_KEPT_FRAMES ||
      this.#keptBytes > MAX_KEPT_BYTES && kept.length > MIN_KEPT_FRAMES
    ) this.#dropOldest();
    return shot;
  }

  #fail(error: Error): void {
    this.hasFault = true;
    if (!this.#closed) this.#report(error.message);
  }

  #clear(): void {
    // A stream that has failed gives its error again, which is known by now.
    this.#reader?.cancel().catch(() => {});
    this.#reader = undefined;
    while (this.kept.length > 0) this.#dropOldest();
  }

  #dropOldest(): void {
    const { frame } = this.kept.shift()!;
    this.#keptBytes -= frame.allocationSize();
    frame.close();
  }
}
