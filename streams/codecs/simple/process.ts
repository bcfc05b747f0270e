/** A whole decoder, made of the parts that a `CodecKit` supplies. @module */
import type {
  CodedPacket,
  HeaderReader,
  PictureDecoder,
  PictureHeader,
} from "../../../core/process/simple_codec.ts";
import { DecodeError, locate } from "../../../core/errors.ts";
import type { DecodeEvent } from "../../../core/events.ts";
import { type AllLimits, limitsOf, pastLimit } from "../../../core/limits.ts";
import { type Plane, planeSize } from "../../../core/picture.ts";
import { Queue } from "../../../core/queue.ts";
import type { CodecDecoder, Framing } from "../kits.ts";
import type { Counters } from "../../decode/controls.ts";
import { EventLog } from "../../decode/event_log.ts";
import { DecodedFrame, type Frame } from "../../frame/frame.ts";
import { FramePool } from "../../frame/frame_pool.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { BYTE_WORK, UNIT_WORK } from "../../stage/pacer.ts";
import type { StreamInfo } from "../../decode/probe.ts";
import { Timeline } from "../../frame/timeline.ts";
import {
  describe,
  framingError,
  framingLimits,
  refusalOf,
} from "./admission.ts";
import { PacketInput } from "./input.ts";
import type { CodecKit } from "./kit.ts";
import { References } from "./references.ts";

/** Bounds a call of `next` on input that finishes no picture. */
const MAX_STEPS = 16;

/** A picture that is decoded, and waits for the events before it. */
interface Picture {
  readonly header: PictureHeader;
  readonly planes: readonly Plane[];
  readonly timestamp: number;
  readonly concealed: boolean;
}

/** Events and errors wait in line with the frames: no callback interrupts a codec. */
type Output = DecodeEvent | Picture | { readonly thrown: unknown };

/** Decodes a codec that has one picture to a packet, and no reordering. */
export class PacketDecoder implements CodecDecoder {
  readonly #kit: CodecKit;
  readonly #createDecoder: () => PictureDecoder<PictureHeader>;
  readonly #options: DecoderOptions;
  readonly #limits: AllLimits;
  readonly #counters: Counters;
  readonly #events: EventLog;
  /** Offsets within a container's or RTP's payload would mislead. */
  readonly #locates: boolean;
  readonly #input: PacketInput;
  readonly #reader: HeaderReader<PictureHeader>;
  readonly #pool = new FramePool();
  readonly #emit = (event: DecodeEvent): void => this.#output.push(event);
  #output = new Queue<Output>();
  #references = new References(this.#emit);
  #timeline = new Timeline();
  /** The caller's clock, less the stream's own. */
  #clockOffset = 0;
  /** Taken at the first picture, so that an idle decoder holds no memory. */
  #decoder: PictureDecoder<PictureHeader> | undefined;
  #info: StreamInfo | undefined;
  #size: Pick<Frame, "width" | "height"> | undefined;
  /** A refusal that a flipped bit could have caused. The next picture tells. */
  #doubt: DecodeError | undefined;
  #failure: { readonly thrown: unknown } | undefined;
  #borrowed: Frame | undefined;
  /** Whether a flush is to be checked, once the output before it is gone. */
  #ended = false;
  #running = false;

  constructor(
    kit: CodecKit,
    createDecoder: () => PictureDecoder<PictureHeader>,
    options: DecoderOptions,
    counters: Counters,
    framing: Framing,
  ) {
    this.#kit = kit;
    this.#createDecoder = createDecoder;
    this.#options = options;
    this.#limits = limitsOf(options);
    this.#counters = counters;
    this.#events = new EventLog(options, counters);
    this.#locates = framing === "bytes";
    this.#input = new PacketInput(
      kit,
      framingLimits(this.#limits),
      framing,
      (error, harmless) =>
        harmless
          ? this.#emit({ type: "damage", error })
          : this.#lose(framingError(error, this.#limits)),
    );
    this.#reader = kit.createReader(options);
  }

