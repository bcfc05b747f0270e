/** The decoding process of a codec whose pictures come out in order. @module */
import { DecodeError, locate } from "../../../core/errors.ts";
import { Delivery, InOrder } from "../../../core/process/delivery.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type {
  Ending,
  EngineServices,
  Picture,
  Process,
  Threads,
} from "../../../core/process/process.ts";
import type {
  CodedPacket,
  PictureHeader,
} from "../../../core/process/simple_codec.ts";
import type {
  BackendMaker,
  FrameReader,
} from "../../../core/process/slot_codec.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import {
  describe,
  framingError,
  framingLimits,
  refusalOf,
} from "./admission.ts";
import type { AlphaDecoder, AlphaMaker } from "./alpha.ts";
import { MAX_FRAMES, PacketInput } from "./input.ts";
import { type Outcome, pictureOf } from "./outcome.ts";
import type { SlotCodec } from "./parts.ts";
import { Recovery } from "./recovery.ts";
import { Slots } from "./slots.ts";

/** A packet whose frames are being decoded, one to a step. */
interface OpenPacket {
  readonly coded: CodedPacket;
  readonly byteOffset: number | undefined;
  readonly frames: Iterator<PictureHeader>;
  /** The frame whose turn it is. */
  header?: PictureHeader;
  /** The last frame that was within the limits. */
  last?: PictureHeader;
  /** Of the last frame that it shows, so far. */
  outcome?: Outcome;
  /** Whether it has a frame, be that readable or not. */
  hasFrames?: boolean;
}

/** Does for a `SlotCodec` all that is not its format's own. */
export class SimpleProcess implements Process<Outcome> {
  readonly delivery: Delivery<Outcome, InOrder<Outcome>>;
  info: StreamInfo | undefined;
  decoded = 0;
  stalled = false;
  readonly #codec: SlotCodec;
  readonly #options: DecoderOptions;
  readonly #engine: EngineServices;
  readonly #input: PacketInput;
  readonly #slots: Slots;
  readonly #alpha: AlphaDecoder | undefined;
  #reader: FrameReader<PictureHeader>;
  #recovery: Recovery;
  #packet: OpenPacket | undefined;
  /** The surfaces that each queued step needs. */
  readonly #waiting = new Set<readonly unknown[]>();
  /** Whether references are absent because the user had them skipped. */
  #skipped = false;
  /** The caller's clock, less the stream's own. */
  #clockOffset = 0;
  /** A refusal that a flipped bit could have caused. The next key frame tells. */
  #doubt: DecodeError | undefined;

