/** The decoding process of a codec with one picture to a packet, in order. @module */
import { DecodeError, locate } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
import { Delivery, InOrder } from "../../../core/process/delivery.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type {
  Ending,
  Picture,
  Process,
  ProcessHost,
} from "../../../core/process/process.ts";
import type {
  CodedPacket,
  HeaderReader,
  PictureHeader,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import {
  describe,
  framingError,
  framingLimits,
  refusalOf,
} from "./admission.ts";
import { PacketInput } from "./input.ts";
import type { SimpleCodec } from "./parts.ts";
import { References } from "./references.ts";

/** Does for a `SimpleCodec` all that is not its format's own. */
export class SimpleProcess implements Process<Picture> {
  readonly delivery: Delivery<Picture, InOrder<Picture>>;
  info: StreamInfo | undefined;
  decoded = 0;
  readonly #codec: SimpleCodec;
  readonly #createReconstructor: () => Reconstructor<PictureHeader>;
  readonly #options: DecoderOptions;
  readonly #host: ProcessHost;
  readonly #input: PacketInput;
  #reader: HeaderReader<PictureHeader>;
  #references: References;
  /** The caller's clock, less the stream's own. */
  #clockOffset = 0;
  /** Taken at the first picture, so that an idle decoder holds no memory. */
  #reconstructor: Reconstructor<PictureHeader> | undefined;
  /** A refusal that a flipped bit could have caused. The next picture tells. */
  #doubt: DecodeError | undefined;

  constructor(
    codec: SimpleCodec,
    createReconstructor: () => Reconstructor<PictureHeader>,
    options: DecoderOptions,
    host: ProcessHost,
  ) {
    this.#codec = codec;
    this.#createReconstructor = createReconstructor;
    this.#options = options;
    this.#host = host;
    this.delivery = new Delivery(host.report, new InOrder());
    this.#references = new References(this.delivery.emit);
    this.#input = new PacketInput(
      codec,
      framingLimits(host.limits),
      options,
      (error, harmless) =>
        harmless
          ? this.#report(error)
          : this.#lose(framingError(error, host.limits)),
    );
    this.#reader = codec.createReader(options);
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

  mark(what: "loss" | "end"): void {
    this.#input.mark(what);
  }

  step(): "worked" | "needs-input" | "end" {
    const { offset } = this.#input;
    const packet = this.#input.next();
    const units = Number(typeof packet === "object");
    this.#host.consume(this.#input.offset - offset, units);
    if (packet === "needs-input" || packet === "end") return packet;
    if (packet === "loss") this.#references.lose();
    else if (packet !== "pending") this.#take(packet);
    return "worked";
  }

  takeRefusal(): DecodeError | undefined {
    const doubt = this.#doubt;
    this.#doubt = undefined;
    return doubt;
  }

  pictureOf(picture: Picture): Picture {
    return picture;
  }

  dropInput(): void {
    this.#input.reset();
    this.#reader.reset();
  }

  dropPictures(): void {
    this.#reconstructor?.dispose();
    this.#reconstructor = this.#doubt = undefined;
    this.delivery.clear(new InOrder());
    this.#references = new References(this.delivery.emit);
    this.#clockOffset = 0;
  }

  #take(packet: CodedPacket): void {
    const { limits, controls } = this.#host;
    const { length } = packet.data;
    const byteOffset = this.#input.locate(packet);
    const given = (): number | undefined => this.#input.takeTimestamp(packet);
    let header;
    try {
      header = this.#reader.read(packet.data);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      given();
      return this.#lose(locate(error, { byteOffset }));
    }
    if (!header) return;
    const time = this.#timeOf(given(), packet.timestamp ?? header.timestamp);
    this.info = describe(this.#codec, header, length, limits);
    const refusal = refusalOf(
      this.#codec,
      header,
      length,
      limits,
      this.#options,
    );
    if (refusal) {
      this.#lose(locate(refusal, { byteOffset }));
      return this.#output("lost", header, time);
    }
    this.#dropDoubt();

    if (this.#skips(header)) {
      this.#references.skip(header);
      return this.#output("skipped", header, time);
    }
    if (!this.#references.support(header, byteOffset)) {
      if (this.#references.skipped) {
        return this.#output("skipped", header, time);
      }
      if (this.#reconstructor || !controls.showUnrecovered) {
        return this.#output("lost", header, time);
      }
    }
    this.#decode(header, time, byteOffset);
  }

  #decode(header: PictureHeader, time?: number, byteOffset?: number): void {
    const { width, height } = header.metadata.coded;
    this.#host.spend(Math.ceil(width / 16) * Math.ceil(height / 16));
    let damaged = false;
    this.#reconstructor ??= this.#createReconstructor();
    const planes = this.#reconstructor.decode(header, (error) => {
      damaged = true;
      this.#report(locate(error, { byteOffset }));
    }, this.#host.controls);
    this.decoded++;
    const concealed = this.#references.add(header, damaged);
    this.#output("shown", header, time, planes, concealed);
  }

  #output(
    state: Picture["state"],
    header: PictureHeader,
    timestamp: number | undefined,
    planes: readonly Plane[] = [],
    concealed: boolean = false,
  ): void {
    const { metadata } = header;
    const picture: Picture = {
      state,
      timestamp,
      frameRate: metadata.frameRate,
      concealed,
      planes: () => planes,
      describe: () => ({
        ...header,
        pixelAspectRatio: metadata.pixelAspectRatio,
        interlaced: metadata.fieldOrder !== "progressive",
        metadata: constant(metadata),
      }),
    };
    this.delivery.queue(() => this.delivery.output.add(picture));
  }

  #skips({ type, reference }: PictureHeader): boolean {
    const { skip } = this.#host.controls;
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
    this.#references.lose();
    const refused = error.code === "unsupported" || error.code === "limit";
    if (!refused) return this.#report(error);
    if (this.#doubt?.code === error.code || this.#options.strict) {
      throw this.#doubt ?? error;
    }
    this.#dropDoubt();
    this.#doubt = error;
  }

  #dropDoubt(): void {
    const doubt = this.takeRefusal();
    if (doubt) this.#report(doubt);
  }

  #report(error: DecodeError): void {
    this.delivery.emit({ type: "damage", error });
  }
}

/** Made out here, the function holds nothing else for as long as a frame lives. */
function constant<T>(value: T): () => T {
  return () => value;
}
