/** The one engine, which makes a decoder of any codec's `Process`. @module */
import { type Bitstream, CODECS } from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";
import type { Packet, TrackConfig } from "../../core/process/packet.ts";
import type {
  Ending,
  EngineServices,
  Picture,
  Process,
} from "../../core/process/process.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { DecodedFrame } from "../frame/frame.ts";
import { FrameMaker } from "../frame/frame_maker.ts";
import { Timeline } from "../frame/timeline.ts";
import { BYTE_WORK, UNIT_WORK } from "../stage/pacer.ts";
import type { Stage } from "../stage/stage_stream.ts";
import type { DecoderContext } from "./context.ts";
import { EventLog } from "./event_log.ts";

/** These bound a call of `next` on input that finishes no picture. */
const MAX_STEPS = 256;
const MAX_BYTES = 2 ** 19;

type Result = DecodedFrame | "needs-input" | "pending";

/** Drives a decoding process, and gives its events and frames to the user. */
export class Engine<P extends Process = Process>
  implements Stage<Uint8Array, DecodedFrame> {
  readonly process: P;
  /** How much of its track is still to be pushed, in any unit, if the caller knows. */
  remaining: number | undefined;
  /** Bytes that wait. Once they have run out, they say nothing of how many will come. */
  #backlog: number | undefined = 0;
  readonly #bitstream: Bitstream;
  readonly #context: DecoderContext;
  readonly #events: EventLog;
  readonly #frames: FrameMaker;
  #timeline = new Timeline();
  /** That of the last packet. */
  #config: TrackConfig | undefined;
  /** The size of the last frame given. */
  #size: { readonly width: number; readonly height: number } | undefined;
  /** What ended decoding. It is thrown once the good frames are out. */
  #failure: { readonly error: unknown } | undefined;
  /** Whether input is held up until a flush or a failure has been delivered. */
  #ending = false;
  /** The module that the process waits for. */
  #loading: Promise<void> | undefined;
  /** Whether the last `next` stopped at a result that a worker owes. */
  #blocked = false;
  /** Whether `next` is under way, so that a call can only be from a callback. */
  #running = false;
  /** What a callback asked for. It waits until the memory is out of use. */
  #interruption: "reset" | "dispose" | undefined;
  /** Of the threads that were last given back. */
  #closeThreads: (() => void) | undefined;

  constructor(
    bitstream: Bitstream,
    createProcess: (engine: EngineServices) => P,
    context: DecoderContext,
  ) {
    const { options, limits, counters, controls } = context;
    this.#bitstream = bitstream;
    this.#context = context;
    this.#events = new EventLog(options, counters);
    this.#frames = new FrameMaker(options.modules?.pixels);
    this.process = createProcess({
      limits,
      controls,
      report: (event) => {
        if (!this.#interruption) this.#events.emit(event);
      },
      spend: context.spend,
      consume: (bytes, units) => {
        this.#backlog &&= this.#backlog - bytes;
        counters.bytes += bytes;
        context.spend(bytes * BYTE_WORK + units * UNIT_WORK);
      },
    });
  }

  get work(): number {
    return this.#context.counters.work;
  }

  /** What the latest headers say. */
  get info(): StreamInfo | undefined {
    return this.process.info;
  }

  /** Queues bytes of a raw stream. `ends` is what they are known to end with. */
  push(bytes: Uint8Array, timestamp?: number, ends?: Ending): void {
    if (this.#backlog !== undefined) this.#backlog += bytes.length;
    const whole = this.#context.options.noDelay ? "unit" : undefined;
    this.process.push(bytes, timestamp, ends ?? whole);
  }

  /**
   * Queues a packet, once `next` has needed input. Its picture may go on in the
   * next packet, unless `ends` says otherwise.
   */
  pushPacket(packet: Packet, ends: Ending = "unit"): void {
    this.#configure(packet.config);
    if (packet.loss) {
      this.process.delivery.emit({ type: "damage", error: packet.loss });
      this.process.mark("loss");
    }
    this.process.pushPacket(packet, ends);
  }

  /** In place of `pushPacket`, keeps only what later packets need of this one. */
  skip(packet: Packet): void {
    this.#configure(packet.config);
    this.process.skip?.(packet);
  }

  flush(): void {
    this.process.mark("end");
  }

  /** Decodes at most one picture. A frame that is `borrow`ed lasts until the next call. */
  next(borrow: boolean = this.#context.options.borrow ?? false): Result {
    if (this.#running) {
      throw new DOMException(
        "Cannot call next from one of the decoder's callbacks",
        "InvalidStateError",
      );
    }
    this.#running = true;
    try {
      this.process.threads?.note("other", this.remaining ?? this.#backlog);
      const result = this.#run(borrow);
      if (result === "needs-input") {
        if (this.#context.counters.bytes > 0) this.#backlog = undefined;
        this.process.threads?.note("input");
      }
      return this.#interruption === "dispose" ? "needs-input" : result;
    } finally {
      const interruption = this.#interruption;
      this.#running = false;
      this.#interruption = undefined;
      if (interruption) this.#dropPictures();
      if (interruption === "dispose") this.#closeThreads?.();
    }
  }

  /** If the last `next` lacked a module or a worker's result, a promise of some progress. */
  wait(): Promise<void> | undefined {
    return this.#loading ??
      (this.#blocked ? this.process.threads?.wait() : undefined);
  }

  /** Drops the queued input, all pictures, and any failure. */
  reset(): void {
    this.process.dropInput();
    if (this.#running) this.#interruption ??= "reset";
    else this.#dropPictures();
  }

  dispose(): void {
    if (this.#running) this.#interruption = "dispose";
    this.reset();
    this.#closeThreads?.();
    this.#frames.dispose();
  }

  #configure(config: TrackConfig): void {
    if (config === this.#config) return;
    this.#config = config;
    try {
      this.process.configure(config);
    } catch (error) {
      // The packets may have their own headers, or the ones before may still fit.
      if (!(error instanceof DecodeError)) throw error;
      this.process.delivery.emit({ type: "damage", error });
    }
  }

  #dropPictures(): void {
    this.#frames.takeBack();
    this.#closeThreads = this.process.threads?.close ?? this.#closeThreads;
    this.process.dropPictures();
    this.#failure = this.#loading = undefined;
    this.#ending = this.#blocked = false;
    this.#timeline = new Timeline();
  }

  #run(borrow: boolean): Result {
    const { process } = this;
    const { decoded } = process;
    const { counters } = this.#context;
    const lastByte = counters.bytes + MAX_BYTES;
    this.#frames.takeBack();
    this.#blocked = false;
    this.#loading = undefined;
    let starved = false;
    for (let step = 0; step < MAX_STEPS && !this.#interruption; step++) {
      // Workers get their pictures before the reader gets a frame.
      if (starved || !this.#readsAhead) {
        const store = this.#take();
        if (this.#interruption) break;
        if (store !== undefined) {
          const frame = this.#give(process.pictureOf(store), borrow);
          if (frame) return frame;
          continue;
        }
        if (this.#failure) throw this.#failure.error;
        if (!process.delivery.idle) {
          if (!starved && this.#readsAhead) continue;
          this.#blocked = !process.threads!.assist(starved);
          return starved && this.#blocked ? "needs-input" : "pending";
        }
        if (this.#ending) this.#checkEnd();
        if (starved) return "needs-input";
        if (process.decoded > decoded || counters.bytes > lastByte) break;
      }
      starved = !this.#advance();
      if (this.#loading) break;
    }
    return "pending";
  }

  /** Whether to take more input although results are outstanding. */
  get #readsAhead(): boolean {
    const { threads, stalled, delivery } = this.process;
    return threads !== undefined && !this.#ending && !stalled &&
      delivery.hasRoom(threads.lookahead);
  }

  #take(): unknown {
    const { delivery } = this.process;
    try {
      return delivery.take();
    } catch (error) {
      this.#failure = { error };
      this.#ending = true;
      delivery.abort();
      return delivery.take();
    }
  }

  /** Takes one step. False if there is no input for it. */
  #advance(): boolean {
    try {
      const result = this.process.step();
      if (result === "end") this.#ending = true;
      else if (typeof result === "object") this.#loading = result;
      return result !== "needs-input";
    } catch (error) {
      this.#ending = true;
      this.process.delivery.queue(() => {
        throw error;
      });
      return true;
    }
  }

  /** Throws, once, if the input up to a flush ends in a refusal or has no picture. */
  #checkEnd(): void {
    this.#ending = false;
    const refusal = this.process.takeRefusal();
    if (refusal) throw refusal;
    const { counters: { frames, skipped }, controls } = this.#context;
    if (frames + skipped > 0 || controls.skip === "all") return;
    throw this.#events.explainSilence(CODECS[this.#bitstream].title);
  }

  /** Makes a frame of a picture whose turn has come, unless it is left out. */
  #give(picture: Picture, borrow: boolean): DecodedFrame | undefined {
    const { state, concealed, frameRate, fieldCount } = picture;
    const { counters, controls } = this.#context;
    if (state === "hidden") return undefined;
    const time = this.#timeline.stamp(picture.timestamp, frameRate, fieldCount);
    if (state === "lost") return undefined;
    if (state === "skipped" || concealed && controls.concealment === "off") {
      return void counters.skipped++;
    }
    const info = picture.describe();
    if (!this.#announceSize(info.width, info.height)) return undefined;
    counters.frames++;
    counters.concealed += Number(concealed);
    return this.#frames.make(picture, info, time, borrow);
  }

  /** Tells of a new size. False if the user's callback has stopped decoding. */
  #announceSize(width: number, height: number): boolean {
    const before = this.#size ?? { width, height };
    this.#size = { width, height };
    if (width === before.width && height === before.height) return true;
    try {
      this.#events.emit({ type: "resize", width, height });
    } catch (error) {
      // The frames that wait come after the event, so they are dropped too.
      this.#dropPictures();
      this.#failure = { error };
    }
    return !this.#failure && !this.#interruption;
  }
}
