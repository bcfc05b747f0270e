/** H.264's decoding process: from bytes or packets, over slices, to pictures. @module */
import type { DecodeError } from "../../../core/errors.ts";
import type { Backend } from "../../../core/h264/backend.ts";
import { unitBytesOf } from "../../../core/h264/buffering.ts";
import type { FrameStore } from "../../../core/h264/frame_store.ts";
import type { Nal } from "../../../core/h264/nal.ts";
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import { OutputOrder } from "../../../core/h264/output_order.ts";
import { PictureDecoder } from "../../../core/h264/picture_decoder.ts";
import {
  type CodedSlice,
  SliceReader,
} from "../../../core/h264/slice_reader.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import { Delivery } from "../../../core/process/delivery.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type {
  Ending,
  EngineServices,
  Picture,
  Process,
  Threads,
} from "../../../core/process/process.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { BYTE_WORK } from "../../stage/pacer.ts";
import { Budget } from "./budget.ts";
import { pictureOf } from "./picture.ts";
import { describe } from "./probe.ts";
import { UnitInput } from "../h26x/unit_input.ts";

/** A slice, valid until the next; a boundary; or nothing after any other unit. */
export type SliceInput =
  | CodedSlice
  | "needs-input"
  | "picture"
  | "end"
  | undefined;

/** All three H.264 stages in one, with no copy and no promise between them. */
export class H264Process implements Process<FrameStore> {
  readonly delivery: Delivery<FrameStore, OutputOrder>;
  readonly #engine: EngineServices;
  readonly #options: DecoderOptions;
  readonly #createBackend: () => Backend;
  readonly #budget: Budget;
  readonly #units: UnitInput<Nal>;
  readonly #slices: SliceReader;
  /** The SPS of the last slice, or one that has come since. */
  #sps: Sps | undefined;
  /** An end that was met, and is told after the slices that waited for it. */
  #boundary: "picture" | "end" | undefined;
  /** Taken at the first slice, so that an idle decoder holds no memory. */
  #backend: Backend | undefined;
  #pictures: PictureDecoder | undefined;
  /** A slice that has to wait until the delivery is idle. */
  #deferred: CodedSlice | undefined;

  constructor(
    engine: EngineServices,
    createBackend: () => Backend,
    options: DecoderOptions,
  ) {
    this.#engine = engine;
    this.#options = options;
    this.#createBackend = createBackend;
    this.delivery = new Delivery(engine.report, new OutputOrder());
    this.#budget = new Budget(engine.limits, engine.spend, options);
    this.#units = new UnitInput(H264_NALS, options);
    this.#units.limit = unitBytesOf(undefined, engine.limits);
    this.#slices = new SliceReader(this.delivery.emit, (sps) => {
      this.#sps = sps;
      this.#units.limit = this.#budget.unitBytesAfter(sps);
    }, engine.limits);
  }

  get info(): StreamInfo | undefined {
    return this.#sps && describe(this.#sps, this.#engine.limits);
  }

  get threads(): Threads | undefined {
    return this.#backend?.threads;
  }

  get stalled(): boolean {
    return this.#deferred !== undefined;
  }

  get decoded(): number {
    return this.#pictures?.macroblocks ?? 0;
  }

  push(bytes: Uint8Array, timestamp?: number, ends?: Ending): void {
    this.#units.push(bytes, timestamp, ends);
  }

  pushPacket(packet: Packet, ends: Ending): void {
    this.#units.pushPacket(packet, ends);
  }

  configure(config: TrackConfig): void {
    for (const nal of this.#units.configure(config)) this.#slices.read(nal);
  }

  skip(packet: Packet): void {
    for (const nal of this.#units.unitsOf(packet)) this.#slices.skip(nal);
  }

  mark(what: "loss" | "end"): void {
    // A loss shows by itself, in frame_num or in the slices of a picture.
    if (what === "end") this.#units.end();
  }

  step(): "worked" | "needs-input" | "end" | Promise<void> {
    const input = this.#deferred ?? this.nextSlice();
    if (input === "end") this.#pictures?.flush();
    else if (input === "picture") this.#pictures?.endPicture();
    else if (input === "needs-input") this.#pictures?.hurry();
    else if (typeof input === "object") return this.#decode(input) ?? "worked";
    return input === "end" || input === "needs-input" ? input : "worked";
  }

  takeRefusal(): DecodeError | undefined {
    return this.#units.takeRefusal() ?? this.#pictures?.takeDoubt();
  }

  pictureOf(store: FrameStore): Picture {
    return pictureOf(store, this.#backend!, this.#options);
  }

  dropInput(): void {
    this.#units.reset();
    this.#slices.reset();
    this.#boundary = undefined;
  }

  dropPictures(): void {
    this.#backend?.dispose();
    this.#backend = this.#pictures = this.#deferred = undefined;
    this.delivery.clear(new OutputOrder());
  }

  /** `FrameStream` is given its slices, and so replaces this. */
  protected nextSlice(): SliceInput {
    let slice = this.#slices.take();
    if (!slice && !this.#boundary) {
      if (!this.#readUnit()) return "needs-input";
      slice = this.#slices.take();
    }
    if (slice) {
      this.#sps = slice.header.pps.sps;
      return slice;
    }
    const boundary = this.#boundary;
    this.#boundary = undefined;
    return boundary;
  }

  /** Reads a unit or a boundary. False if there is no input for that. */
  #readUnit(): boolean {
    const { offset } = this.#units;
    const nal = this.#units.next();
    const isUnit = typeof nal === "object";
    this.#engine.consume(this.#units.offset - offset, Number(isUnit));
    if (nal === "end" || nal === "picture") {
      this.#boundary = nal;
      this.#slices.endPicture();
    }
    if (!isUnit) return nal !== "needs-input";
    const { parameterSets } = this.#slices;
    const { rereadBytes } = parameterSets;
    this.#slices.read(nal);
    this.#engine.spend((parameterSets.rereadBytes - rereadBytes) * BYTE_WORK);
    return true;
  }

  #decode(slice: CodedSlice): Promise<void> | undefined {
    this.#backend ??= this.#createBackend();
    this.#pictures ??= new PictureDecoder(
      this.#backend,
      this.#budget,
      this.delivery,
      this.#engine.controls,
    );
    this.#deferred = this.#pictures.decode(slice) ? undefined : slice;
    return this.#pictures.preparing;
  }
}