  get work(): number {
    return this.#counters.work;
  }

  /** What the latest picture's headers say. */
  get info(): StreamInfo | undefined {
    return this.#info;
  }

  push(bytes: Uint8Array, timestamp?: number, ends?: "unit" | "picture"): void {
    const whole = ends !== undefined || this.#options.noDelay;
    this.#input.push(bytes, timestamp, whole);
  }

  lose(): void {
    this.#input.mark("loss");
  }

  flush(): void {
    this.#input.mark("end");
  }

  next(): Frame | "needs-input" | "pending" {
    if (this.#running) {
      throw new DOMException(
        "Cannot call next from one of the decoder's callbacks",
        "InvalidStateError",
      );
    }
    this.#borrowed?.close();
    this.#running = true;
    try {
      return this.#run();
    } finally {
      this.#running = false;
    }
  }

  wait(): undefined {
    return undefined;
  }

  reset(): void {
    this.#borrowed?.close();
    this.#decoder?.dispose();
    this.#decoder = this.#doubt = this.#failure = undefined;
    this.#input.reset();
    this.#reader.reset();
    this.#output = new Queue();
    this.#references = new References(this.#emit);
    this.#timeline = new Timeline();
    this.#clockOffset = 0;
    this.#ended = false;
  }

  dispose(): void {
    this.reset();
    this.#pool.dispose();
  }

