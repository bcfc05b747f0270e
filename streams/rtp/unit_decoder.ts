import { type Codec, CODEC_NAMES } from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";
import type { EventSink } from "../../core/events.ts";
import {
  MAX_REORDERED_PACKETS,
  type Packet,
  type TrackConfig,
} from "../../core/process/packet.ts";
import type { AccessUnit, ReceivedUnit } from "../../core/rtp/types.ts";
import { isUnitCodec, unsupportedCodec } from "../../core/rtp/formats.ts";
import { openEngine } from "../codecs/plugins.ts";
import type { DecoderContext } from "../decode/context.ts";
import type { Engine } from "../decode/engine.ts";
import type { DecodedFrame, Frame } from "../frame/frame.ts";
import type { Stage } from "../stage/stage_stream.ts";

/** Until so many units have come (two frames, as fields), the order of frames may be in doubt. */
const FIRST_UNITS = 4;
/** Milliseconds that a unit which has arrived may take to pass the streams before this stage. */
const HANDOVER = 5;

/** Decodes the access units of another stage, one at a time. */
export class UnitDecoder<I> implements Stage<I, Frame> {
  readonly #units: Stage<I, AccessUnit>;
  readonly #context: DecoderContext;
  #codec: Codec | undefined;
  #decoder: Engine | undefined;
  #loading: Promise<void> | undefined;
  /** A unit that waits for the decoder to load, or to give its last frames. */
  #unit: AccessUnit | undefined;
  /** What is to be done once the decoder has given all its frames. */
  #afterFlush: (() => void) | undefined;
  /** Whether the decoder has had input since it was last flushed. */
  #fed = false;
  #ended = false;
  /** Whether the units have failed, which explains more than the decoder can. */
  #failed = false;
  #lastTimestamp: number | undefined;
  /** Whether a picture has come as several units, so that a unit need not end one. */
  #splitsPictures = false;
  /** The units at which the orientation has changed, from the one in force on. */
  #turns: Pick<AccessUnit, "timestamp" | "rotation" | "flip">[] = [];
  /** What `onEvent` threw, which must not be taken for damage. */
  #userError: unknown;
  /** The units since the decoder was last flushed. */
  #count = 0;
  #handover: Promise<void> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(units: Stage<I, AccessUnit>, context: DecoderContext) {
    this.#units = units;
    const { onEvent } = context.options;
    const watched: EventSink = (event) => {
      try {
        const damage = event.type === "damage";
        onEvent?.(damage ? { ...event, error: restate(event.error) } : event);
      } catch (error) {
        throw this.#userError = error;
      }
    };
    this.#context = context.with({ onEvent: watched, description: undefined });
  }

  /** Tells the user of damage. @throws {DecodeError} That, under `strict`. */
  report(error: DecodeError): void {
    const { options, counters } = this.#context;
    counters.damage++;
    if (options.strict) throw error;
    options.onEvent!({ type: "damage", error });
  }

  get work(): number {
    return this.#units.work + (this.#decoder?.work ?? 0);
  }

  push(input: I): void | Promise<void> {
    return this.#units.push(input);
  }

  async flush(): Promise<void> {
    await this.#units.flush();
    this.#ended = true;
  }

  next(): Frame | "needs-input" | "pending" {
    const result = this.#decode();
    if (result !== "needs-input") return result;
    if (this.#afterFlush) {
      // Workers may still owe frames.
      if (this.#decoder!.wait()) return "pending";
      const action = this.#afterFlush;
      this.#afterFlush = undefined;
      action();
      return "pending";
    }
    try {
      const unit = this.#unit ?? this.#units.next();
      if (typeof unit === "object") this.#take(unit);
      else if (unit === "needs-input" && this.#ended && this.#fed) {
        this.#flushThen(() => {});
      } else {
        if (unit === "needs-input") this.#awaitHandover();
        return unit;
      }
    } catch (error) {
      if (!this.#fed) throw error;
      this.#failed = true;
      // The frames that the decoder holds come first.
      this.#flushThen(() => {
        throw error;
      });
    }
    return "pending";
  }

  wait(): Promise<void> | undefined {
    return this.#decoder
      ? this.#decoder.wait() ?? this.#handover
      : this.#loading;
  }

  dispose(): void {
    this.#expectInput(false);
    this.#units.dispose?.();
    this.#decoder?.dispose();
  }

  /** Lets the decoder guess the order of the first frames only if no further unit is at hand. */
  #awaitHandover(): void {
    if (!this.#context.controls.expectsInput) return;
    this.#handover ??= new Promise((resolve) => {
      this.#timer = setTimeout(
        () => resolve(this.#expectInput(false)),
        HANDOVER,
      );
    });
  }

  #expectInput(expects: boolean): void {
    clearTimeout(this.#timer);
    this.#timer = this.#handover = undefined;
    this.#context.controls.expectsInput = expects;
  }

  /** Once a stream has played, a fault that stops the decoder is only damage. */
  #decode(): Frame | "needs-input" | "pending" {
    try {
      const result = this.#decoder?.next() ?? "needs-input";
      if (typeof result === "object") this.#orient(result);
      return result;
    } catch (error) {
      const { options, counters } = this.#context;
      // A source that gave no frame is no failure if another follows it.
      const goesOn = counters.frames > 0 || this.#failed ||
        this.#afterFlush && this.#unit?.discontinuity;
      const exhausted = counters.work > (options.maxWork ?? Infinity);
      if (!(error instanceof DecodeError) || error === this.#userError) {
        throw error;
      }
      if (options.strict || !goesOn || exhausted) throw restate(error);
      this.#decoder!.reset();
      this.#fed = false;
      this.report(error);
      return "pending";
    }
  }

  #orient(frame: DecodedFrame): void {
    const turns = this.#turns;
    while (turns[1]?.timestamp <= frame.timestamp) turns.shift();
    if (turns[0]?.timestamp <= frame.timestamp) frame.present(turns[0]);
  }

  #take(unit: AccessUnit): void {
    this.#unit = unit;
    const decoder = this.#decoder;
    if (unit.codec !== this.#codec) {
      return this.#fed ? this.#flushThen(() => {}) : this.#load(unit.codec);
    }
    if (!decoder) return;
    if (unit.discontinuity && this.#fed) {
      return this.#flushThen(() => decoder.reset());
    }
    this.#unit = undefined;
    this.#count = this.#fed ? this.#count + 1 : 1;
    const { noDelay, order } = this.#context.controls;
    this.#expectInput(
      !!noDelay && order === "display" && this.#count <= FIRST_UNITS,
    );
    const { timestamp, rotation, flip } = unit;
    const last = this.#turns.at(-1);
    if (rotation !== last?.rotation || flip !== last?.flip) {
      const kept = this.#turns.slice(-2 * MAX_REORDERED_PACKETS);
      this.#turns = [...kept, { timestamp, rotation, flip }];
    }
    this.#splitsPictures ||= unit.timestamp === this.#lastTimestamp;
    this.#lastTimestamp = unit.timestamp;
    // A whole picture ends by itself. One with a hole must be told to.
    const ends = unit.loss && !this.#splitsPictures ? "picture" : "unit";
    decoder.pushPacket(packetOf(unit), ends);
    this.#fed = true;
  }

  #load(codec: Codec): void {
    if (!isUnitCodec(codec)) throw unsupportedCodec(codec);
    this.#decoder?.dispose();
    this.#decoder = undefined;
    this.#codec = codec;
    this.#loading = openEngine(codec, this.#context)
      .then((loaded) => void (this.#decoder = loaded));
  }

  #flushThen(action: () => void): void {
    this.#expectInput(false);
    this.#decoder!.flush();
    this.#fed = false;
    this.#afterFlush = action;
  }
}

/** One object for each codec, as RTP has all headers in its packets. */
const CONFIGS = new Map<Codec, TrackConfig>(
  CODEC_NAMES.map((codec) => [codec, { codec }]),
);

/** An access unit, as a decoder takes it. */
export function packetOf(unit: ReceivedUnit): Packet {
  const { codec, data, timestamp } = unit;
  // Containers mark the start of a refresh as a key frame.
  const key = unit.key || unit.recovers === true;
  const packet = { config: CONFIGS.get(codec)!, data, timestamp, key };
  if (!unit.loss) return packet;
  const reason = `RTP packets are lost at ${(timestamp / 1e6).toFixed(3)} s`;
  return { ...packet, loss: new DecodeError("missing-slice", reason) };
}

/** Adds to the error for a missing parameter set where that may be found. */
export function restate(error: DecodeError): DecodeError {
  const { code, reason, location } = error;
  const hint = "; some senders have it only in their SDP";
  if (code !== "missing-parameter-set" || location.nalType === undefined) {
    return error;
  }
  return new DecodeError(code, reason + hint, location);
}
