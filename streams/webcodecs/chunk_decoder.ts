/** Decodes a frame's worth of bytes at a time, as WebCodecs and demuxers give it. @module */
import { type ColorSpace, UNSPECIFIED } from "../../core/color_space.ts";
import type { Limits } from "../../core/limits.ts";
import type { TrackConfig } from "../../core/process/packet.ts";
import { isHighDefinition } from "../../hw/host/pixels/matrix.ts";
import type { DecodedFrame } from "../frame/frame.ts";
import { openEngine } from "../codecs/plugins.ts";
import { DecoderContext } from "../decode/context.ts";
import type { Engine } from "../decode/engine.ts";
import type { DecoderOptions } from "../decode/options.ts";
import { Pacer } from "../stage/pacer.ts";
import { adopt, type Adopted } from "./adopt.ts";
import { trackConfigOf, type VideoDecoderConfig } from "./config.ts";

/** The options of `DecodeStream` that do not change which frames come out, or when. */
export interface AdapterOptions extends
  Limits,
  Pick<
    DecoderOptions,
    "strict" | "onEvent" | "threads" | "modules" | "alpha"
  > {}

/** A chunk's time, in whatever unit the caller counts. */
export interface Timing {
  readonly timestamp: number;
  readonly duration: number | null;
}

/** A frame, with what its chunk and the configuration say about it. */
export interface Output extends Timing, Adopted {
  /** The size with square pixels, before any rotation. */
  readonly displaySize: readonly [number, number];
}

/** Far more than are ever reordered. Older ones are dropped, as some chunks give no frame. */
const MAX_TIMINGS = 1024;

/**
 * Timestamps may repeat, so a picture carries a ticket through the decoder in
 * place of one. Tickets are never whole numbers, so the timestamp that the decoder
 * gives a picture without one is never taken for a ticket.
 */
const FIRST_TICKET = 0.5;

/** One configuration's decoder. */
export class ChunkDecoder {
  readonly #config: VideoDecoderConfig;
  readonly #track: TrackConfig;
  readonly #context: DecoderContext;
  readonly #timings = new Map<number, Timing>();
  readonly #pacer = new Pacer();
  #decoder: Engine | undefined;
  #ticket = FIRST_TICKET;
  /** Of the last chunk since a flush, and of the last frame. */
  #pushed: Timing | undefined;
  #given: Timing | undefined;

  private constructor(config: VideoDecoderConfig, options: AdapterOptions) {
    this.#config = config;
    this.#track = trackConfigOf(config);
    const { description } = this.#track;
    this.#context = new DecoderContext({
      ...options,
      description,
      borrow: false,
    });
    this.#context.controls.lowLatency = config.optimizeForLatency;
  }

  /** Loads the codec. */
  static async open(
    config: VideoDecoderConfig,
    options: AdapterOptions,
  ): Promise<ChunkDecoder> {
    const chunks = new ChunkDecoder(config, options);
    chunks.#decoder = await openEngine(chunks.#track.codec, chunks.#context);
    return chunks;
  }

  /**
   * Decodes one access unit, and gives the frames that are due. With threads,
   * it does not wait for the workers while `hasMore` says that another chunk follows.
   */
  decode(
    data: Uint8Array,
    timing: Timing,
    hasMore: () => boolean,
    alpha?: Uint8Array,
  ): AsyncGenerator<Output> {
    if (timing.timestamp < (this.#pushed?.timestamp ?? -Infinity)) {
      this.#context.controls.lowLatency = false;
    }
    this.#pushed = timing;
    this.#timings.set(++this.#ticket, timing);
    this.#timings.delete(this.#ticket - MAX_TIMINGS);
    const packet = {
      config: this.#track,
      data,
      alpha,
      timestamp: this.#ticket,
      key: false,
    };
    this.#decoder?.pushPacket(packet, "picture");
    return this.#drain(hasMore);
  }

  /** Gives every frame. What follows may be from anywhere in the video. */
  async *flush(): AsyncGenerator<Output> {
    if (!this.#pushed) return;
    this.#decoder?.flush();
    yield* this.#drain(() => false);
    this.#decoder?.reset();
    this.#timings.clear();
    this.#pushed = this.#given = undefined;
  }

  /** Gives the memory back, and ends a `decode` or `flush` that is under way. */
  dispose(): void {
    this.#decoder?.dispose();
    this.#decoder = undefined;
  }

  async *#drain(hasMore: () => boolean): AsyncGenerator<Output> {
    for (let decoder; (decoder = this.#decoder);) {
      const result = decoder.next();
      if (typeof result === "object") yield this.#wrap(result);
      else {
        const workers = decoder.wait();
        if (result === "needs-input" && (!workers || hasMore())) return;
        await workers;
      }
      await this.#pacer.pause(decoder.work);
    }
  }

  #wrap(frame: DecodedFrame): Output {
    // A chunk should hold one picture. Any more follow on from the frame before.
    const before = this.#given ?? this.#pushed!;
    const { timestamp, duration } = this.#timings.get(frame.timestamp) ??
      { ...before, timestamp: before.timestamp + (before.duration ?? 0) };
    this.#given = { timestamp, duration };
    const { width, height } = frame;
    const colorSpace = pickColorSpace(frame, this.#config.colorSpace);
    const { displayAspectWidth: across, displayAspectHeight: down } =
      this.#config;
    return {
      timestamp,
      duration,
      ...adopt(frame, colorSpace, this.#context.options.modules?.pixels),
      // "Create a VideoFrame": one side grows, and none shrinks.
      displaySize: across && down
        ? [
          Math.max(width, Math.round(height * across / down)),
          Math.max(height, Math.round(width * down / across)),
        ]
        : [frame.displayWidth, frame.displayHeight],
    };
  }
}

/** If neither stream nor configuration names the colours, gives those that `copyTo` would assume. */
function pickColorSpace(
  frame: DecodedFrame,
  override: Partial<ColorSpace> | undefined,
): ColorSpace {
  const { colorSpace: own, matrixCoefficients = UNSPECIFIED } = frame;
  const primaries = override?.primaries ?? own.primaries;
  const matrix = override?.matrix ?? own.matrix;
  const silent = !primaries && !matrix && matrixCoefficients === UNSPECIFIED;
  const usual = isHighDefinition(frame) ? "bt709" : "smpte170m";
  const guess = silent ? usual : null;
  return {
    primaries: primaries ?? guess,
    transfer: override?.transfer ?? own.transfer ?? guess,
    matrix: matrix ?? guess,
    fullRange: override?.fullRange ?? own.fullRange ?? false,
  };
}
