/**
 * The transparency of WebM: a second stream of the same codec, whose luma is the
 * alpha. It is decoded on the caller's thread. If it is damaged, so that a frame
 * has none, that frame is opaque and counts as concealed.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import { pastLimit } from "../../../core/limits.ts";
import { type Plane, planeSize, samplingOf } from "../../../core/picture.ts";
import type { Delivery } from "../../../core/process/delivery.ts";
import type { EngineServices } from "../../../core/process/process.ts";
import type { PictureHeader } from "../../../core/process/simple_codec.ts";
import type {
  BackendMaker,
  FrameReader,
} from "../../../core/process/slot_codec.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { PACKET_COPIES } from "./admission.ts";
import type { SlotCodec } from "./parts.ts";
import { Recovery } from "./recovery.ts";
import { Slots } from "./slots.ts";

/** What the alpha of a packet gives. */
export interface Alpha {
  plane?: Plane;
  /** It is set by a step of the delivery. */
  concealed: boolean;
}

type Steps = Pick<Delivery<unknown>, "queue" | "report">;

export type AlphaMaker = (engine: EngineServices, steps: Steps) => AlphaDecoder;

/** Loads the codec's module for one thread. */
export async function loadAlpha(
  codec: SlotCodec,
  options: DecoderOptions,
): Promise<AlphaMaker> {
  const make = await codec.load({ ...options, threads: 1 });
  return (engine, steps) =>
    new AlphaDecoder(codec.createReader(options), make, engine, steps);
}

/** Decodes the alpha of each packet, after its colours have been started. */
export class AlphaDecoder {
  readonly #reader: FrameReader<PictureHeader>;
  readonly #slots: Slots;
  readonly #engine: EngineServices;
  readonly #steps: Steps;
  #recovery: Recovery;
  /** The packet that waits for a module. */
  #work: Generator<Promise<void>, Alpha> | undefined;

  constructor(
    reader: FrameReader<PictureHeader>,
    make: BackendMaker<PictureHeader, unknown>,
    engine: EngineServices,
    steps: Steps,
  ) {
    this.#reader = reader;
    this.#slots = new Slots(make);
    this.#engine = engine;
    this.#steps = steps;
    this.#recovery = new Recovery(steps.report);
  }

  /**
   * Decodes the alpha of the frame `colours`, or without one passes over it. After
   * a promise it must be called again.
   *
   * @throws {DecodeError} If it is past a limit.
   */
  decode(data: Uint8Array, colours?: PictureHeader): Alpha | Promise<void> {
    if (!colours) {
      this.#slots.dispose();
      return { concealed: false };
    }
    const { done, value } = (this.#work ??= this.#decode(data, colours)).next();
    if (done) this.#work = undefined;
    return value;
  }

  noteLoss(): void {
    this.#steps.queue(() => this.#recovery.lose());
  }

  reset(): void {
    this.#reader.reset();
    this.#slots.dispose();
    this.#work = undefined;
    this.#recovery = new Recovery(this.#steps.report);
  }

  *#decode(
    data: Uint8Array,
    colours: PictureHeader,
  ): Generator<Promise<void>, Alpha> {
    const alpha: Alpha = { concealed: false };
    const slots = this.#slots;
    this.#engine.consume(data.length, 1);
    try {
      for (const header of this.#reader.read(data)) {
        const fault = this.#faultOf(header, colours, data.length);
        if (fault) {
          slots.forget(header);
          throw fault;
        }
        if (!slots.fits(header)) slots.dispose();
        for (let loading; (loading = slots.prepare(header));) yield loading;
        this.#decodeFrame(header, colours, alpha);
      }
      if (alpha.plane || colours.slots?.hidden) return alpha;
      throw new DecodeError(
        "invalid",
        "There is no picture of the frame's size",
      );
    } catch (error) {
      if (!(error instanceof DecodeError) || error.code === "limit") {
        throw error;
      }
      alpha.concealed = true;
      const isLack = error.code === "missing-reference";
      this.#steps.queue(() => this.#recovery.lack(inAlpha(error), !isLack));
      return alpha;
    }
  }

  #faultOf(
    header: PictureHeader,
    colours: PictureHeader,
    packetBytes: number,
  ): DecodeError | undefined {
    const { width, height, format, unsupported } = header;
    if (unsupported) {
      return new DecodeError("unsupported", `It has ${unsupported}`);
    }
    const { depth, bytes } = samplingOf(format);
    // The colours are within the limits of size, so the alpha is too.
    if (
      width > colours.width || height > colours.height ||
      depth !== samplingOf(colours.format).depth
    ) {
      const reason =
        `A picture of ${width}x${height} in ${format} does not fit the frame`;
      return new DecodeError("invalid", reason);
    }
    const { maxMemory, maxUnitBytes } = this.#engine.limits;
    if (packetBytes > maxUnitBytes) {
      const subject = `An alpha picture of ${packetBytes} bytes`;
      return pastLimit(subject, "maxUnitBytes", maxUnitBytes);
    }
    const memory = colours.memory + header.memory + bytes * width * height +
      PACKET_COPIES * packetBytes;
    if (memory > maxMemory) {
      const subject = `A memory plan of ${memory} bytes, with alpha,`;
      return pastLimit(subject, "maxMemory", maxMemory);
    }
    return this.#slots.lackOf(header)?.error;
  }

  #decodeFrame(
    header: PictureHeader,
    colours: PictureHeader,
    alpha: Alpha,
  ): void {
    const { width, height } = header;
    this.#engine.spend(Math.ceil(width / 16) * Math.ceil(height / 16));
    const { frame, damage } = this.#slots.start(
      header,
      [],
      this.#engine.controls,
    );
    // On one thread, results come at once.
    const errors = damage as readonly DecodeError[];
    this.#steps.queue(() => {
      for (const error of errors) {
        this.#steps.report({ type: "damage", error: inAlpha(error) });
      }
      if (this.#recovery.add(header, errors.length > 0)) alpha.concealed = true;
    });
    if (
      header.slots?.hidden || width < colours.width || height < colours.height
    ) {
      return;
    }
    // The colours may come out much later, so the plane is copied.
    const [{ data, stride }] = this.#slots.planes(frame, header);
    const end = (height - 1) * stride + planeSize(header, 0).width;
    alpha.plane = { data: data.slice(0, end), stride };
  }
}

function inAlpha({ code, reason, location }: DecodeError): DecodeError {
  return new DecodeError(code, `${reason}, in the alpha`, location);
}