  #run(): Frame | "needs-input" | "pending" {
    for (let step = 0, more = true;; step++) {
      const frame = this.#deliver();
      if (frame) return frame;
      if (!more) return "needs-input";
      if (step === MAX_STEPS) return "pending";
      const { work } = this;
      try {
        more = this.#step();
      } catch (thrown) {
        this.#output.push({ thrown });
      }
      // A picture that gives no frame was a call's worth of work all the same.
      if (more && this.work - work > MAX_STEPS * UNIT_WORK) {
        return this.#deliver() ?? "pending";
      }
    }
  }

  /** Passes on the events that wait, up to a frame. */
  #deliver(): Frame | undefined {
    // A callback that resets the decoder replaces the queue.
    for (let item; !this.#failure && (item = this.#output.shift());) {
      if ("header" in item) return this.#wrap(item);
      if ("thrown" in item) this.#failure = item;
      else {
        try {
          this.#events.emit(item);
        } catch (thrown) {
          this.#failure = { thrown };
        }
      }
    }
    if (this.#failure) throw this.#failure.thrown;
    if (!this.#ended) return undefined;
    this.#ended = false;
    this.#checkEnd();
  }

  /** False if there is no input for it. */
  #step(): boolean {
    const { offset } = this.#input;
    const packet = this.#input.next();
    const bytes = this.#input.offset - offset;
    this.#counters.bytes += bytes;
    if (packet === "needs-input") return false;
    this.#spend(
      bytes * BYTE_WORK + (typeof packet === "object" ? UNIT_WORK : 0),
    );
    if (packet === "end") this.#ended = true;
    else if (packet === "loss") this.#references.lose();
    else if (packet !== "pending") this.#take(packet);
    return true;
  }

  /** Throws, once, if the input up to a flush ends in a refusal or has no picture. */
  #checkEnd(): void {
    const doubt = this.#doubt;
    this.#doubt = undefined;
    if (doubt) throw doubt;
    const { frames, skipped } = this.#counters;
    if (frames + skipped > 0) return;
    throw this.#events.explainSilence(this.#kit.title);
  }

  #take(packet: CodedPacket): void {
    const byteOffset = this.#locates ? packet.byteOffset : undefined;
    let header;
    try {
      header = this.#reader.read(packet.data);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.#input.takeTimestamp(packet.byteOffset);
      return this.#lose(locate(error, { byteOffset }));
    }
    if (!header) return;
    const { length } = packet.data;
    const timestamp = this.#stamp(packet, header);
    this.#info = describe(this.#kit, header, length, this.#limits);
    const refusal = refusalOf(
      this.#kit,
      header,
      length,
      this.#limits,
      this.#options,
    );
    if (refusal) return this.#lose(locate(refusal, { byteOffset }));
    this.#dropDoubt();

    if (this.#skips(header)) {
      this.#references.skip(header);
      return void this.#counters.skipped++;
    }
    if (!this.#references.support(header, byteOffset)) {
      if (this.#references.skipped) return void this.#counters.skipped++;
      if (this.#decoder || !this.#options.showUnrecovered) return;
    }
    this.#decode(header, timestamp, byteOffset);
  }

  #decode(header: PictureHeader, timestamp: number, byteOffset?: number): void {
    const { coded } = header.metadata;
    this.#spend(Math.ceil(coded.width / 16) * Math.ceil(coded.height / 16));
    let damaged = false;
    const report = (error: DecodeError): void => {
      damaged = true;
      this.#emit({ type: "damage", error: locate(error, { byteOffset }) });
    };
    this.#decoder ??= this.#createDecoder();
    const planes = this.#decoder.decode(header, report, this.#options);
    const concealed = this.#references.add(header, damaged);
    if (concealed && this.#options.concealment === "off") {
      return void this.#counters.skipped++;
    }
    const { width, height } = header;
    const before = this.#size ?? header;
    this.#size = { width, height };
    if (width !== before.width || height !== before.height) {
      this.#emit({ type: "resize", width, height });
    }
    this.#output.push({ header, planes, timestamp, concealed });
  }

  #skips({ type, reference }: PictureHeader): boolean {
    const { skip } = this.#options;
    // An I picture that nothing refers to is all that JPEG has.
    return skip === "all" || type !== "I" &&
        (skip === "non-key" || skip === "non-reference" && !reference);
  }

  /** The caller's time, or else the stream's own, moved as the caller last did. */
  #stamp(packet: CodedPacket, header: PictureHeader): number {
    const given = this.#input.takeTimestamp(packet.byteOffset);
    const own = packet.timestamp ?? header.timestamp;
    if (given !== undefined && own !== undefined) {
      this.#clockOffset = given - own;
    }
    return this.#timeline.stamp(
      given ?? (own === undefined ? undefined : own + this.#clockOffset),
      header.metadata.frameRate,
    );
  }

  /** Drops a picture. A refusal ends decoding when it is the second in a row. */
  #lose(error: DecodeError): void {
    this.#references.lose();
    const refused = error.code === "unsupported" || error.code === "limit";
    if (refused && (this.#doubt?.code === error.code || this.#options.strict)) {
      return this.#output.push({ thrown: this.#doubt ?? error });
    }
    if (!refused) return this.#emit({ type: "damage", error });
    this.#dropDoubt();
    this.#doubt = error;
  }

  #dropDoubt(): void {
    if (this.#doubt) this.#emit({ type: "damage", error: this.#doubt });
    this.#doubt = undefined;
  }

  /** @throws {DecodeError} If that is past `maxWork`. */
  #spend(work: number): void {
    const { maxWork } = this.#limits;
    if ((this.#counters.work += work) <= maxWork) return;
    throw pastLimit("The work of decoding", "maxWork", maxWork);
  }

  #wrap({ header, planes, timestamp, concealed }: Picture): Frame {
    const { borrow, modules } = this.#options;
    const { metadata } = header;
    const sized = planes.map(({ data, stride }, index) => {
      const { width, height } = planeSize(header, index);
      const end = (height - 1) * stride + width;
      return { data: data.subarray(0, end), stride, width, height };
    });
    const frame = new DecodedFrame(
      {
        ...header,
        timestamp,
        concealed,
        pixelAspectRatio: metadata.pixelAspectRatio,
        interlaced: metadata.fieldOrder !== "progressive",
        metadata: () => metadata,
      },
      borrow
        ? { planes: sized.map(({ data, stride }) => ({ data, stride })) }
        : this.#pool.copy(sized),
      modules?.pixels,
    );
    if (borrow) this.#borrowed = frame;
    this.#counters.frames++;
    this.#counters.concealed += Number(concealed);
    return frame;
  }
}