  constructor(
    codec: SlotCodec,
    make: BackendMaker<PictureHeader, unknown>,
    options: DecoderOptions,
    engine: EngineServices,
    createAlpha?: AlphaMaker,
  ) {
    this.#codec = codec;
    this.#options = options;
    this.#engine = engine;
    this.#slots = new Slots(make);
    this.delivery = new Delivery(engine.report, new InOrder());
    this.#recovery = new Recovery(engine.report);
    this.#alpha = createAlpha?.(engine, this.delivery);
    this.#input = new PacketInput(
      codec,
      framingLimits(engine.limits),
      options,
      (error, harmless) =>
        harmless
          ? this.#report(error)
          : this.#lose(framingError(error, engine.limits)),
    );
    this.#reader = codec.createReader(options);
  }

  get threads(): Threads | undefined {
    return this.#slots.threads;
  }

  push(bytes: Uint8Array, timestamp?: number, ends?: Ending): void {
    this.#input.push(bytes, timestamp, ends !== undefined);
  }

  pushPacket(packet: Packet): void {
    this.#input.pushPacket(packet);
  }

  configure({ description }: TrackConfig): void {
    // If the new headers cannot be read, the old ones do not hold either.
    const options = { ...this.#options, description: undefined };
    this.#reader = this.#codec.createReader(options);
    this.#reader = this.#codec.createReader({ ...options, description });
  }

  skip({ data }: Packet): void {
    if (this.#reader.skip) return this.#reader.skip(data);
    // The header of a frame that nothing refers to may still steer later ones.
    try {
      let frames = 0;
      for (const header of this.#reader.read(data)) {
        this.#slots.forget(header);
        if (++frames === MAX_FRAMES) break;
      }
    } catch (error) {
      // Such a packet counts as a reference, so it is dropped only before a key frame.
      if (!(error instanceof DecodeError)) throw error;
    }
  }

  mark(what: "loss" | "end"): void {
    this.#input.mark(what);
  }

  step(): "worked" | "needs-input" | "end" | Promise<void> {
    if (!this.#packet) {
      const { offset } = this.#input;
      const coded = this.#input.next();
      const units = Number(typeof coded === "object");
      this.#engine.consume(this.#input.offset - offset, units);
      if (coded === "needs-input" || coded === "end") return coded;
      if (coded === "loss") this.#noteLoss();
      if (typeof coded === "string") return "worked";
      this.#packet = {
        coded,
        byteOffset: this.#input.locate(coded),
        frames: framesOf(this.#reader, coded.data),
      };
      this.#readFrame(this.#packet);
    }
    const packet = this.#packet;
    if (packet.header) {
      const delay = this.#take(packet.header, packet);
      if (delay) return delay;
      this.#readFrame(packet);
    }
    if (packet.header) this.#engine.consume(0, 1);
    else return this.#close(packet) ?? "worked";
    return "worked";
  }

  takeRefusal(): DecodeError | undefined {
    const doubt = this.#doubt;
    this.#doubt = undefined;
    return doubt;
  }

  pictureOf(outcome: Outcome): Picture {
    return pictureOf(outcome, this.#slots);
  }

  dropInput(): void {
    this.#input.reset();
    this.#reader.reset();
    this.#packet = undefined;
  }

  dropPictures(): void {
    this.#slots.dispose();
    this.#alpha?.reset();
    this.#packet = this.#doubt = undefined;
    this.#skipped = this.stalled = false;
    this.#waiting.clear();
    this.delivery.clear(new InOrder());
    this.#recovery = new Recovery(this.#engine.report);
    this.#clockOffset = 0;
  }

  /** Reads the next header of a packet. What follows a bad one is dropped. */
  #readFrame(packet: OpenPacket): void {
    packet.header = undefined;
    try {
      packet.header = packet.frames.next().value;
      packet.hasFrames ||= packet.header !== undefined;
    } catch (thrown) {
      if (!(thrown instanceof DecodeError)) throw thrown;
      const error = locate(thrown, { byteOffset: packet.byteOffset });
      packet.hasFrames = true;
      if (error.code !== "missing-reference") this.#lose(error);
      else if (!this.#skipped) this.#noteLack(error, false);
    }
  }

  /** Decodes or drops a frame. If it gives anything, the frame has to wait. */
  #take(
    header: PictureHeader,
    packet: OpenPacket,
  ): "worked" | Promise<void> | undefined {
    const { limits, controls } = this.#engine;
    const { byteOffset, coded: { data: { length } } } = packet;
    const slots = this.#slots;
    const drop = (state: "lost" | "skipped"): undefined => {
      // Without slots, the pictures that follow a lost one take the one before it.
      if (header.slots || state === "skipped") slots.forget(header);
      // A lower spatial layer stands in for one that cannot be had.
      if (!header.slots?.hidden && !packet.outcome?.frame) {
        packet.outcome = { state, header };
      }
    };
    this.info = describe(this.#codec, header, length, limits);
    const refusal = refusalOf(
      this.#codec,
      header,
      length,
      limits,
      this.#options,
      slots.started + 1,
    );
    if (refusal) {
      const error = locate(refusal, { byteOffset });
      // Up to the next key frame, frames inherit the size that is in doubt.
      if (this.#doubt && this.decoded > 0 && header.type !== "I") {
        this.#noteLack(error, false);
      } else this.#lose(error);
      return drop("lost");
    }
    this.#dropDoubt();
    packet.last = header;
    if (this.#skips(header) || this.#skipped && header.type !== "I") {
      this.#skipped ||= header.reference;
      return drop("skipped");
    }

    const repeats = header.slots?.repeats !== undefined;
    const lack = slots.lackOf(header);
    const showsGrey = controls.showUnrecovered && !slots.hasBackend && !repeats;
    if (lack && !showsGrey) {
      // One P picture of another size is more likely damage than a new stream.
      this.#noteLack(locate(lack.error, { byteOffset }), lack.isResized);
      return drop("lost");
    }
    if (!repeats && !slots.fits(header)) {
      this.stalled = !this.delivery.idle;
      if (!this.stalled) {
        slots.dispose();
        packet.outcome &&= { state: "lost", header: packet.outcome.header };
      }
      return "worked";
    }
    const loading = slots.prepare(header);
    if (loading) return loading;
    if (lack) this.#noteLack(locate(lack.error, { byteOffset }), false);
    this.#decode(header, packet);
  }

  #decode(header: PictureHeader, packet: OpenPacket): void {
    const { width, height } = header.metadata.coded;
    this.#engine.spend(Math.ceil(width / 16) * Math.ceil(height / 16));
    const { byteOffset, coded: { data: { length: bytes } } } = packet;
    const waiting = [...this.#waiting].flat();
    for (const { frame } of this.delivery.output.held) {
      waiting.push(frame?.surface);
    }
    if (header.slots?.hidden) waiting.push(packet.outcome?.frame?.surface);
    const { frame, damage, surfaces } = this.#slots
      .start(header, waiting, this.#engine.controls);
    this.decoded++;
    if (header.type === "I" && header.reference) this.#skipped = false;
    const outcome: Outcome = { state: "shown", header, frame };
    if (!header.slots?.hidden) packet.outcome = outcome;
    this.#waiting.add(surfaces);
    this.delivery.queueWith(damage, (errors) => {
      this.#waiting.delete(surfaces);
      for (const found of errors) {
        const error = locate(found, { byteOffset });
        this.delivery.report({ type: "damage", error });
      }
      const damaged = frame.concealed || errors.length > 0;
      frame.concealed = this.#recovery.add(header, damaged);
    }, { stores: [outcome], bytes });
  }

  /** Queues the output of a packet whose frames have all been taken. */
  #close(
    { coded, outcome, last, hasFrames }: OpenPacket,
  ): Promise<void> | undefined {
    // Later frames need this one's alpha, even if it is hidden or left out itself.
    const isWanted = !this.#skipped && this.#engine.controls.skip !== "all";
    const alpha = coded.alpha &&
      this.#alpha?.decode(coded.alpha, isWanted ? last : undefined);
    if (alpha instanceof Promise) return alpha;
    this.#packet = undefined;
    if (!hasFrames) return;
    const given = this.#input.takeTimestamp(coded);
    if (!outcome) return;
    const own = coded.timestamp ?? outcome.header.timestamp;
    const timed = { ...outcome, alpha, timestamp: this.#timeOf(given, own) };
    const surfaces = [outcome.frame?.surface];
    this.#waiting.add(surfaces);
    this.delivery.queue(() => {
      this.#waiting.delete(surfaces);
      this.delivery.output.add(timed);
    });
  }

  #skips({ type, reference }: PictureHeader): boolean {
    const { skip } = this.#engine.controls;
    // An I picture that nothing refers to is all that JPEG has.
    return skip === "all" || type !== "I" &&
        (skip === "non-key" || skip === "non-reference" && !reference);
  }

  /** The caller's time, or else the stream's own, moved as the caller last did. */
  #timeOf(given?: number, own?: number): number | undefined {
    if (own === undefined) return given;
    if (given !== undefined) this.#clockOffset = given - own;
    return given ?? own + this.#clockOffset;
  }

  /** Drops a picture. A refusal ends decoding when it is the second in a row. */
  #lose(error: DecodeError): void {
    this.#noteLoss();
    const refused = error.code === "unsupported" || error.code === "limit";
    if (!refused) return this.#report(error);
    if (this.#doubt?.code === error.code || this.#options.strict) {
      throw this.#doubt ?? error;
    }
    this.#dropDoubt();
    this.#doubt = error;
  }

  #noteLoss(): void {
    this.delivery.queue(() => this.#recovery.lose());
    this.#alpha?.noteLoss();
  }

  #noteLack(error: DecodeError, alwaysTell: boolean): void {
    this.delivery.queue(() => this.#recovery.lack(error, alwaysTell));
  }

  #dropDoubt(): void {
    const doubt = this.takeRefusal();
    if (doubt) this.#report(doubt);
  }

  #report(error: DecodeError): void {
    this.delivery.emit({ type: "damage", error });
  }
}

/** Puts off all reading, and so any error, until a frame is asked for. */
function* framesOf(
  reader: FrameReader<PictureHeader>,
  data: Uint8Array,
): Iterator<PictureHeader> {
  yield* reader.read(data);
}
